"""The callbacks of the SQP example programs: problems 57 and 71 of Hock and Schittkowski (1981)."""

import math
from typing import Any

from nag_e04.jit import IntVector, Matrix, Vector

# Problem 57 fits the chlorine left in a product after so many weeks.
WEEKS = (
    8, 8, 10, 10, 10, 10, 12, 12, 12, 12, 14, 14, 14, 16, 16, 16, 18, 18, 20, 20, 20, 22,
    22, 22, 24, 24, 24, 26, 26, 26, 28, 28, 30, 30, 30, 32, 32, 34, 36, 36, 38, 38, 40, 42,
)  # fmt: skip
CHLORINE = (
    0.49, 0.49, 0.48, 0.47, 0.48, 0.47, 0.46, 0.46, 0.45, 0.43, 0.45, 0.43, 0.43, 0.44, 0.43,
    0.43, 0.46, 0.45, 0.42, 0.42, 0.43, 0.41, 0.41, 0.40, 0.42, 0.40, 0.40, 0.41, 0.40, 0.41,
    0.41, 0.40, 0.40, 0.40, 0.38, 0.41, 0.40, 0.40, 0.41, 0.38, 0.40, 0.40, 0.39, 0.39,
)  # fmt: skip
_LARGEST_EXPONENT = 709.0


def _decay(rate: float, i: int) -> float:
    exponent = -rate * (WEEKS[i] - 8.0)
    return math.exp(exponent) if exponent <= _LARGEST_EXPONENT else math.inf


def hs57_residuals(mode: int, m: int, n: int, ldfj: int, x: Vector, f: Vector, fjac: Matrix, *_: Any) -> None:
    """OBJFUN of E04UPF: the data less the model."""
    level, rate = x.tolist()
    for i in range(m):
        decay = _decay(rate, i)
        if mode != 1:
            f[i] = CHLORINE[i] - level - (0.49 - level) * decay
        if mode != 0:
            fjac[i] = -1.0 + decay, (0.49 - level) * (WEEKS[i] - 8.0) * decay


def hs57_model(mode: int, m: int, n: int, ldfj: int, x: Vector, f: Vector, fjac: Matrix, *_: Any) -> None:
    """OBJFUN of E04UNF: the model alone."""
    level, rate = x.tolist()
    for i in range(m):
        decay = _decay(rate, i)
        if mode != 1:
            f[i] = level + (0.49 - level) * decay
        if mode != 0:
            fjac[i] = 1.0 - decay, -(0.49 - level) * (WEEKS[i] - 8.0) * decay


def hs57_model_with_needfi(mode: int, m: int, n: int, ldfj: int, needfi: int, *others: Any) -> None:
    """OBJFUN of E04USF and E04USA."""
    hs57_model(mode, m, n, ldfj, *others)


def hs57_constraint(
    mode: int, ncnln: int, n: int, ldcj: int, needc: IntVector, x: Vector, c: Vector, cjac: Matrix,
    nstate: int, iuser: Any, user: Vector,
) -> None:  # fmt: skip
    """CONFUN of all three. USER holds the constant term."""
    level, rate = x.tolist()
    if mode != 1:
        c[0] = float(user[0]) - level * rate + 0.49 * rate
    if mode != 0:
        cjac[0] = -rate, -level + 0.49


def hs71_objective(mode: int, n: int, x: Vector, objgrd: Vector, *_: Any) -> tuple[int, float]:
    """OBJFUN of E04UCF."""
    x1, x2, x3, x4 = x.tolist()
    if mode != 0:
        objgrd[:] = x4 * (2.0 * x1 + x2 + x3), x1 * x4, x1 * x4 + 1.0, x1 * (x1 + x2 + x3)
    return mode, x1 * x4 * (x1 + x2 + x3) + x3


def hs71_constraints(
    mode: int, ncnln: int, n: int, ldcj: int, needc: IntVector, x: Vector, c: Vector, cjac: Matrix, *_: Any
) -> None:
    """CONFUN of E04UCF: the sum of the squares of the variables, and their product."""
    x1, x2, x3, x4 = x.tolist()
    values = x1 * x1 + x2 * x2 + x3 * x3 + x4 * x4, x1 * x2 * x3 * x4
    rows = (2.0 * x1, 2.0 * x2, 2.0 * x3, 2.0 * x4), (x2 * x3 * x4, x1 * x3 * x4, x1 * x2 * x4, x1 * x2 * x3)
    for i in range(ncnln):
        if needc[i] > 0 and mode != 1:
            c[i] = values[i]
        if needc[i] > 0 and mode != 0:
            cjac[i] = rows[i]
