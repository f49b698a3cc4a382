"""Drawings of a case and its results, on matplotlib axes."""
