"""Risk measures of a density, and what drives them."""
