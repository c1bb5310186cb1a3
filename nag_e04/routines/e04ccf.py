"""E04CCF, E04CCA and E04CBF: a minimum from function values alone, by the Nelder-Mead method."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from nag_e04.hints import Reals
from nag_e04.jit import Matrix, Vector
from nag_e04.machine import EPS
from nag_e04.nelder_mead import Iteration, Search
from nag_e04.routines import arguments
from nag_e04.routines.arguments import Arrays, callback, integer, real, require
from nag_e04.routines.ifail import InvalidInput, fail, refuse
from nag_e04.routines.procedures import Value, read_only, value_of

_INVALID_INPUT, _OUT_OF_CALLS = 1, 2


class Monitor(Protocol):
    """MONIT: (fmin, fmax, sim, n), then the arguments that each routine lists."""

    def __call__(
        self, fmin: float, fmax: float, sim: Reals, n: int, /, *args: Any, **kwargs: Any
    ) -> object: ...


class SimplexResult(NamedTuple):
    """The output scalars of the Nelder-Mead routines."""

    f: float
    ifail: int


def e04ccf(
    n: int, x: Reals, tol: float, iw: int, w1: Reals, w2: Reals, w3: Reals, w4: Reals, w5: Reals, w6: Reals,
    funct: Value, monit: Monitor, maxcal: int, ifail: int,
) -> SimplexResult:  # fmt: skip
    """Minimize `funct(n, xc) -> fc` from x, until the values at the vertices deviate by less than `tol`.

    `monit(fmin, fmax, sim, n, n1, ncall)` is called after each iteration. `iw` must be n + 1. The last
    simplex is left in w6, a vertex in each row, and its values in w5.

    IFAIL: 1 invalid input, 2 `maxcal` calls made.
    """
    return _old("E04CCF", n, x, tol, iw, w5, w6, funct, monit, maxcal, (), ifail)


def e04cca(
    n: int, x: Reals, tol: float, iw: int, w1: Reals, w2: Reals, w3: Reals, w4: Reals, w5: Reals, w6: Reals,
    funct: Value, monit: Monitor, maxcal: int, iuser: Any, ruser: Any, ifail: int,
) -> SimplexResult:  # fmt: skip
    """`e04ccf`, with `iuser` and `ruser` handed to both callbacks as their last arguments."""
    return _old("E04CCA", n, x, tol, iw, w5, w6, funct, monit, maxcal, (iuser, ruser), ifail)


def e04cbf(
    n: int, x: Reals, tolf: float, tolx: float, funct: Value, monit: Monitor, maxcal: int,
    iuser: Any, ruser: Any, ifail: int,
) -> SimplexResult:  # fmt: skip
    """Minimize `funct(n, xc, iuser, ruser) -> fc` from x, until serror < tolf or vratio < tolx.

    `monit(fmin, fmax, sim, n, ncall, serror, vratio, iuser, ruser)` is called after each iteration; `e04cbk`
    does nothing. serror is the standard deviation of the values at the vertices, and vratio the width of the
    simplex as a share of the first one's. A tolerance of 0 turns its test off.

    IFAIL: 1 invalid input, 2 `maxcal` calls made.
    """
    n, tolerances, monitor = (
        integer("n", n),
        (real("tolf", tolf), real("tolx", tolx)),
        callback("monit", monit),
    )

    def storage(_: Arrays) -> tuple[Matrix, Vector]:
        for name, value in zip(("TOLF", "TOLX"), tolerances, strict=True):
            require(value == 0.0 or value >= EPS, name, value, f"{name} = 0 or {name} >= machine precision")
        require(any(tolerances), "TOLF = TOLX", 0.0, "TOLF and TOLX are not both 0")
        return np.zeros((n + 1, n), order="F"), np.zeros(n + 1)

    def observer(sim: Matrix, record: Iteration) -> None:
        monitor(record.least, record.greatest, sim, n, *record[2:], iuser, ruser)

    return _call("E04CBF", n, x, tolerances, storage, funct, observer, maxcal, (iuser, ruser), ifail)


def e04cbk(
    fmin: float, fmax: float, sim: Reals, n: int, ncall: int, serror: float, vratio: float,
    iuser: Any, ruser: Any,
) -> None:  # fmt: skip
    """Stands in for the MONIT of `e04cbf`. It does nothing."""


def _old(
    routine: str, n: int, x: Reals, tol: float, iw: int, w5: Reals, w6: Reals, funct: Value, monit: Monitor,
    maxcal: int, user: tuple[Any, ...], ifail: int,
) -> SimplexResult:  # fmt: skip
    n, tol, iw, monitor = integer("n", n), real("tol", tol), integer("iw", iw), callback("monit", monit)

    def storage(arrays: Arrays) -> tuple[Matrix, Vector]:
        require(tol >= EPS, "TOL", tol, "TOL >= machine precision")
        require(iw == n + 1, "IW", iw, "IW = N + 1")
        return arrays.matrix("w6", w6, iw, n, iw, "out"), arrays.vector("w5", w5, iw, "out")

    def observer(sim: Matrix, record: Iteration) -> None:
        monitor(record.least, record.greatest, sim, n, iw, record.calls, *user)

    return _call(routine, n, x, (tol, 0.0), storage, funct, observer, maxcal, user, ifail)


def _call(
    routine: str,
    n: int,
    x: Reals,
    tolerances: tuple[float, float],
    storage: Callable[[Arrays], tuple[Matrix, Vector]],
    funct: Value,
    observer: Callable[[Matrix, Iteration], None],
    maxcal: int,
    user: tuple[Any, ...],
    ifail: int,
) -> SimplexResult:
    ifail, maxcal = arguments.ifail_on_entry(ifail), integer("maxcal", maxcal)
    function = callback("funct", funct)
    with Arrays() as arrays:
        try:
            require(n >= 1, "N", n, "N >= 1")
            require(maxcal >= 1, "MAXCAL", maxcal, "MAXCAL >= 1")
            x = arrays.vector("x", x, n, "inout")
            vertices, values = storage(arrays)
            arguments.require_finite("x", x)
        except InvalidInput as error:
            return SimplexResult(math.nan, refuse(routine, ifail, _INVALID_INPUT, error))
        search = Search(lambda xc: value_of("funct", function(n, xc, *user)), x, vertices, values, maxcal)
        sim = read_only(vertices)
        converged = search.run(*tolerances, lambda record: observer(sim, record))
    reason = f"MAXCAL = {maxcal} function evaluations have been made, without convergence."
    return SimplexResult(search.f, fail(routine, ifail, 0 if converged else _OUT_OF_CALLS, [reason]))
