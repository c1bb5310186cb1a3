"""The guarded SQP method: see docs/nonlinear.md."""

from nag_e04.guarded.sqp.driver import solve

__all__ = ["solve"]
