"""Solvers that search. Internal: reach them by name through `mvc.solve`."""
