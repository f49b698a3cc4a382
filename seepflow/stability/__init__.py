"""Limit-equilibrium slope stability: slices, methods and searches."""
