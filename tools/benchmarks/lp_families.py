"""``solve`` beside the faster of HiGHS's simplex and interior-point methods, on generated LPs."""

import functools
import math
from collections.abc import Iterator, Sequence

import highspy

from nag_e04.api.sparse import solve
from nag_e04.sparse_problem import SparseProblem
from tools.lp_models import FAMILIES, generate
from tools.timing import Case, Comparison, seconds

_PEER_SECONDS = 30.0
"""HiGHS is stopped after so long and charged only that, which favours it."""
_WORST_ALLOWED = 4.0
_SIZES, _QUICK_SIZES = (0.3, 1.0, 3.0), (0.3,)


def time_highs(
    problem: SparseProblem, solver: str, limit: float = _PEER_SECONDS
) -> tuple[float, float | None]:
    """The time of one of HiGHS's methods, and the optimum if it got there."""
    model = highspy.HighsLp()
    (model.num_row_, model.num_col_), matrix = problem.A.shape, model.a_matrix_
    matrix.value_, matrix.index_, matrix.start_ = problem.A[:3]
    model.col_cost_, model.offset_ = problem.c, problem.constant
    model.col_lower_, model.col_upper_ = problem.lb, problem.ub
    model.row_lower_, model.row_upper_ = problem.row_lb, problem.row_ub
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "solver": solver}.items():
        highs.setOptionValue(option, value)
    highs.passModel(model)

    def run() -> None:
        highs.clearSolver()
        highs.setOptionValue("time_limit", highs.getRunTime() + limit)
        highs.run()

    taken = seconds(run)
    return (
        taken,
        highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None,
    )


@functools.cache
def _compile() -> None:
    for family in ("multicommodity", "l1_regression"):
        for method in ("Simplex", "Interior"):
            solve(generate(family, 0.1), options={"Method": method})


def time_solve(name: str, problem: SparseProblem, optimum: float | None) -> float:
    """The time of ``solve``, which must succeed, and agree with the optimum if that is known."""
    _compile()

    def run() -> None:
        result = solve(problem)
        if not result.success or not math.isclose(
            result.fun, result.fun if optimum is None else optimum, rel_tol=1e-6
        ):
            raise AssertionError(f"{name}: {result.status} at {result.fun}, but the optimum is {optimum}")

    return seconds(run)


def summary(cases: Sequence[Case]) -> str:
    """How many of the ratios are good, and how many bad."""
    faster, slow = sum(case.ratio < 1 for case in cases), sum(case.ratio > _WORST_ALLOWED for case in cases)
    return f"Faster on {faster} of {len(cases)}; {slow} above {_WORST_ALLOWED:g}."


def _time_both(family: str, size: float, seed: int) -> Case:
    problem, name = generate(family, size, seed), f"{family} x{size:g}"
    first, optimum = time_highs(problem, "ipm")
    second, confirmed = time_highs(problem, "simplex", min(3 * first + 1, _PEER_SECONDS))
    return Case(
        name, time_solve(name, problem, confirmed if optimum is None else optimum), min(first, second)
    )


def run(quick: bool) -> Iterator[Comparison]:
    """Each family at three sizes, the largest ten times the smallest, with a seed for each size."""
    sizes = _QUICK_SIZES if quick else _SIZES
    by_size = [[_time_both(family, size, seed) for family in FAMILIES] for seed, size in enumerate(sizes)]
    cases = [case for group in by_size for case in group]
    means = (
        f"{Comparison('', '', None, group).ratio:.2f} at x{size:g}"
        for size, group in zip(sizes, by_size, strict=True)
    )
    yield Comparison(
        "solve on LP families", "HiGHS's faster method", 1.0, cases, f"{summary(cases)} {', '.join(means)}."
    )
