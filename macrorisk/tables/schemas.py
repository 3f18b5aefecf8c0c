"""Every table's columns."""

#: The quantiles stored with every forecast, by column name.
QUANTILES = {f"q{percent:02}": percent / 100 for percent in (5, 10, 25, 50, 75, 90, 95)}
