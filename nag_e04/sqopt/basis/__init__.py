"""The iterate, and the basis B that keeps it on Ax - s = 0."""
