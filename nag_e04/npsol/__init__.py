"""The classical SQP method, for smooth problems with dense constraints. Internal; see docs/lesson-sqp.md."""

from nag_e04.npsol.driver import Run, check_derivatives, solve
from nag_e04.npsol.events import Intervals, Iteration, MinorIteration, SubproblemEnd, Watch
from nag_e04.npsol.problem import (
    BOTH,
    DERIVATIVES,
    VALUES,
    Estimate,
    Exit,
    Function,
    Parameters,
    Problem,
    Result,
    Termination,
    Verification,
)
from nag_e04.npsol.verification import Check
from nag_e04.npsol.workspace import Sizes, Storage

__all__ = [
    "BOTH",
    "DERIVATIVES",
    "VALUES",
    "Check",
    "Estimate",
    "Exit",
    "Function",
    "Intervals",
    "Iteration",
    "MinorIteration",
    "Parameters",
    "Problem",
    "Result",
    "Run",
    "Sizes",
    "Storage",
    "SubproblemEnd",
    "Termination",
    "Verification",
    "Watch",
    "check_derivatives",
    "solve",
]
