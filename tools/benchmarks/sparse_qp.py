"""``solve`` beside PIQP's sparse solver, set-up included, on generated QPs and on Maros and Meszaros's."""

import math
from collections.abc import Iterator
from typing import Any

import piqp
from scipy import sparse

from nag_e04.api.sparse import solve
from nag_e04.mps import read_mps
from nag_e04.sparse_problem import SparseMatrix, SparseProblem
from tools import sparse_problems
from tools.benchmarks.mps_reader import PROBLEMS
from tools.qp_families import FAMILIES
from tools.timing import Case, Comparison, seconds

_ACCURACY = 1e-6
_TARGET, _WORST_ALLOWED = 2.0, 10.0


def _as_scipy(matrix: SparseMatrix | None) -> Any:
    assert matrix is not None
    return sparse.csc_matrix(matrix[:3], matrix.shape, copy=True)


def _time_both(name: str, problem: SparseProblem, reference: float | None = None) -> Case:
    """Ours must meet the optimality conditions, and agree with the reference or else with PIQP."""
    rows, equal = _as_scipy(problem.A).tocsr(), problem.row_lb == problem.row_ub
    data = (
        *(_as_scipy(problem.H), problem.c.copy(), rows[equal].tocsc(), problem.row_lb[equal]),
        *(rows[~equal].tocsc(), problem.row_lb[~equal], problem.row_ub[~equal]),
        *(problem.lb.copy(), problem.ub.copy()),
    )
    answers: dict[str, Any] = {}

    def ours() -> None:
        answers["ours"] = solve(problem)

    def theirs() -> None:
        answers["theirs"] = solver = piqp.SparseSolver()
        solver.setup(*data)
        solver.solve()

    timed, result = Case(name, seconds(ours), seconds(theirs)), answers["ours"]
    if reference is None:
        reference = answers["theirs"].result.info.primal_obj + problem.constant
    agrees = math.isclose(result.fun, reference, rel_tol=_ACCURACY, abs_tol=_ACCURACY)
    if not (
        result.success and agrees and max(sparse_problems.optimality_errors(problem, result)) <= _ACCURACY
    ):
        raise AssertionError(f"{name}: {result.status} at {result.fun}, where {reference} is right")
    return timed


def _comparison(work: str, cases: list[Case]) -> Comparison:
    faster, slow = sum(case.ratio < 1 for case in cases), sum(case.ratio > _WORST_ALLOWED for case in cases)
    remark = f"Faster on {faster} of {len(cases)}; {slow} above {_WORST_ALLOWED:g}."
    return Comparison(work, "PIQP", _TARGET, cases, remark)


def _families(*scales: float) -> list[Case]:
    return [
        _time_both(f"{family.__name__} {int(scale * size)}", family(int(scale * size), seed))
        for family, size in FAMILIES.items()
        for seed, scale in enumerate(scales)
    ]


def run(quick: bool) -> Iterator[Comparison]:
    """Each family at three sizes and seeds, and at ten times its size. `quick` takes a sample."""
    solve(next(iter(FAMILIES))(100, 0))  # compiles
    yield _comparison("solve on QP families", _families(0.3) if quick else _families(1, 0.3, 2))
    if not quick:
        yield _comparison("solve on QP families, ten times the size", _families(10))
    if PROBLEMS.is_dir():
        cases = [
            _time_both(case.name, read_mps(case.path, warn=False), case.objective)
            for case in list(sparse_problems.cases(PROBLEMS / "maros"))[:: 5 if quick else 1]
        ]
        yield _comparison("solve on Maros-Meszaros", cases)
