"""Small random LPs that are full of ties, parallel lines and missing bounds, and checks of their answers."""

import numpy as np
from scipy.optimize import linprog

from nag_e04.guarded import simplex
from nag_e04.guarded.simplex import Outcome
from nag_e04.sqopt import State
from nag_e04.sqopt.vectors import Compressed


def program_of(a, cost, lower, upper):
    a = np.asarray(a, float)
    column, row = np.nonzero(a.T)
    start = np.searchsorted(column, np.arange(a.shape[1] + 1))
    vectors = (np.array(vector, float) for vector in (cost, lower, upper))
    return simplex.Program(Compressed(start, row.astype(np.int32), a[row, column]), *vectors)


def dense(program):
    n, (start, rows, values) = len(program.cost), program.matrix
    a = np.zeros((len(program.lower) - n, n))
    a[rows, np.repeat(np.arange(n), np.diff(start))] = values
    return a


def random_program(seed, size=9, solvable=False):
    """Built around a point and multipliers that are optimal, and then spoilt unless it is to be solvable."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, size), rng.integers(1, size + 3)
    a = rng.choice([-3, -2, -1, -1, 1, 1, 2, 4], (m, n)) * (
        rng.random((m, n)) < rng.uniform(1.2, 4) / max(m, 3)
    )
    a[rng.integers(m)] = a[rng.integers(m)] * rng.choice([-2, 1])
    a[:, rng.integers(n)] = a[:, rng.integers(n)] * rng.choice([-1, 2])
    x = rng.integers(-2, 4, n)
    x = np.r_[x, a @ x]
    lower, upper = (x + way * rng.choice([0, 0, 1, 3, np.inf, np.inf], n + m) for way in (-1, 1))
    equal = n + np.flatnonzero(rng.random(m) < 0.3)
    lower[equal] = upper[equal] = x[equal]
    z = rng.integers(0, 3, n + m) * (lower == x) - rng.integers(0, 3, n + m) * (upper == x)
    cost = z[:n] + a.T @ z[n:]
    if not solvable and rng.random() < 0.5:
        cost = cost + rng.integers(-2, 3, n)
    if not solvable and rng.random() < 0.4:
        shift = rng.integers(-3, 4, n + m)
        lower, upper = lower + shift, upper + shift
    return program_of(a, cost, lower, upper)


def highs(program):
    """The outcome and the objective, by SciPy's HiGHS."""
    a, n = dense(program), len(program.cost)
    rows, right = np.r_[a, -a], np.r_[program.upper[n:], -program.lower[n:]]
    finite, bounds = np.isfinite(right), np.c_[program.lower[:n], program.upper[:n]]
    found = linprog(program.cost, rows[finite], right[finite], bounds=bounds)
    if found.status == 0:
        return Outcome.OPTIMAL, found.fun
    feasible = linprog(np.zeros(n), rows[finite], right[finite], bounds=bounds).status == 0
    return Outcome.UNBOUNDED if feasible else Outcome.INFEASIBLE, None


def assert_feasible(program, x):
    n = len(program.cost)
    np.testing.assert_allclose(dense(program) @ x[:n], x[n:], atol=1e-7)
    assert (x >= program.lower - 1e-7).all() and (x <= program.upper + 1e-7).all()


def assert_optimal_vertex(program, x, multipliers, states):
    a, n = dense(program), len(program.cost)
    assert_feasible(program, x)
    np.testing.assert_allclose(program.cost - a.T @ multipliers[n:], multipliers[:n], atol=1e-7)
    basic = states == State.BASIC
    assert basic.sum() == len(a)
    assert len(a) == 0 or np.linalg.matrix_rank(np.c_[a, -np.eye(len(a))][:, basic]) == len(a)
    np.testing.assert_allclose(multipliers[basic], 0, atol=1e-7)
    for bound, way in ((program.lower, 1), (program.upper, -1)):
        leaning = way * multipliers > 1e-7
        np.testing.assert_allclose(x[leaning], bound[leaning], atol=1e-7)


def assert_proved(program, solution):
    """Whatever the outcome, what comes with it must prove it."""
    a, ray = dense(program), solution.ray
    if solution.outcome == Outcome.OPTIMAL:
        assert_optimal_vertex(program, solution.x, solution.multipliers, solution.states)
    elif solution.outcome == Outcome.INFEASIBLE:
        y = np.r_[-a.T @ ray, ray]
        used = abs(y) > 1e-9
        assert y[used] @ np.where(y > 0, program.lower, program.upper)[used] > 1e-7
    else:
        assert solution.outcome == Outcome.UNBOUNDED
        assert_feasible(program, solution.x)
        rates = np.r_[ray, a @ ray]
        assert program.cost @ ray < -1e-7
        assert np.isinf(np.where(rates > 0, program.upper, program.lower)[abs(rates) > 1e-9]).all()
