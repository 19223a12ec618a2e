"""Multivariate Hawkes processes."""
