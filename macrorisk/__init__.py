"""Real-time macroeconomic risk: density forecasts, their record, and scenarios."""
