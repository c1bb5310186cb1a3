"""Where pickles of format version 1 look for these two classes."""

from nag_e04.sparse_problem import SparseMatrix, SparseProblem

__all__ = ["SparseMatrix", "SparseProblem"]
