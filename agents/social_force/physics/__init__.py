"""The parameters and the forces, for one person or one pair at a time."""
