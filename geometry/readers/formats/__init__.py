"""A reader for each file format. Gmsh files give a `Drawing`, and the others a `Sheet`."""
