"""Minimum vertex cover."""

__version__ = "0.1.0"
