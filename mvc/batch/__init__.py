"""Solve many graphs, one run each. `solving` makes the jobs, and `file` keeps their `rows`."""
