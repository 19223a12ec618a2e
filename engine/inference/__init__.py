"""From events to models: fits, their uncertainty, tests, and forecasts."""
