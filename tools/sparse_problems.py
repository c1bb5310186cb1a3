"""Solve the public LP and QP sets with `solve`, check each answer, and print a table with HiGHS's times.

python -m tools.sparse_problems [SET or NAME ...] [--seconds S] [--method NAME] [--no-highs]

Times are processor seconds in one thread, without reading or compilation. An optimum counts as right if it
agrees with the reference to 1e-6 and meets the optimality conditions of the problem as the file states it.
"""

import argparse
import csv
import math
import os
import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numpy as np

from nag_e04.api.result import Result, Status
from nag_e04.api.sparse import solve
from nag_e04.jit import ENTRIES, compile_entry
from nag_e04.mps import SparseProblem, read_mps
from tools.benchmarks.mps_reader import PROBLEMS, read_with_highs
from units.text import read_text

SETS = ("netlib", "infeasible", "written-by", "maros")
_ACCURACY = 1e-6
_NEGLIGIBLE_VIOLATION = 1e-6


class Case(NamedTuple):
    """A file and its trusted answer."""

    name: str
    path: Path
    objective: float | None
    """None for an infeasible problem."""
    borderline: bool
    """Whether an infeasible problem is feasible to within the tolerance."""


class Row(NamedTuple):
    """One line of the table."""

    verdict: str
    """ok, unsolved or WRONG."""
    status: str
    seconds: float
    iterations: int = 0
    errors: tuple[float, float, float] = (math.nan,) * 3
    """In the objective, in feasibility and in optimality."""


def cases(folder: Path) -> Iterator[Case]:
    """The problems of one set."""
    with (folder / "answers.tsv").open() as table:
        for answer in csv.DictReader(table, delimiter="\t"):
            name = answer.get("name") or answer["file"]
            path = folder / name if "file" in answer else next(folder.glob(f"{name}.[mQ]*.gz"))
            value = answer.get("reference") or answer.get("objective_as_written")
            violation = float(answer.get("least_total_row_violation") or "inf")
            yield Case(name, path, float(value) if value else None, violation < _NEGLIGIBLE_VIOLATION)


def optimality_errors(problem: SparseProblem, result: Result) -> tuple[float, float]:
    """The largest violation of a bound and the largest wrong reduced cost, from x and the row multipliers.

    Each is relative to the terms of the sum that it comes from, or to 1 if they are smaller.
    """
    x, y, matrix = result.x, result.multipliers[len(result.x) :], problem.A
    sizes = matrix._replace(data=np.abs(matrix.data))
    values = np.concatenate((x, matrix.times(x)))
    scale = np.maximum(1.0, np.concatenate((np.abs(x), sizes.times(np.abs(x)))))
    above_lower = (values - np.concatenate((problem.lb, problem.row_lb))) / scale
    below_upper = (np.concatenate((problem.ub, problem.row_ub)) - values) / scale
    gradient = problem.c if problem.H is None else problem.c + problem.H.times(x)
    terms = np.concatenate((np.abs(gradient) + sizes.transpose_times(np.abs(y)), np.zeros(len(y))))
    slope = np.concatenate((gradient - matrix.transpose_times(y), y)) * (-1 if problem.maximize else 1)
    slope /= np.maximum(terms, max(1.0, 1e-5 * np.abs(y).max(initial=0.0)))
    gain = np.maximum(slope * (above_lower > _ACCURACY), -slope * (below_upper > _ACCURACY))
    return float(max(0.0, -above_lower.min(), -below_upper.min())), float(max(0.0, gain.max()))


def run(case: Case, seconds: float, method: str = "Auto") -> Row:
    """Solve one problem and judge the answer."""
    problem = read_mps(case.path, warn=False)

    started = time.process_time()
    result = solve(problem, time_limit=seconds, options={"Method": method})
    row = Row("unsolved", result.status.value, time.process_time() - started, result.nit)
    if result.success:
        reference = result.fun if case.objective is None else case.objective
        errors = (abs(result.fun - reference) / max(1.0, abs(reference)), *optimality_errors(problem, result))
        right = max(errors) <= _ACCURACY and (case.objective is not None or case.borderline)
        return row._replace(verdict="ok" if right else "WRONG", errors=errors)
    if result.status is Status.INFEASIBLE and case.objective is None:
        return row._replace(verdict="ok")
    claims = (Status.INFEASIBLE, Status.UNBOUNDED, Status.INDEFINITE)
    return row._replace(verdict="WRONG") if result.status in claims else row


