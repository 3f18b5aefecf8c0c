"""Conditioning, tilting and weighing of forecasts."""
