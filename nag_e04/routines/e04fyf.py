"""The easy-to-use drivers for nonlinear least squares: E04FYF, E04GYF, E04GZF and their forerunners.

A forerunner calls a subroutine of a fixed name. In Python that is a keyword argument of the same name.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from nag_e04.hints import Integers, Reals
from nag_e04.jit import Matrix, Vector, select
from nag_e04.linalg.singular_values import decompose
from nag_e04.npsol.problem import Function
from nag_e04.routines import arguments, easy_call
from nag_e04.routines.arguments import Arrays, callback, integer, require
from nag_e04.routines.easy_call import ARITHMETIC, INVALID_INPUT, Ending
from nag_e04.routines.ifail import InvalidInput, fail, refuse
from nag_e04.routines.procedures import Residuals

_WRONG_JACOBIAN = 9
_LIMIT_WITH_VALUES, _LIMIT_WITH_JACOBIAN = 400, 50
"""On iterations, for each variable."""


class FitResult(NamedTuple):
    """The output scalars of a least-squares driver."""

    fsumsq: float
    ifail: int


# fmt: off
def e04fyf(
    m: int, n: int, lsfun1: Residuals, x: Reals, w: Reals, lw: int, iuser: Any, ruser: Any, ifail: int
) -> FitResult:
    """Minimize the sum of the squares of the residuals that `lsfun1(m, n, xc, fvec, iuser, ruser)` fills.

    For `e04ycf`, the Jacobian's singular values are left from W(6n + 2m + mn + 1 + max(1, n(n-1)/2)) on,
    counting from 1, and its right singular vectors after them.

    IFAIL: 1 invalid input, 2 iteration limit, 3 no lower point, 4 no singular values, 5 probably a minimum.
    """
    return _call("E04FYF", False, m, n, lsfun1, x, 1, w, lw, (iuser, ruser), ifail)


def e04gyf(
    m: int, n: int, lsfun2: Residuals, x: Reals, w: Reals, lw: int, iuser: Any, ruser: Any, ifail: int
) -> FitResult:
    """`e04fyf` with a Jacobian, which `lsfun2(m, n, xc, fvec, fjac, ldfjac, iuser, ruser)` fills as well.

    The singular values start n + n(n+1)/2 places later in W. IFAIL 9: the Jacobian is wrong.
    """
    return _call("E04GYF", True, m, n, lsfun2, x, 1, w, lw, (iuser, ruser), ifail)


def e04gzf(
    m: int, n: int, lsfun2: Residuals, x: Reals, w: Reals, lw: int, iuser: Any, ruser: Any, ifail: int
) -> FitResult:
    """The same as `e04gyf`."""
    return _call("E04GZF", True, m, n, lsfun2, x, 1, w, lw, (iuser, ruser), ifail)


def e04fdf(
    m: int, n: int, x: Reals, iw: Integers, liw: int, w: Reals, lw: int, ifail: int, *, lsfun1: Residuals
) -> FitResult:
    """`e04fyf` with `lsfun1(m, n, xc, fvec)`."""
    return _call("E04FDF", False, m, n, lsfun1, x, liw, w, lw, (), ifail)


def e04gcf(
    m: int, n: int, x: Reals, iw: Integers, liw: int, w: Reals, lw: int, ifail: int, *, lsfun2: Residuals
) -> FitResult:
    """`e04gyf` with `lsfun2(m, n, xc, fvec, fjac, ldfjac)`."""
    return _call("E04GCF", True, m, n, lsfun2, x, liw, w, lw, (), ifail)


def e04gef(
    m: int, n: int, x: Reals, iw: Integers, liw: int, w: Reals, lw: int, ifail: int, *, lsfun2: Residuals
) -> FitResult:
    """The same as `e04gcf`."""
    return _call("E04GEF", True, m, n, lsfun2, x, liw, w, lw, (), ifail)
# fmt: on


def least_lw(m: int, n: int, jacobian: bool) -> int:
    """The documented LW. Where the manuals give two figures, the smaller."""
    if n == 1:
        return 9 + 5 * m
    return 2 * m * n + 3 * m + (8 * n + 2 * n * n if jacobian else 7 * n + n * n + n * ((n - 1) // 2))


def singular_values_at(m: int, n: int, jacobian: bool) -> int:
    """Where in W the singular values start, counting from 0. V follows them."""
    return 6 * n + 2 * m + m * n + max(1, n * (n - 1) // 2) + jacobian * (n + n * (n + 1) // 2)


def _call(
    routine: str, jacobian: bool, m: int, n: int, lsfun: Residuals, x: Reals, liw: int, w: Reals, lw: int,
    user: tuple[Any, ...], ifail: int,
) -> FitResult:  # fmt: skip
    ifail = arguments.ifail_on_entry(ifail)
    m, n, liw, lw = integer("m", m), integer("n", n), integer("liw", liw), integer("lw", lw)
    lsfun = callback("lsfun2" if jacobian else "lsfun1", lsfun)
    with Arrays() as arrays:
        try:
            require(n >= 1, "N", n, "N >= 1")
            require(m >= n, "M", m, "M >= N")
            require(liw >= 1, "LIW", liw, "LIW >= 1")
            require(lw >= least_lw(m, n, jacobian), "LW", lw, f"LW >= {least_lw(m, n, jacobian)}")
            x, w = arrays.vector("x", x, n, "inout"), arrays.vector("w", w, lw, "out")
            arguments.require_finite("x", x)
        except InvalidInput as error:
            return FitResult(math.nan, refuse(routine, ifail, INVALID_INPUT, error))
        function = Function.allocate(lambda _, xc: lsfun(m, n, xc, *others), m, n, complete=jacobian)
        others: tuple[Any, ...] = (function.values, *(function.jacobian, m) * jacobian, *user)
        limit = n * (_LIMIT_WITH_JACOBIAN if jacobian else _LIMIT_WITH_VALUES)
        result, _ = easy_call.minimize(function, x, None, limit)
        ending = easy_call.ending(result, ARITHMETIC, _WRONG_JACOBIAN)
        if not _store_singular_values(function.jacobian, w[singular_values_at(m, n, jacobian) :]):
            ending = ending if ending.ifail else Ending(ARITHMETIC, ("The singular values cannot be found.",))
    return FitResult(2.0 * result.objective, fail(routine, ifail, *ending))


def _store_singular_values(jacobian: Matrix, part: Vector) -> bool:
    """Put S and then V at the start of `part`, or NaN if that fails. Destroys the Jacobian."""
    m, n = jacobian.shape
    s, v = part[:n], part[n : n + n * n].reshape(n, n).T
    if arguments.all_finite(jacobian) and select(decompose, 20 * m * n * n)(jacobian, s, v):
        return True
    s[:] = v[:] = np.nan
    return False
