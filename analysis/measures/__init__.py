"""Figures that are worked out from a run, or from real trajectories."""
