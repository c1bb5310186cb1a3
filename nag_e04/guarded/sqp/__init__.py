"""The guarded SQP method: see docs/guarded.md."""

from nag_e04.guarded.sqp.driver import Outcome, solve, solve_in_full

__all__ = ["Outcome", "solve", "solve_in_full"]
