"""What the server remembers about each browser tab, and the work that it does for it."""
