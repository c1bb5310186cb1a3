"""``solve`` beside HiGHS's simplex method, with its presolve, on the Netlib LPs. Reading is not timed."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

from nag_e04.api.sparse import solve
from nag_e04.mps import read_mps
from tools import sparse_problems
from tools.benchmarks.mps_reader import PROBLEMS, read_with_highs
from tools.timing import Case, Comparison, seconds
from units.text import read_text

_LEFT_OUT = ("qap12", "qap15")
"""HiGHS needs minutes for these."""
_QUICK_BYTES = 20_000
_WORST_ALLOWED = 30.0


def _time_both(case: sparse_problems.Case, plain: Path) -> Case:
    plain.write_text(read_text(case.path))
    problem, highs = read_mps(plain, warn=False), read_with_highs(plain)
    highs.setOptionValue("solver", "simplex")
    answers: dict[str, float] = {}

    def ours() -> None:
        result = solve(problem)
        answers["nag-e04"] = result.fun if result.success else math.nan

    def theirs() -> None:
        highs.clearSolver()
        highs.run()
        answers["HiGHS"] = highs.getObjectiveValue()

    timed = Case(case.name, seconds(ours), seconds(theirs))
    for solver, objective in answers.items():
        if case.objective is None or not math.isclose(objective, case.objective, rel_tol=1e-6):
            raise AssertionError(f"{case.name}: {solver} found {objective}, not {case.objective}")
    return timed


def run(quick: bool) -> Iterator[Comparison]:
    """All but the two largest problems, or only the small files."""
    if not PROBLEMS.is_dir():
        return
    chosen = [
        case
        for case in sparse_problems.cases(PROBLEMS / "netlib")
        if case.name not in _LEFT_OUT and not (quick and case.path.stat().st_size > _QUICK_BYTES)
    ]
    solve(read_mps(chosen[0].path, warn=False))  # compiles
    with tempfile.TemporaryDirectory() as folder:
        cases = [_time_both(case, Path(folder, "problem.mps")) for case in chosen]
    faster, slow = sum(case.ratio < 1 for case in cases), sum(case.ratio > _WORST_ALLOWED for case in cases)
    remark = f"Faster on {faster} of {len(cases)}; {slow} above {_WORST_ALLOWED:g}."
    yield Comparison("solve on Netlib", "HiGHS simplex", 2.0, cases, remark)
