"""What a caller tells the guarded dense method. Importing this loads no method."""

import math
from typing import NamedTuple

from nag_e04.guarded.convexity import ROUNDING
from nag_e04.guarded.verdict import Accuracy
from nag_e04.jit import IntVector, Vector
from nag_e04.lssol.state import Controls


class Start(NamedTuple):
    """Where a solve begins."""

    x: Vector
    states: IntVector | None = None
    """Given for a warm start."""
    iterations: int = 0
    feasibility_iterations: int = 0
    """Those already spent, which count towards the limits."""


class Settings(NamedTuple):
    """What a caller may ask for."""

    controls: Controls | None = None
    """The limits on iterations and on the step, and the crash tolerance. By default they are generous."""
    feasibility: float = 0.0
    """An absolute tolerance that the rows must meet. Without one, each holds relative to its own terms."""
    lenient: bool = False
    """Whether that tolerance also excuses constraints that plainly conflict."""
    rank_tolerance: float = 0.0
    """If the user has set one."""
    rounding: float = ROUNDING
    """How far from semidefinite a Hessian may be."""
    x_scale: Vector | None = None
    deadline: float = math.inf

    @property
    def accuracy(self) -> Accuracy:
        """What the judge holds a solution to."""
        return Accuracy(1e-12, linear_slack=self.feasibility) if self.feasibility else Accuracy()


def generous_limit(constraints: int) -> int:
    """The iterations that each phase is allowed unless the user says otherwise."""
    return 1000 + 100 * constraints
