"""Pools of any models' forecasts."""
