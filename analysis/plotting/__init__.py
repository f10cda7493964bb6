"""Picture files, drawn with Matplotlib and pyvista."""
