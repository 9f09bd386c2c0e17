"""Graphs and ILP models as files."""
