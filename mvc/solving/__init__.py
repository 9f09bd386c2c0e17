"""The engine, and what is built on it: the log, checkpoints, all optima and kernels."""
