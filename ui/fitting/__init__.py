"""Fitting in the app: the options, the current fit, and the views of it."""
