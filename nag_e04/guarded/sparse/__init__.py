"""The one door to the guarded methods for sparse LPs and QPs. Internal; see docs/guarded.md."""

from nag_e04.guarded.program import Outcome, Point, Program
from nag_e04.guarded.sparse.door import Method, Request, solve

__all__ = ["Method", "Outcome", "Point", "Program", "Request", "solve"]
