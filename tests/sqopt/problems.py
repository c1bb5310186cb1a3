"""Seeded random problems, and an optimality check that shares no code with the solver."""

from typing import NamedTuple

import numpy as np
import pytest
from scipy import optimize, sparse

from nag_e04 import sqopt
from nag_e04.guarded import active_set
from nag_e04.sqopt import Exit, State

CLASSICAL = sqopt.Parameters(iteration_limit=5000)
GUARDED = active_set.DEFAULTS._replace(iteration_limit=5000)
METHODS = {"classical": (sqopt.solve, CLASSICAL), "guarded": (active_set.solve, GUARDED)}
guarded_only = pytest.mark.parametrize("method", ["guarded"])
SOLVED = (Exit.OPTIMAL, Exit.WEAK)


def compressed(dense):
    matrix = sparse.csc_array(dense)
    return sqopt.SparseMatrix(matrix.indptr, matrix.indices, matrix.data.astype(float))


class Dense(NamedTuple):
    a: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    c: np.ndarray
    h: np.ndarray | None = None

    def problem(self, callback=False, **more):
        hessian = None if self.h is None else compressed(self.h)
        if callback and self.h is not None:
            hessian = sqopt.HessianProduct(len(self.h), lambda x, hx: np.copyto(hx, self.h @ x))
        return sqopt.Problem(compressed(self.a), self.lower, self.upper, self.c, hessian=hessian, **more)

    def gradient(self, x):
        g = self.c.copy()
        if self.h is not None:
            g[: len(self.h)] += self.h @ x[: len(self.h)]
        return g


def dense(a, lower, upper, c, h=None):
    arrays = (np.array(values, float) for values in (a, lower, upper, c))
    return Dense(*arrays, None if h is None else np.array(h, float))


def random_problem(seed, quadratic=False, size=12, feasible=True, bounded=True, spread=0.0):
    """Half have small integer data, and so ties, dependent rows and degenerate vertices.

    `spread` is the number of decades by which rows and columns are scaled either way.
    """
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, size + 1, 2)
    draw = (
        (lambda *shape: 1.0 * rng.integers(-2, 3, shape))
        if seed % 2
        else (lambda *shape: rng.normal(size=shape))
    )
    a = draw(m, n) * (rng.random((m, n)) < rng.uniform(1.5, 6) / min(m, n))
    if m > 2 and rng.random() < 0.3:
        a[0] = a[1] - a[2]
    x = draw(n)
    point = np.concatenate((x, a @ x + (0 if feasible else draw(m))))
    gaps = rng.choice([0.0, 1.0, 2.0, np.inf], (2, n + m), p=[0.35, 0.2, 0.1, 0.35])
    lower, upper = point - gaps[0], point + gaps[1]
    c = draw(n)
    if bounded:  # make c a combination of constraints with multipliers of the right signs
        y = draw(n + m)
        y[((y > 0) & np.isinf(lower)) | ((y < 0) & np.isinf(upper))] = 0.0
        c = y[:n] + a.T @ y[n:]
    rows, columns = 10 ** rng.uniform(-spread, spread, m), 10 ** rng.uniform(-spread, spread, n)
    h = None
    if quadratic:
        k = rng.integers(1, n + 1)
        root = draw(rng.integers(1, k + 2), k) * (rng.random(k) < 0.8) * columns[:k]
        h = root.T @ root
    scales = np.concatenate((1 / columns, rows))
    return Dense(rows[:, None] * a * columns, lower * scales, upper * scales, c * columns, h)


def assert_optimal(data, result, sign=1.0, tolerance=2e-6):
    """The Karush-Kuhn-Tucker conditions, which prove a minimum of a convex problem."""
    m, n = data.a.shape
    assert result.exit in SOLVED
    x, pi = result.x[:n], result.multipliers[n:]
    values = np.concatenate((x, data.a @ x))
    slack = tolerance + 1e-13 * np.concatenate((abs(x), abs(data.a) @ abs(x)))
    assert (abs(values - result.x) <= slack).all()
    assert (values >= data.lower - slack).all()
    assert (values <= data.upper + slack).all()
    g = data.gradient(x)
    reduced = np.concatenate((g - data.a.T @ pi, pi))
    noise = tolerance * (1 + abs(pi).sum() + np.concatenate((abs(g) + abs(data.a.T) @ abs(pi), 0 * pi)))
    assert (abs(reduced - result.multipliers) <= noise).all()
    assert (sign * reduced <= noise)[values > data.lower + slack].all()
    assert (sign * reduced >= -noise)[values < data.upper - slack].all()
    assert abs(result.objective - 0.5 * (data.c + g) @ x) <= 1e-9 * (1 + (abs(data.c) + abs(g)) @ abs(x))
    assert (result.states == State.BASIC).sum() == m
    assert (result.states == State.SUPERBASIC).sum() == result.superbasics
    assert (result.x == data.upper)[result.states == State.UPPER].all()


def highs(data):
    """SciPy's answer to the linear part."""
    n = data.a.shape[1]
    rows = optimize.LinearConstraint(data.a, data.lower[n:], data.upper[n:])
    bounds = optimize.Bounds(data.lower[:n], data.upper[:n])
    return optimize.milp(data.c, constraints=rows, bounds=bounds, options={"presolve": False})


def true_verdict(data):
    """By two LPs: is there a feasible point, and is there a ray of descent with no curvature?"""
    if highs(data._replace(c=0 * data.c)).status == 2:
        return Exit.INFEASIBLE
    n = data.a.shape[1]
    reach = np.where(np.arange(len(data.lower)) < n, 1.0, np.inf)
    lower, upper = (
        np.where(np.isinf(bound), sign * reach, 0.0) for sign, bound in ((-1, data.lower), (1, data.upper))
    )
    a = data.a
    if data.h is not None:
        a = np.vstack((a, np.pad(data.h, ((0, 0), (0, n - len(data.h))))))
        lower, upper = np.pad(lower, (0, len(data.h))), np.pad(upper, (0, len(data.h)))
    return Exit.UNBOUNDED if highs(Dense(a, lower, upper, data.c)).fun < -1e-7 else Exit.OPTIMAL