def highs_seconds(case: Case, seconds: float) -> float:
    """The time of HiGHS's simplex or active-set method; NaN if it does not reach the trusted answer."""
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "problem.mps")
        plain.write_text(read_text(case.path))
        highs = read_with_highs(plain)
    highs.setOptionValue("time_limit", seconds)
    if not highs.getHessianNumNz():
        highs.setOptionValue("solver", "simplex")
    started = time.process_time()
    highs.run()
    taken = time.process_time() - started
    status, objective = highs.modelStatusToString(highs.getModelStatus()), highs.getObjectiveValue()
    if case.objective is None:
        return taken if status == "Infeasible" else math.nan
    agrees = math.isclose(objective, case.objective, rel_tol=_ACCURACY, abs_tol=_ACCURACY)
    return taken if status == "Optimal" and agrees else math.nan


def report(title: str, chosen: list[Case], seconds: float, with_highs: bool, method: str) -> int:
    """Print the table of one set, and return the number of wrong verdicts."""
    headings = ("iterations", "objective", "primal", "dual", "seconds", "HiGHS")
    print(f"\n{title:20} {'verdict':8} {'status':17}" + "".join(f"{text:>10}" for text in headings))
    verdicts: Counter[str] = Counter()
    ratios = {}
    for case in chosen:
        row = run(case, seconds, method)
        theirs = highs_seconds(case, seconds) if with_highs else math.nan
        verdicts[row.verdict] += 1
        if row.verdict == "ok" and theirs > 0:
            ratios[case.name] = row.seconds / theirs
        figures = "".join(f"{error:10.1e}" for error in row.errors) + f"{row.seconds:10.3f}{theirs:10.3f}"
        outcome = f"{case.name:20} {row.verdict:8} {row.status:17}{row.iterations:10d}"
        print(outcome + figures.replace("nan", "  -"), flush=True)
    right, unsolved, wrong = (verdicts[word] for word in ("ok", "unsolved", "WRONG"))
    print(f"{title}: {right} of {len(chosen)} right, {unsolved} unsolved, {wrong} wrong")
    if ratios:
        mean, worst = statistics.geometric_mean(ratios.values()), max(ratios, key=ratios.__getitem__)
        print(f"Time over HiGHS's: geometric mean {mean:.2f}, worst {ratios[worst]:.1f} ({worst})")
    return wrong


def main() -> int:
    """Exit 1 if a verdict is wrong."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "names", metavar="NAME", nargs="*", help=f"{', '.join(SETS)} or a problem (default: all)"
    )
    parser.add_argument("--problems", type=Path, default=PROBLEMS, help="the folder of the sets")
    parser.add_argument("--seconds", type=float, default=60.0, help="limit for each solve (default: 60)")
    parser.add_argument("--no-highs", action="store_true", help="do not time HiGHS")
    parser.add_argument("--method", default="Auto", help="the option Method (default: Auto)")
    arguments = parser.parse_args()
    if not arguments.problems.is_dir():
        parser.error(f"there is no folder {arguments.problems}")
    sets = {title: list(cases(arguments.problems / title)) for title in SETS}
    names = set(arguments.names or SETS)
    if unknown := names - {*SETS, *(case.name for found in sets.values() for case in found)}:
        parser.error(f"there is no set or problem {min(unknown)!r}")
    os.environ["NAG_E04_JIT"] = "always"
    import_module("nag_e04.guarded.simplex")
    for compiled in ENTRIES:
        compile_entry(compiled)
    wrong = 0
    for title, found in sets.items():
        if chosen := [case for case in found if names & {title, case.name}]:
            wrong += report(title, chosen, arguments.seconds, not arguments.no_highs, arguments.method)
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
