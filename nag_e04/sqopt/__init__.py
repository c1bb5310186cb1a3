"""The classical sparse LP and QP method of E04NKF and E04NQF. Internal; see docs/lesson-sparse.md."""

from nag_e04.sqopt.driver import solve
from nag_e04.sqopt.events import Event, Factorization, Iteration, Note, Remark, Scaling, Snapshot, Watch
from nag_e04.sqopt.problem import (
    Exit,
    Goal,
    HessianProduct,
    Parameters,
    Problem,
    Result,
    SparseMatrix,
    Start,
    State,
    Statistics,
)

__all__ = [
    "Event",
    "Exit",
    "Factorization",
    "Goal",
    "HessianProduct",
    "Iteration",
    "Note",
    "Parameters",
    "Problem",
    "Remark",
    "Result",
    "Scaling",
    "Snapshot",
    "SparseMatrix",
    "Start",
    "State",
    "Statistics",
    "Watch",
    "solve",
]
