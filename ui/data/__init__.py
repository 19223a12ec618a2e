"""The current data set: where it comes from, and the controls that read a file."""
