"""The papers' exercises that a command runs on its own, outside the weekly pipeline."""
