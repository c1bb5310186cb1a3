"""Seeded awkward problems of every type, and an independent check of what E04NCF says about them."""

from dataclasses import astuple

import numpy as np
from scipy.optimize import linprog

from tools.dense_call import DenseProblem

KINDS = "FP LP QP1 QP2 QP3 QP4 LS1 LS2 LS3 LS4".split()
BIG = 1e20
TOLERANCE = 1.06e-8


def generate(kind, seed, largest=9):
    rng = np.random.default_rng([KINDS.index(kind), seed])
    n = int(rng.integers(1, largest + 1))
    nclin = int(rng.integers(0, 2 * n + 2))
    whole = rng.random() < 0.5  # small integers make ties and exact dependence

    def draw(*shape):
        values = rng.integers(-3, 4, shape).astype(float) if whole else rng.normal(size=shape)
        return values * (rng.random(shape) < rng.choice([0.5, 1.0]))

    c = draw(nclin, n)
    for i in range(nclin):
        if rng.random() < 0.15:  # a repeated row, a zero row, or a sum of two
            c[i] = (
                rng.choice([0, 1, -2]) * c[rng.integers(nclin)] + rng.choice([0, 1]) * c[rng.integers(nclin)]
            )
    centre = draw(n)
    values = np.r_[centre, c @ centre]
    total = n + nclin
    tight, absent = rng.choice([0.0, 0.3, 0.7]), rng.choice([0.0, 0.3, 0.8])
    bl, bu = (values + sign * (1 + abs(draw(total))) * (rng.random(total) >= tight) for sign in (-1, 1))
    if rng.random() < 0.2:  # probably infeasible
        shift = 3 * draw(total)
        bl, bu = bl + shift, bu + shift
    bl[rng.random(total) < absent], bu[rng.random(total) < absent] = -np.inf, np.inf
    x = centre.copy() if rng.random() < 0.3 else draw(n) * rng.choice([0, 1, 1, 100])
    problem = DenseProblem(kind, c, bl, bu, x)
    if kind == "LP" or kind[-1] in "24":
        problem.cvec = draw(n)
    if len(kind) == 3:
        _add_quadratic(problem, rng, draw)
    if rng.random() < 0.25:
        _scale(problem, rng)
    problem.bl, problem.bu = np.maximum(problem.bl, -BIG), np.minimum(problem.bu, BIG)
    return problem


def _add_quadratic(problem, rng, draw):
    n, kind = len(problem.x), problem.kind
    m = int(rng.integers(1, 2 * n + 1))
    a = draw(m, n)
    if rng.random() < 0.4:
        rank = int(rng.integers(0, min(m, n) + 1))
        a = draw(m, rank) @ draw(rank, n)
    if kind in ("QP1", "QP2"):
        leading = n if rng.random() < 0.7 else int(rng.integers(1, n + 1))
        a = np.triu(a.T @ a)[:leading] * (np.arange(n) < leading)
    elif kind[-1] in "34":
        a = np.triu(a)[: n if kind[0] == "Q" else m]
        problem.kx = rng.permutation(n) + 1
    problem.a = a
    if kind[0] == "L":
        problem.b = draw(len(a))


def _scale(problem, rng):
    n = len(problem.x)
    columns, rows = 2.0 ** rng.integers(-5, 6, n), 2.0 ** rng.integers(-10, 11, len(problem.c))
    size = 2.0 ** rng.integers(-12, 13)
    problem.c = rows[:, None] * problem.c * columns
    problem.bl, problem.bu = (bound * np.r_[1 / columns, rows] for bound in (problem.bl, problem.bu))
    problem.x = problem.x / columns
    if problem.cvec is not None:
        problem.cvec = problem.cvec * columns * size**2
    if problem.kind in ("QP1", "QP2"):
        problem.a = problem.a * np.outer(columns[: len(problem.a)], columns) * size**2
    elif problem.a is not None:
        problem.a = problem.a * (columns if problem.kx is None else columns[problem.kx - 1]) * size
        problem.b = None if problem.b is None else problem.b * size


def bits(answer):
    return [np.asarray(part).tobytes() for part in astuple(answer) if part is not None]


