"""From the loose lines on layers to surfaces and curves with roles."""
