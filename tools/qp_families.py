"""Generators of the kinds of convex QP that people build. Each takes a size and a seed."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from nag_e04.sparse_problem import SparseProblem

INF = np.inf


def _differences(n: int, order: int = 1) -> Any:
    matrix = sparse.eye_array(n, format="csr")
    for _ in range(order):
        matrix = matrix[1:] - matrix[:-1]
    return matrix


def _gaussian(random: np.random.Generator, rows: int, columns: int, density: float) -> Any:
    return sparse.random_array((rows, columns), density=density, rng=random, data_sampler=random.normal)


def _diagonal(*parts: tuple[int, float]) -> Any:
    return sparse.diags_array(_runs(*parts))


def _runs(*parts: tuple[int, float]) -> Any:
    return np.concatenate([np.full(count, float(value)) for count, value in parts])


def isotonic(n: int, seed: int) -> SparseProblem:
    """The smooth increasing sequence nearest to n noisy observations."""
    random, step = np.random.default_rng(seed), _differences(n)
    observed = np.log1p(20 * np.linspace(0, 1, n)) + 0.3 * random.normal(size=n)
    return SparseProblem(-observed, step, row_lb=0, H=sparse.eye_array(n) + 5 * step.T @ step)


def obstacle(n: int, seed: int) -> SparseProblem:
    """A loaded membrane over bumps, on a square grid of about n points."""
    random, side = np.random.default_rng(seed), round(n**0.5)
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    u, v = np.meshgrid(*2 * [np.linspace(0, 1, side + 2)[1:-1]])
    bumps = [h * np.exp(-30 * ((u - a) ** 2 + (v - b) ** 2)) for a, b, h in random.uniform(0.2, 0.8, (4, 3))]
    load = np.full(side**2, 4 / (side + 1) ** 2)
    return SparseProblem(load, lb=np.max(bumps, axis=0).ravel() - 0.15, H=sparse.kronsum(line, line))


def support_vectors(m: int, seed: int) -> SparseProblem:
    """A linear classifier with a soft margin, for m samples of 50 features."""
    random, features = np.random.default_rng(seed), 50
    samples = random.normal(size=(m, features))
    labels = np.sign(samples @ random.normal(size=features) + 2 * random.normal(size=m))[:, None]
    rows = sparse.hstack([sparse.csc_array(np.c_[labels * samples, labels]), sparse.eye_array(m)])
    cost, lower = _runs((features + 1, 0), (m, 1)), _runs((features + 1, -INF), (m, 0))
    return SparseProblem(cost, rows, row_lb=1, lb=lower, H=_diagonal((features, 1), (m + 1, 0)))


def control(n: int, seed: int) -> SparseProblem:
    """Model-predictive control of 12 states by 4 bounded inputs, in about n variables."""
    random, states, inputs, steps = np.random.default_rng(seed), 12, 4, max(n // 16, 2)
    drift = np.eye(states) + 0.1 * random.normal(size=(states, states))
    drift *= 0.99 / np.abs(np.linalg.eigvals(drift)).max()
    each, before = sparse.eye_array(steps), sparse.eye_array(steps, k=-1)
    motion = sparse.eye_array(steps * states) - sparse.kron(before, drift)
    rows = sparse.hstack([motion, sparse.kron(each, -random.normal(size=(states, inputs)))])
    known = np.r_[drift @ random.uniform(-1, 1, states), np.zeros((steps - 1) * states)]
    wanted = np.sin(np.outer(np.arange(steps), random.uniform(0.02, 0.2, states))).ravel()
    limit = _runs((steps * states, 8), (steps * inputs, 0.1))
    weights = _diagonal((steps * states, 1), (steps * inputs, 0.1))
    return SparseProblem(np.r_[-wanted, np.zeros(steps * inputs)], rows, known, known, -limit, limit, weights)


def portfolio(n: int, seed: int) -> SparseProblem:
    """The long-only portfolio of n assets whose risk comes from up to 50 factors."""
    random, factors = np.random.default_rng(seed), min(50, n // 20 + 1)
    loadings = _gaussian(random, factors, n, 0.5)
    rows = sparse.block_array([[loadings, -sparse.eye_array(factors)], [np.ones((1, n)), None]])
    totals, lower = _runs((factors, 0), (1, 1)), _runs((n, 0), (factors, -INF))
    risk = sparse.diags_array(2 * np.r_[random.random(n) * factors**0.5, np.ones(factors)])
    return SparseProblem(
        np.r_[-random.normal(size=n), np.zeros(factors)], rows, totals, totals, lower, H=risk
    )


def _regression(m: int, features: int, random: np.random.Generator) -> tuple[Any, Any]:
    design = _gaussian(random, m, features, min(0.5, 12 / features))
    truth = random.normal(size=features) * (random.random(features) < 0.3)
    return design, design @ truth + 0.3 * random.normal(size=m)


def lasso(m: int, seed: int) -> SparseProblem:
    """Least squares on m sparse observations, with a penalty on the sum of the coefficients' sizes."""
    features = min(m // 10, 1000) + 2
    design, observed = _regression(m, features, np.random.default_rng(seed))
    rows = sparse.hstack([design, -design, -sparse.eye_array(m)])
    cost = _runs((2 * features, 0.1 * np.abs(design.T @ observed).max()), (m, 0))
    lower = _runs((2 * features, 0), (m, -INF))
    return SparseProblem(cost, rows, observed, observed, lower, H=_diagonal((2 * features, 0), (m, 1)))


def huber(m: int, seed: int) -> SparseProblem:
    """A fit with Huber's loss to m observations, a twentieth of which are outliers."""
    random, features, each = np.random.default_rng(seed), m // 30 + 2, sparse.eye_array(m)
    design, observed = _regression(m, features, random)
    observed += 10 * random.normal(size=m) * (random.random(m) < 0.05)
    cost, lower = _runs((features + m, 0), (2 * m, 1)), _runs((features + m, -INF), (2 * m, 0))
    squares = _diagonal((features, 0), (m, 1), (2 * m, 0))
    return SparseProblem(
        cost, sparse.hstack([design, -each, -each, each]), observed, observed, lower, H=squares
    )


def trend(n: int, seed: int) -> SparseProblem:
    """Trend filtering: a piecewise linear fit to n observations, by a penalty on its second differences."""
    random, each = np.random.default_rng(seed), sparse.eye_array(n - 2)
    slopes = np.repeat(random.normal(size=n // 100 + 1), 100)[:n]
    observed = 0.05 * np.cumsum(slopes) + random.normal(size=n)
    rows, lower = sparse.hstack([_differences(n, 2), -each, each]), _runs((n, -INF), (2 * n - 4, 0))
    cost = np.r_[-observed, np.full(2 * n - 4, 50.0)]
    return SparseProblem(cost, rows, 0, 0, lower, H=_diagonal((n, 1), (2 * n - 4, 0)))


def flow(n: int, seed: int) -> SparseProblem:
    """A flow with congestion costs and capacities, on a square grid with about n arcs."""
    random, side = np.random.default_rng(seed), max(round((n / 4) ** 0.5), 2)
    line, each = _differences(side), sparse.eye_array(side)
    edges = sparse.vstack([sparse.kron(each, line), sparse.kron(line, each)]).T
    arcs = sparse.hstack([edges, -edges])
    count = arcs.shape[1]
    supply = arcs @ (random.random(count) * (random.random(count) < 0.3))
    congestion = sparse.diags_array(random.uniform(0.1, 2, count))
    return SparseProblem(random.random(count), arcs, supply, supply, 0, 1, congestion)


def dispatch(n: int, seed: int) -> SparseProblem:
    """Hourly output of 20 generators with ramp limits, half with quadratic costs, in about n variables."""
    random, plants, hours = np.random.default_rng(seed), 20, max(n // 20, 2)
    capacity, each = random.uniform(50, 500, plants), sparse.eye_array(hours)
    demand = capacity.sum() * (
        0.55 + 0.25 * np.sin(np.arange(hours) * np.pi / 12) + 0.03 * random.random(hours)
    )
    ramps = np.tile(0.15 * capacity, hours - 1)
    changes = sparse.kron(_differences(hours), sparse.eye_array(plants))
    rows = sparse.vstack([sparse.kron(each, np.ones((1, plants))), changes])
    curvature = np.tile(random.uniform(0.005, 0.05, plants) * (np.arange(plants) % 2), hours)
    cost, upper = np.tile(random.uniform(10, 60, plants), hours), np.tile(capacity, hours)
    bounds = np.r_[demand, -ramps], np.r_[demand, ramps], 0, upper
    return SparseProblem(cost, rows, *bounds, sparse.diags_array(curvature))


FAMILIES: dict[Callable[[int, int], SparseProblem], int] = {
    isotonic: 10_000,
    obstacle: 4_900,
    support_vectors: 3_000,
    control: 6_400,
    portfolio: 5_000,
    lasso: 3_000,
    huber: 3_000,
    trend: 5_000,
    flow: 10_000,
    dispatch: 6_000,
}
"""Each generator, with a middling size."""
