"""The floor plan, with its exits and doors, and ways to build and change one."""
