"""An economy: its variables, their series and its calendar, declared in a TOML file."""
