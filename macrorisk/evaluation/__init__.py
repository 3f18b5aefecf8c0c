"""Scores, comparisons and calibration of past forecasts."""
