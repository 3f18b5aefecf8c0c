"""The house model."""
