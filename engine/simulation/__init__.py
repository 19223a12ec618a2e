"""Samplers. All are exact, and all are reached through `simulate`."""
