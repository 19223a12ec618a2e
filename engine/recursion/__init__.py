"""A model on events, in one sweep: its terms, intensity, compensator, likelihood and residuals."""
