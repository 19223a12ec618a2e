"""What the pages about a model draw, as functions that a drag can call without a run of the script."""
