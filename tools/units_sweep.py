"""Pose easy problems in other units, and count right answers, honest failures and false verdicts.

    python -m tools.units_sweep [FUNCTION ...] [--problems N] [--first SEED]

Each problem is built around its solution, so the truth needs no solver. Its variables are then rescaled by up
to 1e7 either way (1e12 if it is nonlinear), its rows by 1e6 and its objective by 1e10.
"""

import argparse
import sys
from collections import Counter
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

import nag_e04
from nag_e04.hints import Reals
from nag_e04.machine import ROOT_EPS

RIGHT, GAVE_UP, FALSE = "right", "gave up", "FALSE"
_VERDICTS = ("optimal", "infeasible", "unbounded")


class Plain(NamedTuple):
    """Minimise |R x|^2 / 2 + c'x subject to lower <= (x, A x) <= upper. All numbers are near 1."""

    root: Reals
    cost: Reals
    matrix: Reals
    lower: Reals
    upper: Reals
    x: Reals
    """A solution, if `truth` is "optimal"."""
    truth: str

    def objective(self, x: Reals) -> float:
        return float(np.square(self.root @ x).sum() / 2 + self.cost @ x)

    def violations(self, x: Reals) -> Reals:
        values = np.r_[x, self.matrix @ x]
        return np.asarray(np.maximum(np.maximum(self.lower - values, values - self.upper), 0.0))


class Units(NamedTuple):
    """The user's x is the plain one times `variables`; likewise the rows and the objective."""

    variables: Reals
    rows: Reals
    objective: float


def plain_problem(rng: Any, curvature: float, truths: tuple[str, ...] = _VERDICTS) -> Plain:
    """`curvature` is the number of rows of R over that of the variables."""
    n, m = int(rng.integers(2, 11)), int(rng.integers(1, 9))
    truth = str(rng.choice(truths)) if rng.random() < 0.3 else "optimal"
    matrix = rng.normal(size=(m, n)) * (rng.random((m, n)) < rng.choice([0.5, 1.0]))
    root, x = rng.normal(size=(int(curvature * n), n)), rng.uniform(0.5, 2, n) * rng.choice([-1, 1, 1], n)
    x[rng.random(n) < 0.2] = 0.0
    ray = rng.normal(size=n)
    if truth == "unbounded":
        root -= np.outer(root @ ray, ray) / (ray @ ray)
    values = np.r_[x, matrix @ x]
    side = rng.choice([0, 0, 0, 1, -1, 2], n + m)  # inactive, at the lower or the upper bound, an equality
    side[:n][side[:n] == 2] = 1
    room = np.where(rng.random((2, n + m)) < 0.5, np.inf, rng.uniform(0.5, 3, (2, n + m)))
    lower = values - np.where(side > 0, 0.0, room[0])
    upper = values + np.where((side == -1) | (side == 2), 0.0, room[1])
    y = np.sign(side) * rng.uniform(0.5, 2, n + m)
    cost = y[:n] + matrix.T @ y[n:] - root.T @ root @ x
    if truth == "unbounded":
        rates = np.r_[ray, matrix @ ray]
        lower[rates < 0], upper[rates > 0] = -np.inf, np.inf
        cost -= ray * (cost @ ray / (ray @ ray) + 1 / np.linalg.norm(ray))
    if truth == "infeasible":  # two rows, and a mixture of them that asks for too much
        pair, weights = rng.normal(size=(2, n)), rng.uniform(0.5, 2, 2)
        matrix = np.r_[matrix, pair, [weights @ pair]]
        lower, upper = (
            np.r_[lower, -np.inf, -np.inf, weights @ pair @ x + 0.5],
            np.r_[upper, pair @ x, np.inf],
        )
    return Plain(root, cost, matrix, lower, upper, x, truth)


def other_units(rng: Any, plain: Plain, digits: float) -> Units:
    """Half of the time the variables share one unit, and so do the rows."""
    sizes = (1, 1) if rng.random() < 0.5 else plain.matrix.shape
    variables, rows = 10 ** rng.uniform(-digits, digits, sizes[1]), 10 ** rng.uniform(-6, 6, sizes[0])
    return Units(
        np.resize(variables, len(plain.x)), np.resize(rows, len(plain.matrix)), 10 ** rng.uniform(-10, 10)
    )


