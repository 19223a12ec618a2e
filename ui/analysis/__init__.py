"""The controls and views of the pages that work on data."""
