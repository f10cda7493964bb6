"""Shares work among MPI ranks or cores, and stops it in order."""
