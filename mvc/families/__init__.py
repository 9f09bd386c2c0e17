"""Graphs that are generated from a name such as `gnp[n=40,p=0.2]`."""
