"""The easy-to-use drivers for a minimum within simple bounds: E04JYF, E04KYF, E04KZF and their forerunners.

A forerunner calls a subroutine of a fixed name. In Python that is a keyword argument of the same name.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from nag_e04.hints import Integers, Reals
from nag_e04.jit import IntVector, Vector, select
from nag_e04.linalg.singular_values import decompose
from nag_e04.npsol.problem import Estimate, Function
from nag_e04.routines import arguments, easy_call
from nag_e04.routines.arguments import Arrays, callback, integer, require
from nag_e04.routines.easy_call import ARITHMETIC, INVALID_INPUT, NO_LOWER_POINT, Ending
from nag_e04.routines.ifail import InvalidInput, fail, refuse
from nag_e04.routines.procedures import Value, value_of

_ABSENT = 1e6
"""The size with which a missing bound is written."""
_TOO_LARGE, _WRONG_GRADIENT = 9, 10
_AT_UPPER, _AT_LOWER, _FIXED = -1, -2, -3


class BoundedResult(NamedTuple):
    """The output scalars of a driver for simple bounds."""

    f: float
    ifail: int


class _Kind(NamedTuple):
    """How the three pairs of routines differ."""

    gradient: bool
    limit: int
    """On iterations, for each variable."""
    not_finite: int
    """IFAIL after an overflow."""

    def lw(self, n: int) -> int:
        """The documented LW."""
        if self is _NEWTON:
            return max(n * (n + 7), 10)
        vectors = 10 if self.gradient else 12
        return vectors * n + max(n * (n - 1) // 2, 1)


_VALUES, _GRADIENT = _Kind(False, 400, ARITHMETIC), _Kind(True, 100, ARITHMETIC)
_NEWTON = _Kind(True, 50, NO_LOWER_POINT)


class _Given(NamedTuple):
    """The arguments, not yet checked."""

    n: int
    ibound: int
    funct: Value
    bl: Reals
    bu: Reals
    x: Reals
    g: Reals | None
    iw: Integers
    liw: int
    w: Reals
    lw: int
    user: tuple[Any, ...] = ()


# fmt: off
def e04jyf(
    n: int, ibound: int, funct1: Value, bl: Reals, bu: Reals, x: Reals, iw: Integers, liw: int,
    w: Reals, lw: int, iuser: Any, ruser: Any, ifail: int,
) -> BoundedResult:
    """Minimize `funct1(n, xc, iuser, ruser) -> fc` from x, within bl and bu.

    IBOUND: 0 every bound is given, 1 there are none, 2 x >= 0, 3 the first pair holds for every variable.
    bl and bu are filled in, with -1e6 and 1e6 for missing bounds.

    IFAIL: 1 invalid input, 2 iteration limit, 3 no lower point, 4 overflow, 5 probably a minimum,
    9 a variable has grown to 1e6.
    """
    given = _Given(n, ibound, funct1, bl, bu, x, None, iw, liw, w, lw, (iuser, ruser))
    return _call("E04JYF", _VALUES, given, ifail)


def e04kyf(
    n: int, ibound: int, funct2: Value, bl: Reals, bu: Reals, x: Reals, g: Reals, iw: Integers, liw: int,
    w: Reals, lw: int, iuser: Any, ruser: Any, ifail: int,
) -> BoundedResult:
    """`e04jyf` with a gradient, from `funct2(n, xc, gc, iuser, ruser) -> fc`. IFAIL 10: it is wrong."""
    given = _Given(n, ibound, funct2, bl, bu, x, g, iw, liw, w, lw, (iuser, ruser))
    return _call("E04KYF", _GRADIENT, given, ifail)


def e04kzf(
    n: int, ibound: int, funct2: Value, bl: Reals, bu: Reals, x: Reals, g: Reals, iw: Integers, liw: int,
    w: Reals, lw: int, iuser: Any, ruser: Any, ifail: int,
) -> BoundedResult:
    """`e04kyf` with another least LW and iteration limit. An overflow gives IFAIL 3."""
    given = _Given(n, ibound, funct2, bl, bu, x, g, iw, liw, w, lw, (iuser, ruser))
    return _call("E04KZF", _NEWTON, given, ifail)


def e04jaf(
    n: int, ibound: int, bl: Reals, bu: Reals, x: Reals, iw: Integers, liw: int, w: Reals, lw: int,
    ifail: int, *, funct1: Value,
) -> BoundedResult:
    """`e04jyf` with `funct1(n, xc) -> fc`."""
    return _call("E04JAF", _VALUES, _Given(n, ibound, funct1, bl, bu, x, None, iw, liw, w, lw), ifail)


def e04kaf(
    n: int, ibound: int, bl: Reals, bu: Reals, x: Reals, g: Reals, iw: Integers, liw: int, w: Reals, lw: int,
    ifail: int, *, funct2: Value,
) -> BoundedResult:
    """`e04kyf` with `funct2(n, xc, gc) -> fc`."""
    return _call("E04KAF", _GRADIENT, _Given(n, ibound, funct2, bl, bu, x, g, iw, liw, w, lw), ifail)


def e04kcf(
    n: int, ibound: int, bl: Reals, bu: Reals, x: Reals, g: Reals, iw: Integers, liw: int, w: Reals, lw: int,
    ifail: int, *, funct2: Value,
) -> BoundedResult:
    """`e04kzf` with `funct2(n, xc, gc) -> fc`."""
    return _call("E04KCF", _NEWTON, _Given(n, ibound, funct2, bl, bu, x, g, iw, liw, w, lw), ifail)
# fmt: on


def _call(routine: str, kind: _Kind, given: _Given, ifail: int) -> BoundedResult:
    ifail = arguments.ifail_on_entry(ifail)
    n, ibound, liw, lw = (integer(name, getattr(given, name)) for name in ("n", "ibound", "liw", "lw"))
    with Arrays() as arrays:
        try:
            require(n >= 1, "N", n, "N >= 1")
            require(0 <= ibound <= 3, "IBOUND", ibound, "0 <= IBOUND <= 3")
            require(liw >= n + 2, "LIW", liw, f"LIW >= {n + 2}")
            require(lw >= kind.lw(n), "LW", lw, f"LW >= {kind.lw(n)}")
            function = _function(kind, given, n)
            bl, bu, x = (arrays.vector(name, getattr(given, name), n, "inout") for name in ("bl", "bu", "x"))
            g = arrays.vector("g", given.g, n, "out") if kind.gradient else np.empty(n)
            iw, w = arrays.integers("iw", given.iw, n + 1, "out"), arrays.vector("w", given.w, n + 1, "out")
            arguments.require_finite("x", x)
            bl[:], bu[:] = _bounds(ibound, bl, bu)
        except InvalidInput as error:
            return BoundedResult(math.nan, refuse(routine, ifail, INVALID_INPUT, error))
        result, estimate = easy_call.minimize(function, x, (bl.copy(), bu.copy()), kind.limit * n)
        g[:] = function.jacobian[0]
        _describe(estimate, g, bl, bu, iw, w)
        ending = easy_call.ending(result, kind.not_finite, _WRONG_GRADIENT)
        runaway = (bl < bu) & (abs(np.where(x > 0.0, bu, bl)) == _ABSENT) & (abs(x) > 0.999 * _ABSENT)
        if runaway.any() and ending.ifail != _WRONG_GRADIENT:
            j = int(runaway.argmax())
            ending = Ending(_TOO_LARGE, (f"X({j + 1}) has grown to {x[j]:.0E}; there may be no minimum.",))
    return BoundedResult(result.objective, fail(routine, ifail, *ending))


def _function(kind: _Kind, given: _Given, n: int) -> Function:
    name = "funct2" if kind.gradient else "funct1"
    funct = callback(name, given.funct)

    def evaluate(_: int, xc: Vector) -> None:
        function.values[0] = value_of(name, funct(n, xc, *others))

    function = Function.allocate(evaluate, 1, n, complete=kind.gradient)
    others = (function.jacobian[0],) * kind.gradient + given.user
    return function


def _bounds(ibound: int, bl: Vector, bu: Vector) -> tuple[Vector, Vector]:
    """All the bounds, as IBOUND defines them."""
    if ibound:
        lower, upper = {1: (-_ABSENT, _ABSENT), 2: (0.0, _ABSENT), 3: (bl[0], bu[0])}[ibound]
        bl, bu = np.full(len(bl), lower), np.full(len(bl), upper)
    arguments.require_bounds(bl, bu, (len(bl),), 1e20)
    return bl, bu


def _describe(estimate: Estimate, g: Vector, bl: Vector, bu: Vector, iw: IntVector, w: Vector) -> None:
    """Put the state of each variable and the number of free ones in IW.

    W gets the projected gradient, and an estimate of the condition number of the projected Hessian.
    """
    x, n = estimate.x, len(g)
    free = (bl < x) & (x < bu)
    iw[:n] = np.select([bl == bu, x <= bl, x >= bu], [_FIXED, _AT_LOWER, _AT_UPPER], free.cumsum())
    iw[n] = np.count_nonzero(free)
    w[:n] = np.where(free, g, 0.0)
    factor, s, v = np.asfortranarray(np.triu(estimate.r)[:, free]), np.ones(iw[n]), np.empty((iw[n],) * 2).T
    w[n] = 1.0
    if factor.any() and select(decompose, 20 * n * factor.size)(factor, s, v):
        with np.errstate(all="ignore"):
            w[n] = (s[0] / s[-1]) ** 2
