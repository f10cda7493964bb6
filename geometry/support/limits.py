"""The most that an input may ask for. Each is far above real use."""

MOST_PEOPLE = 1_000_000

MOST_NODES = 5_000_000
"""In the mesh of a floor."""

MOST_CELLS = 5_000_000
"""In the grid of a floor, counted over its bounding box."""

MOST_RUNS = 100_000
"""In an ensemble."""

MESH_SECONDS, MESH_NODES_IN_TIME = 20, 50_000
"""Processor time for meshing, and the nodes for each of which it is allowed once more."""

MOST_FILE_BYTES = 100_000_000
"""In an input file, or in a script together with all that it includes."""

MOST_CORNERS = 2_000_000
"""In a drawing, once blocks are expanded and curves are cut into segments."""

DEEPEST_NESTING = 50
"""Of blocks in a drawing, and of keys and brackets in a text file."""

PARSE_SECONDS = 30
"""Processor time for reading a plan, so that a busy machine refuses no more than an idle one."""

PARSE_BYTES = 2_000_000_000
"""Memory for reading a plan."""

MOST_IFC_BYTES = 500_000_000
"""In an IFC model, most of which is detail that is never looked at."""

IFC_SECONDS = 600
"""Processor time for reading an IFC model."""

IFC_BYTES = 8_000_000_000
"""Memory for reading an IFC model."""
