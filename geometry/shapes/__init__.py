"""Plane geometry that shapely lacks. It knows nothing of plans."""
