"""Dynamic programming over a tree decomposition, for meshes and road networks."""
