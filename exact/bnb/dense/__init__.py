"""Branch and bound as clique solvers do it, for graphs in which few vertices can be spared."""
