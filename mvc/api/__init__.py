"""The public functions that take a graph."""
