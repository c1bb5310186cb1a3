"""Making a linear program smaller before it is solved, and its solution whole again afterwards."""

from nag_e04.guarded.presolve.driver import Reduction, reduce
from nag_e04.guarded.presolve.model import Program
from nag_e04.guarded.presolve.postsolve import Point

__all__ = ["Point", "Program", "Reduction", "reduce"]
