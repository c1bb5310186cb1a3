"""Solve the public LP and QP sets with E04NKA under each Strategy, with its default options.

python -m tools.sparse_strategies [SET or NAME ...] [--largest N] [--strategies classical auto]

An optimum counts as right if its objective agrees with the reference to 1e-6.
"""

import argparse
import os
import time
from collections import Counter

import numpy as np

import nag_e04
from nag_e04.jit import Vector
from nag_e04.mps import SparseProblem, read_mps
from tools.benchmarks.mps_reader import PROBLEMS
from tools.sparse_problems import Case, cases

SETS = ("netlib", "infeasible", "maros")
_INFEASIBLE = 3


def e04nka(problem: SparseProblem) -> tuple[int, float]:
    """IFAIL and the objective. The costs become a last, free row."""
    (m, n), hessian, costly = problem.A.shape, problem.H, np.flatnonzero(problem.c)
    column = np.concatenate((problem.A.columns(), costly))
    order = np.argsort(column, kind="stable")
    values = np.concatenate((problem.A.data, problem.c[costly]))[order]
    rows = np.concatenate((problem.A.indices, np.full(len(costly), m)))[order] + 1
    starts = np.searchsorted(column[order], np.arange(n + 1)) + 1
    lower = np.concatenate((problem.lb, problem.row_lb, [-np.inf])).clip(-1e20)
    upper = np.concatenate((problem.ub, problem.row_ub, [np.inf])).clip(None, 1e20)

    def qphx(nstate: int, ncolh: int, x: Vector, hx: Vector, *_: object) -> None:
        assert hessian is not None
        hx[:] = hessian.times(x)

    saved = np.zeros(20, bool), np.zeros(380, np.int64), np.zeros(285)
    nag_e04.e04wbf("E04NKA", [""], 1, saved[0], 20, saved[1], 380, saved[2], 285, 0)
    total, length = n + m + 1, len(values) + 2 * (n + m + 1)
    found = nag_e04.e04nka(
        n, m + 1, len(values), m + 1, 0 if hessian is None else n, qphx, values, rows, starts, lower, upper,
        "C", [""] * 5, 1, [""], 0, np.zeros(total), np.zeros(total, np.int64), np.zeros(total),
        np.zeros(length, np.int64), length, np.zeros(length), length, None, None, *saved, 1,
    )  # fmt: skip
    return found.ifail, found.obj + problem.constant


def judged(case: Case, ifail: int, objective: float) -> str:
    """ok, unsolved or WRONG."""
    if ifail <= 1 and case.objective is not None:
        return "ok" if abs(objective - case.objective) <= 1e-6 * max(1.0, abs(case.objective)) else "WRONG"
    if case.objective is None and (ifail == _INFEASIBLE or (ifail <= 1 and case.borderline)):
        return "ok"
    return "WRONG" if ifail <= _INFEASIBLE else "unsolved"


def main() -> None:
    """Print a line for each problem, and the totals."""
    parser = argparse.ArgumentParser(description="E04NKA on the public problems, under each Strategy.")
    parser.add_argument("chosen", nargs="*", default=SETS, help="sets or problems")
    parser.add_argument("--largest", type=int, default=3000, help="the most rows and columns together")
    parser.add_argument("--strategies", nargs="+", default=["classical", "auto"])
    args = parser.parse_args()
    totals: dict[tuple[str, str], Counter[str]] = {}
    for name in SETS:
        for case in (each for each in cases(PROBLEMS / name) if {name, each.name} & set(args.chosen)):
            problem, cells = read_mps(case.path, warn=False), []
            if sum(problem.A.shape) > args.largest:
                continue
            for strategy in args.strategies:
                os.environ["NAG_E04_STRATEGY"], started = strategy, time.process_time()
                ifail, objective = e04nka(problem)
                verdict = judged(case, ifail, objective)
                totals.setdefault((name, strategy), Counter())[verdict] += 1
                cells.append(f"{strategy} {verdict:8} IFAIL {ifail:2} {time.process_time() - started:6.2f} s")
            print(f"{case.name:10}", *cells, sep="   ", flush=True)
    for (name, strategy), counts in totals.items():
        print(f"{name}, {strategy}:", ", ".join(f"{count} {verdict}" for verdict, count in counts.items()))


if __name__ == "__main__":
    main()
