"""Plan, run and store a comparison of algorithms, and establish each graph's optimum.

`launch` takes the request, and `work` says what it names. `planning` merges that into the stored
plan, `running` makes the runs that are missing, and `storage` keeps each one's `record`. `results`
turns those into frames and a report.
"""
