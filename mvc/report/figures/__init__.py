"""The figures of a study, and the drawing of one solution."""
