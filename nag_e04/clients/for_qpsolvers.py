"""qpsolvers' interface to a solver."""

import time
from typing import Any

import numpy as np
import qpsolvers

from nag_e04.api.dense import solve_qp
from nag_e04.api.result import Status
from nag_e04.clients.keywords import keywords_for

_NAME = "nag_e04"


def register() -> None:
    """Enter `solve_problem` in qpsolvers' lists, once."""
    solvers = qpsolvers.solvers
    solvers.solve_function[_NAME] = solve_problem
    for names in (solvers.available_solvers, solvers.dense_solvers, solvers.sparse_solvers):
        if _NAME not in names:
            names.append(_NAME)


def solve_problem(problem: Any, initvals: Any = None, verbose: bool = False, **given: Any) -> Any:
    """A `qpsolvers.Solution`, with the `Result` in ``extras["result"]``."""
    start = time.perf_counter()
    result = solve_qp(*problem.unpack(), x0=initvals, verbose=verbose, **keywords_for(solve_qp, given))
    if result.status is Status.INDEFINITE:
        raise qpsolvers.ProblemError("matrix P is not positive semidefinite")
    solution = qpsolvers.Solution(problem, extras={"result": result}, found=result.success)
    solution.solve_time = time.perf_counter() - start
    n, inequalities = len(result.x), 0 if problem.h is None else np.size(problem.h)
    box, solution.z, solution.y = np.split(0.0 - result.multipliers, [n, n + inequalities])
    solution.z_box = np.empty(0) if problem.lb is None and problem.ub is None else box
    solution.x, solution.obj = result.x, result.fun
    return solution
