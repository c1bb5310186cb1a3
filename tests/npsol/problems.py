"""Small problems with known solutions, and random ones built around a known solution."""

import numpy as np

from tests.npsol.harness import INF, Problem


def _hs71_objective(x):
    total = x[:3].sum()
    return x[0] * x[3] * total + x[2], [x[3] * (total + x[0]), x[0] * x[3], x[0] * x[3] + 1, x[0] * total]


def _hs71_constraints(x):
    return [x @ x, x.prod()], [2 * x, [np.delete(x, j).prod() for j in range(4)]]


HS71 = Problem(
    _hs71_objective,
    [1, 5, 5, 1],
    [1, 1, 1, 1, -INF, -INF, 25],
    [5, 5, 5, 5, 20, 40, INF],
    [[1, 1, 1, 1]],
    _hs71_constraints,
)
HS71_X = [1.0, 4.74299963, 3.82114998, 1.37940829]


def rosenbrock_residuals(x):
    return [10 * (x[1] - x[0] ** 2), 1 - x[0]], [[-20 * x[0], 10], [-1, 0]]


def rosenbrock(x):
    residuals, jacobian = map(np.array, rosenbrock_residuals(x))
    return residuals @ residuals, 2 * residuals @ jacobian


def circle(x):
    return [x @ x], [2 * x]


def distance_from(target):
    return lambda x: ((x - target) @ (x - target), 2 * (x - target))


ROSENBROCK = Problem(rosenbrock, [-1.2, 1])
TIMES = np.linspace(0, 2, 9)
DATA = 3 * np.exp(-0.7 * TIMES) + 0.5 + 0.05 * np.cos(9 * TIMES)


def decay(x):
    curve = np.exp(-x[1] * TIMES)
    return x[0] * curve + x[2] - DATA, np.column_stack((curve, -x[0] * TIMES * curve, np.ones(len(TIMES))))


DECAY = Problem(decay, [2.9, 0.72, 0.6], fit=True)
DECAY_IN_BALL = Problem(decay, [2, 1, 0.3], [0, 0, 0, -INF], [9, 9, 9, 8], c=circle, fit=True)


def planted(seed, fit=False):
    """A strictly convex problem with every kind of constraint, and its solution."""
    rng = np.random.default_rng(seed)
    n, nclin, ncnln = rng.integers(2, 8), rng.integers(0, 4), rng.integers(0, 4)
    x, a = rng.normal(size=n), rng.normal(size=(nclin, n))
    centres, weights = 2 * rng.normal(size=(ncnln, n)), rng.uniform(0.5, 2, (ncnln, n))

    def c(y):
        return (weights * (y - centres) ** 2).sum(axis=1), 2 * weights * (y - centres)

    values, normals = np.concatenate((x, a @ x, c(x)[0])), np.vstack((np.eye(n), a, c(x)[1]))
    lower, upper, multipliers = (
        values - rng.uniform(1, 5, len(values)),
        values + rng.uniform(1, 5, len(values)),
        0 * values,
    )
    lower[n + nclin :] = -INF
    for j in rng.permutation(len(values))[: rng.integers(0, n)]:
        multipliers[j] = rng.uniform(0.2, 2) * (-1 if j >= n + nclin else rng.choice([-1, 1]))
        (lower if multipliers[j] > 0 else upper)[j] = values[j]
        if j < n + nclin and rng.random() < 0.3:
            lower[j] = upper[j] = values[j]
    root = np.eye(n) + 0.2 * rng.normal(size=(n, n))
    gradient = normals.T @ multipliers
    offset = np.linalg.solve(root.T, gradient)

    def residuals(y):
        return root @ (y - x) + offset, root

    def objective(y):
        turned = root @ (y - x)
        return gradient @ y + np.cosh(turned / 2).sum(), gradient + root.T @ np.sinh(turned / 2) / 2

    start = x + 2 * rng.normal(size=n)
    return Problem(residuals if fit else objective, start, lower, upper, a, c if ncnln else None, fit), x
