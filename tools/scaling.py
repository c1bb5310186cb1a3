"""The cost of one tiny call, and how time and memory grow when a problem is ten times as large.

python -m tools.scaling

Memory is the peak that the call itself allocates. Growth is shown as a power of the size.
"""

import math
import os
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize, sparse

import nag_e04
from tools.benchmarks import dense
from tools.timing import seconds

Job = Callable[[], Any]


def _minimize(n: int) -> Job:
    """A convex function, so that the number of iterations hardly depends on n."""
    weights, total = np.linspace(1.0, 10.0, n), optimize.LinearConstraint(np.ones((1, n)), 1.0, 1.0)

    def fun(x: Any) -> tuple[float, Any]:
        return weights @ np.cosh(x - 0.5), weights * np.sinh(x - 0.5)

    return lambda: nag_e04.minimize(fun, np.zeros(n), jac=True, constraints=total)


def _staircase(n: int) -> Job:
    """Production and stock over n periods."""
    rng = np.random.default_rng(0)
    rows = sparse.hstack([sparse.eye_array(n), sparse.eye_array(n, k=-1) - sparse.eye_array(n)])
    demand, cost = rng.uniform(1.0, 3.0, n), np.r_[rng.uniform(1.0, 3.0, n), np.full(n, 0.1)]
    problem = nag_e04.SparseProblem(cost, rows, demand, demand, 0.0, 4.0)
    return lambda: nag_e04.solve(problem)


WORKLOADS: dict[str, tuple[Callable[[int], Job], int]] = {
    "solve_qp, n/2 rows": (lambda n: dense.solve_qp_job(dense.random_program(n, n // 2)), 100),
    "E04NCF, n/2 rows": (lambda n: dense.e04nca_job(dense.random_program(n, n // 2)), 100),
    "solve_ls, 2n by n": (lambda n: dense.fit_jobs(n)["solve_ls"], 100),
    "minimize": (_minimize, 100),
    "solve, n rows": (_staircase, 2000),
}


def _measure(job: Job) -> tuple[float, float]:
    """Seconds and peak bytes."""
    if not getattr(job(), "success", True):
        raise AssertionError("a problem was not solved")
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds(job), peak


def main() -> None:
    """Print a line a workload."""
    os.environ["NAG_E04_JIT"] = "always"
    for name, (make, size) in WORKLOADS.items():
        (tiny, _), (time, memory), (long, large) = (_measure(make(n)) for n in (2, size, 10 * size))
        print(
            f"{name:20} n = 2: {tiny * 1e6:4.0f} us   n = {size} to {10 * size}: "
            f"{time * 1e3:.2f} to {long * 1e3:.0f} ms (n^{math.log10(long / time):.1f}), "
            f"{memory / 1e6:.2f} to {large / 1e6:.1f} MB (n^{math.log10(large / memory):.1f})",
            flush=True,
        )


if __name__ == "__main__":
    main()
