"""Branch and bound that reduces at each node, for graphs in which many vertices are spared."""
