"""Certificates: writing one whole, and the checker that stands alone."""