def _posed(plain: Plain, units: Units) -> SimpleNamespace:
    d, r, f = units
    n, each, root = len(d), np.r_[d, r], np.sqrt(f) * plain.root / d
    a, lower, upper = r[:, None] * plain.matrix / d, plain.lower * each, plain.upper * each
    equal = lower[n:] == upper[n:]
    below, above = np.isfinite(upper[n:]) & ~equal, np.isfinite(lower[n:]) & ~equal
    split = np.r_[a[below], -a[above]], np.r_[upper[n:][below], -lower[n:][above]], a[equal], lower[n:][equal]
    return SimpleNamespace(
        n=n,
        root=root,
        cost=f * plain.cost / d,
        a=a,
        lower=lower,
        upper=upper,
        dense=(*split, lower[:n], upper[:n]),
    )


def _grade(
    plain: Plain, units: Units, result: Any, objective: Callable[[Reals], float], slack: float = 0.0
) -> str:
    """`slack` is an absolute tolerance in the user's units, within which a violation is no fault."""
    status = "optimal" if result.success else str(result.status)
    if status not in _VERDICTS:
        return GAVE_UP
    if status != "optimal":
        return RIGHT if status == plain.truth else FALSE
    x, n, d = result.x / units.variables, len(plain.x), units.variables
    excused = slack / np.r_[d, units.rows]
    inside = slack or ((plain.lower[:n] * d <= result.x) & (result.x <= plain.upper[:n] * d)).all()
    violations = plain.violations(x)
    if not (inside and (violations <= 1e-6 * (1 + abs(x).max()) + excused).all()):
        return FALSE
    if slack and violations.max() > 1e-7 and plain.truth != "unbounded":
        return RIGHT if plain.truth == "infeasible" or objective(x) < objective(plain.x) + 1e-5 else GAVE_UP
    error = abs(objective(x) - objective(plain.x)) / (1 + abs(objective(plain.x)))
    return RIGHT if plain.truth == "optimal" and error <= 1e-5 else FALSE


def _linear(function: str, rng: Any) -> str:
    curvature = {"solve_lp": [0], "solve_ls": [2], "solve_qp": [0.5, 2]}.get(function, [0, 0.5, 2])
    share = float(rng.choice(curvature))
    plain = plain_problem(rng, share, _VERDICTS if share < 1 else _VERDICTS[:2])
    units = other_units(rng, plain, 7)
    p = _posed(plain, units)
    n, hessian = p.n, p.root.T @ p.root
    if function == "solve_lp":
        result = nag_e04.solve_lp(p.cost, *p.dense)
    elif function == "solve_qp":
        result = nag_e04.solve_qp(hessian, p.cost, *p.dense)
    elif function == "solve_ls":
        observations = np.linalg.lstsq(plain.root.T, -plain.cost)[0] * np.sqrt(units.objective)
        result = nag_e04.solve_ls(p.root, observations, *p.dense)
    elif function == "solve":
        bounds = p.lower[n:], p.upper[n:], p.lower[:n], p.upper[:n]
        result = nag_e04.solve(nag_e04.SparseProblem(p.cost, p.a, *bounds, hessian))
    else:
        return _grade(plain, units, _e04ncf(p, hessian), plain.objective, slack=2 * ROOT_EPS)
    return _grade(plain, units, result, plain.objective)


def _e04ncf(p: SimpleNamespace, hessian: Reals) -> SimpleNamespace:
    (rows, n), x = p.a.shape, np.zeros(p.n)
    for option in ("Nolist", "Defaults", "Print Level = 0", "Problem Type = QP2"):
        nag_e04.e04nef(option)
    states, work = np.zeros(n + rows, np.int64), np.zeros(2 * n * n + 10 * n + 6 * rows)
    bounds = p.lower.clip(-1e20, 1e20), p.upper.clip(-1e20, 1e20)
    ifail = nag_e04.e04ncf(
        n, n, rows, rows, n, p.a, *bounds, p.cost, states, np.zeros(n, np.int64), x, hessian, np.zeros(n),
        np.zeros(n + rows), np.zeros(n, np.int64), n, work, len(work), 1,
    ).ifail  # fmt: skip
    return SimpleNamespace(x=x, success=ifail < 2, status={2: "unbounded", 3: "infeasible"}.get(ifail))


