"""E04UPF beside MINPACK on NIST's nonlinear regressions, from both starts.

    python -m tools.nist_nonlinear FOLDER [--strategy guarded] [--python] [--option STRING]...

FOLDER holds the .dat files of the NIST Statistical Reference Datasets. A run counts if it gets four digits
of every certified parameter. Exit 0 if E04UPF does so at least as often as MINPACK. With --python,
`curve_fit` takes the place of E04UPF. It gets no Jacobian, and its standard errors must have two digits too.
"""

import argparse
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy import exp, pi

import nag_e04
from nag_e04.jit import Matrix, Vector

Model = Callable[[Any, Any], Any]
DIGITS = 4.0


def _rational(b: Any, x: Any) -> Any:
    top = len(b) // 2 + 1
    return np.polyval(b[:top][::-1], x) / (1 + x * np.polyval(b[top:][::-1], x))


def _seasons(b: Any, x: Any) -> Any:
    cycles = (12, b[1], b[2]), (b[3], b[4], b[5]), (b[6], b[7], b[8])
    return b[0] + sum(
        c * np.cos(2 * pi * x / period) + s * np.sin(2 * pi * x / period) for period, c, s in cycles
    )


def _peaks(b: Any, x: Any) -> Any:
    return b[0] * exp(-b[1] * x) + sum(b[k] * exp(-(((x - b[k + 1]) / b[k + 2]) ** 2)) for k in (2, 5))


_MODELS: dict[str, Model] = {
    "Bennett5": lambda b, x: b[0] * (b[1] + x) ** (-1 / b[2]),
    "BoxBOD Misra1a": lambda b, x: b[0] * (1 - exp(-b[1] * x)),
    "Chwirut1 Chwirut2": lambda b, x: exp(-b[0] * x) / (b[1] + b[2] * x),
    "DanWood": lambda b, x: b[0] * x ** b[1],
    "ENSO": _seasons,
    "Eckerle4": lambda b, x: b[0] / b[1] * exp(-0.5 * ((x - b[2]) / b[1]) ** 2),
    "Gauss1 Gauss2 Gauss3": _peaks,
    "Hahn1 Kirby2 Thurber": _rational,
    "Lanczos1 Lanczos2 Lanczos3": lambda b, x: sum(b[k] * exp(-b[k + 1] * x) for k in (0, 2, 4)),
    "MGH09": lambda b, x: b[0] * (x**2 + x * b[1]) / (x**2 + x * b[2] + b[3]),
    "MGH10": lambda b, x: b[0] * exp(b[1] / (x + b[2])),
    "MGH17": lambda b, x: b[0] + b[1] * exp(-x * b[3]) + b[2] * exp(-x * b[4]),
    "Misra1b": lambda b, x: b[0] * (1 - (1 + b[1] * x / 2) ** -2),
    "Misra1c": lambda b, x: b[0] * (1 - (1 + 2 * b[1] * x) ** -0.5),
    "Misra1d": lambda b, x: b[0] * b[1] * x / (1 + b[1] * x),
    "Nelson": lambda b, x: b[0] - b[1] * x[0] * exp(-b[2] * x[1]),
    "Rat42": lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)),
    "Rat43": lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)) ** (1 / b[3]),
    "Roszman1": lambda b, x: b[0] - b[1] * x - np.arctan(b[2] / (x - b[3])) / pi,
}
MODELS = {name: model for names, model in _MODELS.items() for name in names.split()}


class Regression(NamedTuple):
    """One data set."""

    name: str
    starts: Matrix
    certified: Vector
    x: Any
    y: Vector

    def residuals(self, b: Any) -> Any:
        """The model less the data."""
        with np.errstate(all="ignore"):
            return MODELS[self.name](b, self.x) - self.y

    def jacobian(self, b: Vector) -> Matrix:
        """Exact to rounding, by the complex step."""
        with np.errstate(all="ignore"):
            return np.array([self.residuals(b + 1e-100j * unit).imag * 1e100 for unit in np.eye(len(b))]).T

    def digits(self, b: Vector) -> float:
        """The correct figures of the worst parameter."""
        return float(-np.log10(np.abs(b / self.certified - 1).max() + 1e-11))


