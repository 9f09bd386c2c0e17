"""What is asked: the options, the conditions, the instance that they make, and the solver."""
