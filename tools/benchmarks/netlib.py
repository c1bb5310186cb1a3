"""``solve`` beside HiGHS's simplex method, with its presolve, on the Netlib LPs. Reading is not timed."""

from collections.abc import Iterator

from nag_e04.mps import read_mps
from tools import sparse_problems
from tools.benchmarks.lp_families import summary, time_highs, time_solve
from tools.benchmarks.mps_reader import PROBLEMS
from tools.timing import Case, Comparison

_QUICK_BYTES = 20_000


def _time_both(case: sparse_problems.Case) -> Case:
    problem = read_mps(case.path, warn=False)
    theirs, _ = time_highs(problem, "simplex")
    return Case(case.name, time_solve(case.name, problem, case.objective), theirs)


def run(quick: bool) -> Iterator[Comparison]:
    """All the problems, or only the small files."""
    if PROBLEMS.is_dir():
        found = sparse_problems.cases(PROBLEMS / "netlib")
        cases = [_time_both(case) for case in found if not quick or case.path.stat().st_size <= _QUICK_BYTES]
        yield Comparison("solve on Netlib", "HiGHS simplex", 0.8, cases, summary(cases))