def read(path: Path) -> Regression:
    """A file in NIST's layout, whose data begin on line 61."""
    lines = path.read_text().splitlines()
    table = np.array([line.split()[2:5] for line in lines if re.match(r"\s*b\d+ *=", line)], float)
    y, *x = np.loadtxt(lines[60:]).T
    response = np.log(y) if path.stem == "Nelson" else y
    return Regression(path.stem, table[:, :2].T, table[:, 2], np.squeeze(x), response)


def fit(problem: Regression, start: Vector, options: Sequence[str] = ()) -> tuple[Vector, int, int]:
    """The parameters that E04UPF finds, its iterations and its IFAIL."""

    def objfun(mode: int, m: int, n: int, ldfj: int, b: Vector, f: Vector, fjac: Matrix, *_: Any) -> None:
        f[:] = problem.residuals(b)
        if mode > 0 and not differences:
            fjac[:] = problem.jacobian(b)

    differences = any(re.fullmatch(r"der.*[02]", option.strip().lower()) for option in options)
    for option in ("Nolist", "Defaults", "Print Level = 0", *options):
        nag_e04.e04urf(option)
    m, n, b = len(problem.y), len(start), start.copy()
    lwork = 20 * n + m * (n + 3)
    bounds = np.full(n, -np.inf), np.full(n, np.inf)
    iterations, _, ifail = nag_e04.e04upf(
        m, n, 0, 0, 1, 1, m, n, None, *bounds, nag_e04.e04udm, objfun, np.zeros(n, np.int64), None, None,
        np.zeros(m), np.zeros((m, n)), np.zeros(n), np.zeros((n, n)), b, np.zeros(3 * n, np.int64), 3 * n,
        np.zeros(lwork), lwork, None, None, 1,
    )  # fmt: skip
    return b, iterations, ifail


def curve_fit(problem: Regression, start: Vector, options: Sequence[str] = ()) -> tuple[Vector, int, int]:
    """As `fit`. In place of IFAIL, 1 says that the covariance is not that of J at the certified values."""
    with np.errstate(all="ignore"):
        b, covariance, details, _, _ = nag_e04.curve_fit(
            lambda x, *b: MODELS[problem.name](np.array(b), x), problem.x, problem.y, start,
            options=dict.fromkeys(options), full_output=True,
        )  # fmt: skip
    scaled, residuals = problem.jacobian(problem.certified) * problem.certified, details["fvec"]
    errors = np.linalg.norm(np.linalg.pinv(scaled), axis=1) * np.abs(problem.certified)
    errors *= np.sqrt(residuals @ residuals / (len(residuals) - len(b)))
    return b, details["result"].nit, int(not np.allclose(np.sqrt(covariance.diagonal()), errors, 1e-2, 0.0))


def minpack(problem: Regression, start: Vector) -> Vector:
    """The parameters that MINPACK finds when neither its tolerances nor its limit hold it back."""
    from scipy.optimize import least_squares

    settings = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15, "max_nfev": 10_000}
    return np.array(least_squares(problem.residuals, start, problem.jacobian, method="lm", **settings).x)


def main() -> int:
    """Print a line for each run, then the totals."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--strategy", choices=("auto", "classical", "guarded"))
    parser.add_argument("--python", action="store_true", help="run curve_fit")
    parser.add_argument("--option", action="append", default=[], help="after Major Iteration Limit = 1000")
    arguments = parser.parse_args()
    problems = [read(path) for path in sorted(arguments.folder.glob("*.dat")) if path.stem in MODELS]
    if not problems:
        parser.error(f"{arguments.folder} holds none of NIST's nonlinear data sets")
    options = [f"Strategy = {arguments.strategy}"] * bool(arguments.strategy) + arguments.option
    solver, name = (curve_fit, "curve_fit") if arguments.python else (fit, "E04UPF")
    ours = theirs = 0
    print("data set   start  IFAIL   iter  digits  MINPACK")
    for problem in problems:
        for number, start in enumerate(problem.starts, 1):
            b, iterations, ifail = solver(problem, start, ["Major Iteration Limit = 1000", *options])
            digits = problem.digits(b), problem.digits(minpack(problem, start))
            ours += digits[0] >= DIGITS and not (arguments.python and ifail)
            theirs += digits[1] >= DIGITS
            print(f"{problem.name:10} {number:5} {ifail:6} {iterations:6} {digits[0]:7.1f} {digits[1]:8.1f}")
    print(f"Four digits in {2 * len(problems)} runs: {name} {ours}, MINPACK {theirs}")
    return 0 if ours >= theirs else 1


if __name__ == "__main__":
    sys.exit(main())