def _nonlinear(function: str, rng: Any) -> str:
    """Bends that are flat at the solution make the problem nonlinear, and keep it convex near the start."""
    plain = plain_problem(rng, 2, _VERDICTS[:2])
    units = other_units(rng, plain, 12)
    p, (d, r, f), n = _posed(plain, units), units, len(plain.x)
    observations = np.linalg.lstsq(plain.root.T, -plain.cost)[0]
    centre, exact = plain.x + rng.uniform(-0.5, 0.5, n), rng.random() < 0.5
    radius = np.square(plain.x - centre).sum() + rng.choice([0.0, 4.0])

    def residuals(x: Reals) -> Reals:
        return np.concatenate((plain.root @ x - observations, np.sinh(x - plain.x)))

    def jacobian(x: Reals) -> Reals:
        return np.vstack((plain.root, np.diag(np.cosh(x - plain.x))))

    def objective(x: Reals) -> float:
        return float(np.square(residuals(x)).sum() / 2)

    ball: dict[str, Any] = {
        "type": "ineq",
        "fun": lambda u: r[0] * (radius - np.square(u / d - centre).sum()),
    }
    if exact:
        ball["jac"] = lambda u: -2 * r[0] * (u / d - centre) / d
    from scipy.optimize import Bounds, LinearConstraint

    start = (plain.x + rng.uniform(-1, 1, n)) * d
    given = {
        "bounds": Bounds(p.lower[:n], p.upper[:n]),
        "constraints": [LinearConstraint(p.a, p.lower[n:], p.upper[n:]), ball][: int(rng.integers(1, 3))],
    }
    if function == "minimize":
        gradient = (lambda u: f * jacobian(u / d).T @ residuals(u / d) / d) if exact else None
        result = nag_e04.minimize(lambda u: f * objective(u / d), start, jac=gradient, **given)
    else:
        slopes = (lambda u: np.sqrt(f) * jacobian(u / d) / d) if exact else None
        result = nag_e04.least_squares(lambda u: np.sqrt(f) * residuals(u / d), start, jac=slopes, **given)
    if result.success and len(given["constraints"]) == 2 and ball["fun"](result.x) < -1e-6 * r[0]:
        return FALSE
    return _grade(plain, units, result, objective)


FUNCTIONS = dict.fromkeys(("solve_lp", "solve_qp", "solve_ls", "solve", "e04ncf"), _linear) | dict.fromkeys(
    ("minimize", "least_squares"), _nonlinear
)


def sweep(function: str, seeds: range) -> dict[int, str]:
    """The grade of each problem."""
    with np.errstate(over="ignore", invalid="ignore"):
        return {seed: FUNCTIONS[function](function, np.random.default_rng(seed)) for seed in seeds}


def main() -> int:
    """Exit 0 if no verdict is false and 99% of each function's answers are right."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("functions", metavar="FUNCTION", nargs="*", help=", ".join(FUNCTIONS))
    parser.add_argument("--problems", type=int, default=2000, help="for each function")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments, passed = parser.parse_args(), True
    if unknown := set(arguments.functions) - set(FUNCTIONS):
        parser.error(f"there is no function {min(unknown)!r}")
    for function in arguments.functions or FUNCTIONS:
        grades = sweep(function, range(arguments.first, arguments.first + arguments.problems))
        counts = Counter(grades.values())
        print(f"{function}: " + ", ".join(f"{counts[grade]} {grade}" for grade in (RIGHT, GAVE_UP, FALSE)))
        for grade in (GAVE_UP, FALSE):
            if counts[grade]:
                print(
                    f"    {grade}: seeds",
                    *[seed for seed in grades if grades[seed] == grade][:20],
                    flush=True,
                )
        passed &= not counts[FALSE] and counts[RIGHT] >= 0.99 * len(grades)
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
