"""Solvers that prove. Internal: reach them by name through `mvc.solve`."""
