"""Growth-at-Risk."""
