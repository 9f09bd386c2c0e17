"""Plan, run, store, score and report a comparison of algorithms."""
