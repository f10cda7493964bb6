"""Reads a building from an IFC model, by its geometry. `reader` holds the steps."""
