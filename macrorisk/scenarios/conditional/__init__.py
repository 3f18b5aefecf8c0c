"""One variable's forecast, given conditions on the others."""
