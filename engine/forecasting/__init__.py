"""What happens next, and how such forecasts would have fared."""
