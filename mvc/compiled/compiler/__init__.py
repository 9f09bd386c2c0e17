"""All that knows Numba's insides. It is imported only when there is something to compile."""