def quadratic_form(problem):
    """H, g and the constant of the objective, and the size of the terms in g."""
    n = len(problem.x)
    hessian, linear = np.zeros((n, n)), np.zeros(n) if problem.cvec is None else problem.cvec
    if problem.kind in ("QP1", "QP2"):
        hessian[: len(problem.a)] = problem.a
        return np.triu(hessian) + np.triu(hessian, 1).T, linear, 0.0, abs(linear)
    if problem.a is None:
        return hessian, linear, 0.0, abs(linear)
    a = problem.a if problem.kx is None else np.triu(problem.a)[:, np.argsort(problem.kx)]
    b = np.zeros(len(a)) if problem.b is None else problem.b
    return a.T @ a, linear - a.T @ b, b @ b / 2, abs(linear) + np.linalg.norm(a, axis=0) * np.linalg.norm(b)


def check(problem, answer, warm=False):
    """Assert the optimality conditions, or the failure that is claimed."""
    assert answer.ifail in (0, 1, 2, 3)
    normals = np.vstack([np.eye(len(problem.x)), problem.c])
    values, states = normals @ answer.x, answer.istate
    allowed = TOLERANCE + 1e-14 * (abs(normals) @ abs(answer.x))
    excess = np.maximum(problem.bl - values, values - problem.bu)
    assert np.all(excess[states >= 0] <= allowed[states >= 0])
    assert np.all(values[states == -2] < problem.bl[states == -2])
    assert np.all(values[states == -1] > problem.bu[states == -1])
    for state, bound in ((1, problem.bl), (2, problem.bu), (3, problem.bl), (3, problem.bu)):
        assert np.all((abs(values - bound) <= allowed)[states == state])
    assert sorted(answer.kx) == list(range(1, len(problem.x) + 1))
    assert np.all(answer.clamda[states <= 0] == 0)
    assert (answer.ifail == 3) == bool(np.any(states < 0))
    if answer.ifail == 3:
        total = excess[states < 0].sum()
        assert abs(answer.obj - total) <= 1e-9 * (1 + total)
        assert abs(total - _least_infeasibility(problem, normals)) <= 1e-6 * (1 + total)
    elif answer.ifail == 2:
        assert _has_descent_ray(problem, normals)
    elif problem.kind == "FP":
        assert (answer.ifail, answer.obj) == (0, 0.0)
    else:
        _check_optimal(problem, answer, normals, warm)


def _check_optimal(problem, answer, normals, warm):
    hessian, linear, constant, terms = quadratic_form(problem)
    x, clamda, states = answer.x, answer.clamda, answer.istate
    finite = np.r_[problem.bl[: len(x)], problem.bu[: len(x)]]  # a warm start moves x to these
    reach = abs(x).max() + 1e-4 * abs(np.r_[problem.x, finite[abs(finite) < BIG] * warm]).max() + 1e-15
    scale = terms.max() + abs(hessian).max() * reach + 1e-100
    weighted = clamda * np.linalg.norm(normals, axis=1)
    residual = hessian @ x + linear - normals.T @ clamda
    assert abs(residual).max() <= 1e-9 * scale + 1e-12 * abs(weighted).max()
    assert np.all(weighted[states == 1] >= -1e-9 * scale)
    assert np.all(weighted[states == 2] <= 1e-9 * scale)
    assert np.all(abs(clamda[states == 4]) <= 1e-12 * scale)
    assert abs(answer.obj - (constant + linear @ x + x @ hessian @ x / 2)) <= 1e-10 * (
        constant + scale * reach
    )
    if answer.ifail == 0:  # unique: no flat direction keeps the constraints that have real multipliers
        binding = normals[(states == 3) | (weighted != 0)]
        rows = np.vstack([hessian, binding])
        rows = rows / np.maximum(np.linalg.norm(rows, axis=1), 1e-300)[:, None]
        assert np.linalg.matrix_rank(rows) == len(x)


def _least_infeasibility(problem, normals):
    total, n = normals.shape
    slack = -np.eye(total)
    rows, limits = np.block([[normals, slack], [-normals, slack]]), np.r_[problem.bu, -problem.bl]
    bounds = [(None, None)] * n + [(0, None)] * total
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    cost = np.r_[np.zeros(n), np.ones(total)]
    return linprog(cost, rows[limits < BIG], limits[limits < BIG], bounds=bounds, options=tight).fun


def _has_descent_ray(problem, normals):
    hessian, *_ = quadratic_form(problem)
    rows = np.vstack([normals[problem.bu < BIG], -normals[problem.bl > -BIG]])
    rows, hessian = (m / np.maximum(abs(m).max(axis=1, keepdims=True), 1e-300) for m in (rows, hessian))
    cost = problem.cvec / abs(problem.cvec).max()
    ray = linprog(cost, rows, np.zeros(len(rows)), hessian, np.zeros(len(hessian)), bounds=(-1, 1))
    return ray.fun < -1e-10
