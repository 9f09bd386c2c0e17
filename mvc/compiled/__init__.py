"""All that knows Numba's insides: flags, shared state, bit tricks, random numbers and the cache.

The clock is here too, because it stands still while the compiler works. Nothing here knows graphs.
"""
