"""The one judge of verdicts. It sees the user's own data, and does not know which method ran.

A residual passes if it is small beside the terms that it is the sum of, which no change of units alters.
Terms that should be zero are often rounding errors, so a residual may also reach `NOISE` times the size
of the whole solution. That size is measured in `units`, one for each variable, which must follow the
user's own: the columns of `find_scales`, or the scales that a nonlinear method has found.

Constraints are lower <= (x, A x) <= upper, with infinity for an absent bound. Multipliers are ordered and
signed as in a `Result`.
"""

from nag_e04.guarded.verdict.certificates import (
    crossed_bounds,
    describe_conflict,
    describe_ray,
    proof_of_infeasibility,
    proof_of_unboundedness,
)
from nag_e04.guarded.verdict.optimum import (
    NOISE,
    Accuracy,
    Claim,
    Finding,
    fit_gradient,
    is_clearly_lower,
    judge,
    judge_point,
    quadratic_gradient,
)
from nag_e04.guarded.verdict.rows import Rows, as_rows

__all__ = [
    "NOISE",
    "Accuracy",
    "Claim",
    "Finding",
    "Rows",
    "as_rows",
    "crossed_bounds",
    "describe_conflict",
    "describe_ray",
    "fit_gradient",
    "is_clearly_lower",
    "judge",
    "judge_point",
    "proof_of_infeasibility",
    "proof_of_unboundedness",
    "quadratic_gradient",
]
