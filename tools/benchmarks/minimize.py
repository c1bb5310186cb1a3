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


def _necklace(n: int, rng: np.random.Generator) -> Call:
    """A chain of unequal beads on slack strings, with a constraint of its own for each string."""
    beads = n // 2
    gravity = np.concatenate((np.zeros(beads), rng.uniform(0.5, 2.0, beads)))
    lengths = rng.uniform(1.1, 1.5, beads + 1)

    def string(k: int) -> dict[str, Any]:
        ends = np.zeros((2, 2 * beads))
        for bead, sign in ((k - 1, -1.0), (k, 1.0)):
            if 0 <= bead < beads:
                ends[0, bead] = ends[1, beads + bead] = sign
        hook = np.array([(beads + 1.0) * (k == beads), 0.0])
        return {
            "type": "ineq",
            "fun": lambda x: lengths[k] ** 2 - np.square(ends @ x + hook).sum(),
            "jac": lambda x: -2.0 * (ends @ x + hook) @ ends,
        }

    start = np.concatenate((np.arange(1.0, beads + 1), np.zeros(beads)))
    strings = [string(k) for k in range(beads + 1)]
    return {"fun": lambda x: gravity @ x, "jac": lambda x: gravity, "x0": start, "constraints": strings}


def _control(n: int, rng: np.random.Generator) -> Call:
    """Steering a state with a cubic drift along a track: one nonlinear equality for each step in time."""
    steps = n // 2
    h, track = 4.0 / steps, np.sin(np.linspace(0.0, rng.uniform(3.0, 6.0), steps))
    behind = np.eye(steps) - np.eye(steps, k=-1)

    def drift(x: Vector) -> Vector:
        y, u = x[:steps], x[steps:]
        return np.asarray(np.diff(y, prepend=1.0) + h * (y**3 - u))

    def drift_jacobian(x: Vector) -> Matrix:
        return np.hstack((behind + np.diag(3.0 * h * x[:steps] ** 2), -h * np.eye(steps)))

    weights, target = np.repeat([h, 0.1 * h], steps), np.concatenate((track, np.zeros(steps)))
    return {
        "fun": lambda x: weights @ (x - target) ** 2,
        "jac": lambda x: 2.0 * weights * (x - target),
        "x0": np.zeros(2 * steps),
        "bounds": [(None, None)] * steps + [(-1.0, 1.0)] * steps,
        "constraints": [{"type": "eq", "fun": drift, "jac": drift_jacobian}],
    }


def _spins(n: int, rng: np.random.Generator) -> Call:
    """n / 3 unit vectors in a field, each drawn towards its neighbour."""
    count = n // 3
    field, owners = 1.0 + rng.normal(size=3 * count), np.kron(np.eye(count), np.ones(3))
    coupling = 0.3 * (np.eye(3 * count, k=3) + np.eye(3 * count, k=-3))
    return {
        "fun": lambda x: -(field + 0.5 * coupling @ x) @ x,
        "jac": lambda x: -(field + coupling @ x),
        "x0": rng.uniform(0.2, 1.0, 3 * count),
        "constraints": [
            {"type": "eq", "fun": lambda x: owners @ x**2 - 1.0, "jac": lambda x: 2 * owners * x}
        ],
    }


def _enclosing_ball(n: int, rng: np.random.Generator) -> Call:
    """The least ball around 2 n points. The last variable is the square of its radius."""
    points, last = rng.normal(size=(2 * n, n - 1)), np.eye(n)[-1]
    inside = {
        "type": "ineq",
        "fun": lambda x: x[-1] - np.square(x[:-1] - points).sum(axis=1),
        "jac": lambda x: np.column_stack((2.0 * (points - x[:-1]), np.ones(2 * n))),
    }
    return {"fun": lambda x: x[-1], "jac": lambda x: last, "x0": np.ones(n), "constraints": [inside]}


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
    _necklace,
    _control,
    _spins,
    _enclosing_ball,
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
    yield Comparison("minimize, n = 10 to 120", "SLSQP", 0.7, cases)
    cases = [_case(f"{name} {n}", call | {"tol": 1e-9}) for (name, n), call in calls.items()]
    yield Comparison("minimize, n = 10 to 120, both with tol = 1e-9", "SLSQP", 0.7, cases)
    cases = [_case(f"{name} {n}", _without_derivatives(call)) for (name, n), call in calls.items() if n <= 60]
    yield Comparison("minimize without derivatives, n = 10 to 60", "SLSQP", 0.7, cases)
