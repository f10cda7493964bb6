"""Triangles that cover a floor, and fields on them."""
