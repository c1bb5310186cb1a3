"""E04NFF, E04DGF and E04CBF beside the peers that do the same jobs."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import quadprog
from scipy.optimize import minimize

import nag_e04
from nag_e04.examples.table import communication_arrays
from nag_e04.jit import Vector
from nag_e04.qpopt.driver import workspace
from tools.timing import Case, Comparison, seconds


def _case(name: str, ours: Callable[[], float], theirs: Callable[[], float]) -> Case:
    """Both jobs return the least value that they find."""
    if abs(ours() - theirs()) > 1e-6:
        raise AssertionError(f"{name}: the minima differ")
    return Case(name, seconds(ours), seconds(theirs))


def _quadratic(n: int) -> Case:
    rng, m, saved = np.random.default_rng(n), n // 2, communication_arrays("E04NFA")
    root, a, c = rng.normal(size=(n, n)), rng.normal(size=(n, m)).T, rng.normal(size=n)
    h, bl, bu = (root @ root.T / n + 0.1 * np.eye(n)).T, -np.ones(n + m), np.r_[np.ones(n), np.full(m, 1e20)]
    liwork, lwork = workspace(n, m, True, 8)
    iwork, work, normals = (
        np.zeros(liwork, np.int64),
        np.zeros(lwork),
        np.vstack((np.eye(n), -np.eye(n), a)).T,
    )

    def ours() -> float:
        istate, x, ax, clamda = np.zeros(n + m, np.int64), np.zeros(n), np.zeros(m), np.zeros(n + m)
        return nag_e04.e04nfa(
            n, m, a, m, bl, bu, c, h, n, nag_e04.e54nfu, istate, x, ax, clamda, iwork, liwork, work, lwork,
            None, None, *saved, 0,
        ).obj  # fmt: skip

    return _case(f"n = {n}", ours, lambda: quadprog.solve_qp(h, -c, normals, -np.ones(2 * n + m))[1])


def _valleys(x: Vector) -> tuple[float, Vector]:
    """Rosenbrock's function of each pair of variables, summed; and the gradient."""
    bend, gradient = x[1::2] - x[::2] ** 2, np.empty_like(x)
    gradient[::2], gradient[1::2] = -400 * x[::2] * bend - 2 * (1 - x[::2]), 200 * bend
    return float((100 * bend**2 + (1 - x[::2]) ** 2).sum()), gradient


def _conjugate(n: int) -> Case:
    start, saved = np.tile([-1.2, 1.0], n // 2), communication_arrays("E04DGA")

    def objfun(mode: int, n: int, x: Vector, objgrd: Vector, *others: Any) -> tuple[int, float]:
        value, objgrd[:] = _valleys(x)
        return mode, value

    def ours() -> float:
        iwork, work = np.zeros(n + 1, np.int64), np.zeros(13 * n)
        return nag_e04.e04dga(n, objfun, np.zeros(n), start.copy(), iwork, work, None, None, *saved, 0).objf

    return _case(
        f"n = {n}", ours, lambda: minimize(_valleys, start, jac=True, method="L-BFGS-B", tol=1e-12).fun
    )


def _simplex(n: int) -> Case:
    def bowl(x: Vector) -> float:
        return float((np.arange(1, n + 1) * (x - 1.3) ** 2).sum())

    def ours() -> float:
        monit = nag_e04.e04cbk
        return nag_e04.e04cbf(n, np.ones(n), 1e-9, 0.0, lambda _, x, *u: bowl(x), monit, 9999, 0, 0, 0).f

    return _case(f"n = {n}", ours, lambda: minimize(bowl, np.ones(n), method="Nelder-Mead").fun)


def run(quick: bool) -> Iterator[Comparison]:
    """The callbacks are Python functions, on both sides."""
    count = 1 if quick else 3
    yield Comparison("E04NFF on convex QPs", "quadprog", None, [*map(_quadratic, (50, 100, 200)[:count])])
    yield Comparison("E04DGF", "SciPy's L-BFGS-B", None, [*map(_conjugate, (20, 2000, 200_000)[:count])])
    yield Comparison("E04CBF", "SciPy's Nelder-Mead", None, [*map(_simplex, (2, 4, 8)[:count])])
