"""The layouts in which FRED's and ALFRED's series come."""
