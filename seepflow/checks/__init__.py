"""Exit gradient, uplift, heave and the force of water on a structure."""
