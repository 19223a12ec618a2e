"""The model editor in the sidebar of every page."""
