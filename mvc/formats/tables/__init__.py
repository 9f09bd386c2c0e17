"""Edge lists, matrices and weights: their shape, columns and conditions."""
