"""Run solvers on graphs in processes apart. Studies, batches and cross-checks stand on this.

`sources` finds the graphs, and `solvers` makes an algorithm fit to be sent. A `job` joins the two.
One of the `executors` hands it to a `worker`, whose `watchdog` turns a crash or a hang into an
outcome like any other. `chunks` sends quick jobs many at a time.
"""
