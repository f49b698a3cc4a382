"""Steady and transient seepage by finite elements."""
