"""`minimize` beside SciPy's SLSQP, with the same Python callbacks.

Unless one is named, each solver keeps its default tolerance, of which ours is much the tighter.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize

import nag_e04
from nag_e04.jit import Matrix, Vector
from tools.timing import Case, Comparison, seconds

Call = dict[str, Any]
"""The arguments that both solvers get."""


def _rosenbrock(n: int, rng: np.random.Generator) -> Call:
    """A long curved valley, with bounds only."""
    return {"fun": optimize.rosen, "jac": optimize.rosen_der, "x0": np.zeros(n), "bounds": [(-2.0, 2.0)] * n}


def _rosenbrock_in_ball(n: int, rng: np.random.Generator) -> Call:
    """The same valley, cut short by one nonlinear inequality."""
    ball = {"type": "ineq", "fun": lambda x: 0.5 * n - x @ x, "jac": lambda x: -2.0 * x}
    return {"fun": optimize.rosen, "jac": optimize.rosen_der, "x0": np.zeros(n), "constraints": [ball]}


def _portfolio(n: int, rng: np.random.Generator) -> Call:
    """Least variance at a given return, with many bounds active. The linear constraints come as functions."""
    loadings, returns = rng.normal(size=(n, n // 2)), rng.uniform(size=n)
    covariance = loadings @ loadings.T / n + np.diag(rng.uniform(0.1, 1.0, n))
    constraints = [
        {"type": "eq", "fun": lambda x: x.sum() - 1.0, "jac": lambda x: np.ones(n)},
        {"type": "ineq", "fun": lambda x: returns @ x - 0.7, "jac": lambda x: returns},
    ]
    functions = {"fun": lambda x: x @ covariance @ x, "jac": lambda x: 2.0 * covariance @ x}
    return functions | {"x0": np.full(n, 1.0 / n), "bounds": [(0.0, 1.0)] * n, "constraints": constraints}


def _entropy(n: int, rng: np.random.Generator) -> Call:
    """The greatest entropy under n / 4 linear equalities."""
    a = rng.uniform(size=(n // 4, n))
    b = a @ rng.uniform(0.2, 2.0, n)
    functions = {"fun": lambda x: x @ np.log(x), "jac": lambda x: np.log(x) + 1.0}
    rows = optimize.LinearConstraint(a, b, b)
    return functions | {"x0": np.ones(n), "bounds": [(1e-6, None)] * n, "constraints": [rows]}


def _ellipsoids(n: int, rng: np.random.Generator) -> Call:
    """A convex quartic inside n / 2 ellipsoids."""
    weights, centres = rng.uniform(0.5, 1.5, (n // 2, n)), 0.3 * rng.normal(size=(n // 2, n))
    target = 2.0 * rng.normal(size=n)
    inside = {
        "type": "ineq",
        "fun": lambda x: 0.5 * n - (weights * (x - centres) ** 2).sum(axis=1),
        "jac": lambda x: -2.0 * weights * (x - centres),
    }
    return {
        "fun": lambda x: ((x - target) ** 2 + 0.1 * x**4).sum(),
        "jac": lambda x: 2.0 * (x - target) + 0.4 * x**3,
        "x0": np.zeros(n),
        "constraints": [inside],
    }


def _chain(n: int, rng: np.random.Generator) -> Call:
    """A hanging chain of n / 2 + 1 links, each a nonlinear equality."""
    joints = n // 2
    differences = np.eye(joints + 1, joints) - np.eye(joints + 1, joints, -1)
    far_end, length = np.eye(joints + 1)[-1] * joints, 1.3 * joints / (joints + 1)

    def links(x: Vector) -> tuple[Vector, Vector]:
        return differences @ x[:joints] + far_end, differences @ x[joints:]

    def stretch(x: Vector) -> Vector:
        across, down = links(x)
        return across**2 + down**2 - length**2

    def stretch_jacobian(x: Vector) -> Matrix:
        return np.hstack([2.0 * part[:, None] * differences for part in links(x)])

    along, gravity = np.arange(1, joints + 1) / (joints + 1), np.repeat([0.0, 1.0], joints)
    return {
        "fun": lambda x: gravity @ x,
        "jac": lambda x: gravity,
        "x0": joints * np.concatenate((along, along * (along - 1.0))),
        "constraints": [{"type": "eq", "fun": stretch, "jac": stretch_jacobian}],
    }


def _without_derivatives(call: Call) -> Call:
    constraints = [
        {**each, "jac": None} if isinstance(each, dict) else each for each in call.get("constraints", ())
    ]
    return call | {"jac": None, "constraints": constraints}


PROBLEMS: tuple[Callable[[int, np.random.Generator], Call], ...] = (
    _rosenbrock,
    _rosenbrock_in_ball,
    _portfolio,
    _entropy,
    _ellipsoids,
    _chain,
)


def _case(name: str, call: Call) -> Case:
    ours = partial(nag_e04.minimize, **call)
    theirs = partial(optimize.minimize, **call, method="SLSQP", options={"maxiter": 5000})
    mine, peer = ours(), theirs()
    if not (mine.success and mine.fun <= peer.fun + 1e-5 * (1.0 + abs(peer.fun))):
        raise AssertionError(f"{name}: {mine.status} at {mine.fun}, where SLSQP has {peer.fun}")
    return Case(f"{name}, {mine.nit}/{peer.nit} its", seconds(ours), seconds(theirs))


def run(quick: bool) -> Iterator[Comparison]:
    """At the default tolerances, at the same one, and without derivatives."""
    calls = {
        (make.__name__.strip("_"), n): make(n, np.random.default_rng(n))
        for make in PROBLEMS
        for n in ((10, 40) if quick else (10, 30, 60, 120))
    }
    cases = [_case(f"{name} {n}", call) for (name, n), call in calls.items()]
    yield Comparison("minimize, n = 10 to 120", "SLSQP", 1.0, cases)
    cases = [_case(f"{name} {n}", call | {"tol": 1e-9}) for (name, n), call in calls.items()]
    yield Comparison("minimize, n = 10 to 120, both with tol = 1e-9", "SLSQP", 1.0, cases)
    cases = [_case(f"{name} {n}", _without_derivatives(call)) for (name, n), call in calls.items() if n <= 60]
    yield Comparison("minimize without derivatives, n = 10 to 60", "SLSQP", 1.0, cases)
