"""ILP back ends. Each runs in a worker, and maximises the spared weight."""
