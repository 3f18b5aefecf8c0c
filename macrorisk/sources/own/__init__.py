"""The tables that users bring: series declared with `file`."""
