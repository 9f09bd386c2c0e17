"""The cover state, and the moves and searches that the algorithms are built from."""
