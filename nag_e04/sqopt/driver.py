"""The sparse solver from start to finish."""

from nag_e04.sqopt.events import Watch
from nag_e04.sqopt.problem import Parameters, Problem, Result, Start


def solve(
    problem: Problem, parameters: Parameters, start: Start | None = None, watch: Watch | None = None
) -> Result:
    """Solve a sparse LP or QP."""
    raise NotImplementedError
