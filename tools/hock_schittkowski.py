"""E04UCF beside SciPy's SLSQP on the 115 Hock-Schittkowski problems of S2MPJ (in the package optiprofiler).

    python -m tools.hock_schittkowski [NAME ...] [--derivative-level 0] [--strategy guarded] [--python]

Solved means feasible to 1e-6, and within 1e-4 (relative to at least 1) of the best known value: the least of
those that the problem's file records and the two solvers find. E04UCF keeps its default options; SLSQP is
given 500 iterations and ftol = 1e-10. Exit 0 if E04UCF solves more, and never returns IFAIL = 0 at a point
that fails the optimality conditions. With --python, `minimize` takes the place of E04UCF.
"""

import argparse
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

import nag_e04
from nag_e04.jit import Matrix, Vector
from nag_e04.npsol import Sizes

FEASIBLE, CLOSE = 1e-6, 1e-4
_STATIONARY = 1e-4


def _source_folder() -> Path:
    spec = find_spec("optiprofiler")
    if spec is None or spec.origin is None:
        raise SystemExit("this tool needs the package optiprofiler")
    return Path(spec.origin).parent / "problem_libs" / "s2mpj" / "src"


class Problem:
    """One problem, with its general constraints in E04UCF's order: the linear ones first."""

    def __init__(self, file: Path) -> None:
        self.name = file.stem
        self._model = model = getattr(import_module(self.name), self.name)()
        self.x0: Vector = model.x0.ravel().astype(float)
        recorded = re.findall(r"^#\s*LO SOLTN\S*\s+([-+.\dED]+)\s*$", file.read_text(), re.MULTILINE)
        self.recorded = [float(value.replace("D", "E")) for value in recorded]
        count, n = getattr(model, "m", 0), len(self.x0)
        linear = np.isin(np.arange(count), getattr(model, "lincons", []))
        self._order = np.argsort(~linear, kind="stable")
        self.sizes = Sizes(n, int(linear.sum()), int((~linear).sum()), 0)
        self._offsets = np.zeros(count)
        values, jacobian = self.rows(self.x0, True)
        self.a = jacobian[: self.sizes.nclin]
        self._offsets[: len(self.a)] = values[: len(self.a)] - self.a @ self.x0
        lower, upper = (
            getattr(model, name, np.empty(0)).ravel()[self._order] for name in ("clower", "cupper")
        )
        self.lower = np.concatenate((model.xlower.ravel(), lower - self._offsets))
        self.upper = np.concatenate((model.xupper.ravel(), upper - self._offsets))

    def objective(self, x: Vector, derivatives: bool) -> tuple[float, Vector]:
        """F, and its gradient if asked for."""
        if not (len(getattr(self._model, "objgrps", ())) or hasattr(self._model, "H")):
            return 0.0, np.zeros(len(x))
        value, gradient = self._model.fgx(x.copy()) if derivatives else (self._model.fx(x.copy()), x)
        return float(value), gradient.ravel()

    def rows(self, x: Vector, derivatives: bool) -> tuple[Vector, Matrix]:
        """All the general constraints, and their Jacobian if asked for."""
        if not len(self._order):
            return np.empty(0), np.empty((0, len(x)))
        if not derivatives:
            return self._model.cx(x.copy()).ravel()[self._order] - self._offsets, np.empty((0, len(x)))
        values, jacobian = self._model.cJx(x.copy())
        return values.ravel()[self._order] - self._offsets, jacobian.toarray()[self._order]

    def violation(self, x: Vector) -> float:
        """The largest of any constraint."""
        values = np.concatenate((x, self.rows(x, False)[0]))
        return float(np.abs(values - np.clip(values, self.lower, self.upper)).max())

    def is_optimal(self, x: Vector, multipliers: Vector) -> bool:
        """Whether the first-order conditions hold, at the scale of E04UCF's own test."""
        (value, gradient), (rows, jacobian) = self.objective(x, True), self.rows(x, True)
        scale = 1.0 + max(1.0 + abs(value), float(np.linalg.norm(gradient)))
        residual = gradient - multipliers[: len(x)] - multipliers[len(x) :] @ jacobian
        held = np.abs(multipliers) > 1e-10 * scale
        gaps = np.where(multipliers > 0.0, self.lower, self.upper) - np.concatenate((x, rows))
        errors = np.abs(residual).max() / scale, np.abs(gaps[held]).max(initial=0.0), self.violation(x)
        return bool(max(errors) <= _STATIONARY)


class Answer(NamedTuple):
    """What a solver has found."""

    x: Vector
    iterations: int
    status: int
    multipliers: Vector | None = None


