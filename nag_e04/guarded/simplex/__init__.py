"""The main method for linear programs: a presolve, the dual simplex method, and a crossover.

docs/guarded.md follows a solve through these files.
"""

from nag_e04.guarded.presolve import Program
from nag_e04.guarded.simplex.driver import solve
from nag_e04.guarded.simplex.problem import Method, Outcome, Rival, Settings, Solution, Start

__all__ = ["Method", "Outcome", "Program", "Rival", "Settings", "Solution", "Start", "solve"]
