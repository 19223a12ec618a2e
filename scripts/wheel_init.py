"""Hawkes Explorer. The library is `hawkes_explorer.engine`."""
