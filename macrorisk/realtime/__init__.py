"""What was known on which day."""
