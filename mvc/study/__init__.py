"""Plan, run and store a comparison of algorithms, and establish each graph's optimum.

`launch` takes the request, `replanning` merges it into the stored `plan`, and `run_queue` orders
the runs that are missing. One of the `executors` gives each to a `watchdog`, whose child process
makes the `single_run`; another program's goes through `program_run` and its `keeper`. `store` keeps
the `record`. `view` says which runs are shown, and `results` turns them into `frames` and a report.
"""
