"""The geometry of drawn walls: their faces, the doors in them, and what they enclose."""
