"""Sparse LU factors of the basis: Markowitz factorization, solves and Forrest-Tomlin updates."""
