"""A plan in words and in a picture."""