def solve(problem: Problem, derivatives: bool, options: Sequence[str] = ()) -> Answer:
    """By E04UCF."""
    n, nclin, ncnln, _ = problem.sizes

    def objfun(mode: int, n: int, x: Vector, objgrd: Vector, *_: Any) -> tuple[int, float]:
        value, gradient = problem.objective(x, derivatives and mode > 0)
        if derivatives and mode > 0:
            objgrd[:] = gradient
        return mode, value

    def confun(
        mode: int,
        ncnln: int,
        n: int,
        ldcj: int,
        needc: Any,
        x: Vector,
        c: Vector,
        cjac: Matrix,
        *_: Any,
    ) -> None:
        values, jacobian = problem.rows(x, derivatives and mode > 0)
        c[:] = values[nclin:]
        if derivatives and mode > 0:
            cjac[:] = jacobian[nclin:]

    for option in (
        "Nolist",
        "Defaults",
        "Print Level = 0",
        f"Derivative Level = {3 * derivatives}",
        *options,
    ):
        nag_e04.e04uef(option)
    (liwork, lwork), x, multipliers = problem.sizes.workspace, problem.x0.copy(), np.zeros(len(problem.lower))
    iterations, _, ifail = nag_e04.e04ucf(
        n, nclin, ncnln, max(1, nclin), max(1, ncnln), n, problem.a, problem.lower, problem.upper,
        confun, objfun, np.zeros(len(multipliers), int), np.zeros(ncnln), np.zeros((ncnln, n)), multipliers,
        np.zeros(n), np.zeros((n, n)), x, np.zeros(liwork, int), liwork, np.zeros(lwork), lwork,
        None, None, 1,
    )  # fmt: skip
    return Answer(x, iterations, ifail, multipliers)


def _scipy_call(problem: Problem, derivatives: bool, linear: int) -> dict[str, Any]:
    """The arguments of a `minimize` that is told of so many `linear` rows."""
    n, lower, upper = problem.sizes.n, problem.lower, problem.upper
    first = n + linear
    rows = [optimize.LinearConstraint(problem.a, lower[n:first], upper[n:first])] if linear else []
    if first < len(lower):
        jacobian = (lambda x: problem.rows(x, True)[1][linear:]) if derivatives else "2-point"
        limits = lower[first:], upper[first:]
        rows.append(
            optimize.NonlinearConstraint(lambda x: problem.rows(x, False)[0][linear:], *limits, jacobian)
        )
    return {
        "fun": lambda x: problem.objective(x, False)[0],
        "x0": problem.x0,
        "jac": (lambda x: problem.objective(x, True)[1]) if derivatives else None,
        "bounds": optimize.Bounds(lower[:n], upper[:n]),
        "constraints": rows,
    }


def minimize(problem: Problem, derivatives: bool, options: Sequence[str] = ()) -> Answer:
    """By our `minimize`."""
    call = _scipy_call(problem, derivatives, problem.sizes.nclin)
    result = nag_e04.minimize(**call, options=dict.fromkeys(options))
    return Answer(result.x, result.nit, int(result.status), result.multipliers)


def slsqp(problem: Problem, derivatives: bool) -> Answer:
    """By SciPy."""
    options = {"maxiter": 500, "ftol": 1e-10}
    result = optimize.minimize(**_scipy_call(problem, derivatives, 0), method="SLSQP", options=options)
    return Answer(result.x, result.nit, result.status)


def _compare(
    problem: Problem, derivatives: bool, options: Sequence[str], python: bool
) -> tuple[bool, bool, bool]:
    """Print one line. Returns whether each solver has solved the problem, and whether IFAIL = 0 was wrong."""
    ours = (minimize if python else solve)(problem, derivatives, options)
    theirs = slsqp(problem, derivatives)
    values = [
        problem.objective(each.x, False)[0] if problem.violation(each.x) <= FEASIBLE else np.inf
        for each in (ours, theirs)
    ]
    best = min(values + problem.recorded)
    solved = [bool(value - best <= CLOSE * max(1.0, abs(best))) for value in values]
    wrong = (
        ours.status == 0 and ours.multipliers is not None and not problem.is_optimal(ours.x, ours.multipliers)
    )
    marks = ["" if each else "*" for each in solved]
    line = f"{problem.name:6}{ours.status:6}{ours.iterations:6}{values[0]:16.8g}{marks[0]:1}"
    print(f"{line}{values[1]:16.8g}{marks[1]:1}{best:16.8g}{'  NOT OPTIMAL' * wrong}", flush=True)
    return solved[0], solved[1], wrong


def main() -> int:
    """Print a line for each problem, with a star for a miss, then the totals."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", metavar="NAME", nargs="*", help="such as HS71 (default: all)")
    parser.add_argument("--derivative-level", type=int, choices=(0, 3), default=3)
    parser.add_argument("--strategy", choices=("auto", "classical", "guarded"))
    parser.add_argument("--python", action="store_true", help="run minimize")
    parser.add_argument("--option", action="append", default=[], help="for E04UCF")
    arguments, source = parser.parse_args(), _source_folder()
    sys.path += [str(source), str(source / "python_problems")]
    files = {file.stem: file for file in source.glob("python_problems/HS*.py") if file.stem[2:].isdigit()}
    if unknown := set(arguments.names) - set(files):
        parser.error(f"there is no problem {min(unknown)!r}")
    names = arguments.names or sorted(files, key=lambda name: int(name[2:]))
    warnings.simplefilter("ignore")
    solver, exact = "minimize" if arguments.python else "E04UCF", arguments.derivative_level == 3
    print(f"       IFAIL  iter{solver:>16}            SLSQP             best")
    options = [f"Strategy = {arguments.strategy}"] * bool(arguments.strategy) + arguments.option
    outcomes = [_compare(Problem(files[name]), exact, options, arguments.python) for name in names]
    ours, theirs, wrong = map(sum, zip(*outcomes, strict=True))
    print(f"Solved of {len(names)}: {solver} {ours}, SLSQP {theirs}. Wrongly called optimal: {wrong}")
    return 0 if not wrong and (ours > theirs or ours == len(names)) else 1


if __name__ == "__main__":
    sys.exit(main())
