"""The compiled parts of our branch and bound, which searches for the vertices to spare."""
