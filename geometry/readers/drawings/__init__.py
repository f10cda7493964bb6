"""What a file holds before it has a meaning, and the decoding of text, units and names."""
