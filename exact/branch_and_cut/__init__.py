"""Branch and cut over cliques and zero-half cuts, for `auto` and for certificates alike."""
