"""One analysis from data to forecast: its settings as a value, its file, and the work that follows from it."""
