"""Speed against peers in the same run, and the generated graphs that need no download."""
