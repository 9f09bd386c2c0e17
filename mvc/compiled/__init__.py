"""Hot loops as machine code: how they are marked, compiled, stored, loaded and called.

Only `compiler` imports Numba. The clock is here too, because it stands still while the compiler
works. Nothing here knows graphs.
"""
