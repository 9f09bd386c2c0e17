"""Plan, run and store a comparison of algorithms, and establish each graph's optimum.

`launch` takes the request, and `run_queue` orders the runs that are missing. One of the `executors`
gives each to a `watchdog`, whose child process makes the `single_run`. `store` keeps the outcome,
and `results` reads it back.
"""
