"""A primal-dual interior-point method for sparse LPs and convex QPs. Internal; see docs/guarded.md."""

from nag_e04.guarded.interior.driver import Interior

__all__ = ["Interior"]
