"""Python-style functions: a thin layer over the solvers."""
