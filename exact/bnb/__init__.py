"""Our own branch and bound: a search for sparse graphs, and one for dense ones."""
