"""Prove a bound again, this time in steps that the checker can follow."""
