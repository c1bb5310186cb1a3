"""The inertia-controlling method of E04NFF and E04MFF: see docs/dense.md."""
