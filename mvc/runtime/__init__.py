"""What a solver runs in: its `Run` and budget, threads that take turns, and child processes."""
