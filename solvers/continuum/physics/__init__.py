"""The parameters and the equations, point by point."""
