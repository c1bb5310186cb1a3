"""E04DGF and E04DGA: an unconstrained minimum of a function of many variables, by conjugate gradients."""

import math
from typing import Any

import numpy as np

from nag_e04.conjugate.driver import Run
from nag_e04.hints import Integers, Reals
from nag_e04.jit import Vector
from nag_e04.listing.conjugate import Listing, verdict
from nag_e04.npsol.problem import BOTH, VALUES, Function
from nag_e04.options.conjugate import resolve
from nag_e04.routines import arguments
from nag_e04.routines.arguments import Arrays, callback, integer, require
from nag_e04.routines.dg_strategy import E04dgfResult, Solve
from nag_e04.routines.e04djf import OPTIONS
from nag_e04.routines.e04wbf import Logicals
from nag_e04.routines.ifail import InvalidInput, fail, refuse
from nag_e04.routines.option_routines import Saved
from nag_e04.routines.procedures import FlaggedValue, flagged_value_of

_INVALID_INPUT = 9


def e04dgf(
    n: int, objfun: FlaggedValue, objgrd: Reals, x: Reals, iwork: Integers, work: Reals, iuser: Any,
    ruser: Any, ifail: int,
) -> E04dgfResult:  # fmt: skip
    """Minimize F from x. Returns (iter, objf, ifail), with the gradient in objgrd. work has 13 n elements.

    `objfun(mode, n, x, objgrd, nstate, iuser, ruser) -> (mode, objf)` must fill objgrd if mode is 2. A
    negative mode in return ends the run, and becomes IFAIL. Options come from `e04djf` and `e04dkf`.

    IFAIL: 3 iteration limit, 4 Maximum Step Length too small, 6 no lower point, 7 wrong gradient, 8 a
    negligible gradient at the start, 9 invalid input.
    """
    return _call("E04DGF", n, objfun, objgrd, x, work, (iuser, ruser), None, ifail)


def e04dga(
    n: int, objfun: FlaggedValue, objgrd: Reals, x: Reals, iwork: Integers, work: Reals, iuser: Any,
    ruser: Any, lwsav: Logicals, iwsav: Integers, rwsav: Reals, ifail: int,
) -> E04dgfResult:  # fmt: skip
    """`e04dgf`, safe in threads: its options are in arrays from `e04wbf`, and it is silent by default."""
    return _call("E04DGA", n, objfun, objgrd, x, work, (iuser, ruser), (lwsav, iwsav, rwsav), ifail)


def _call(
    routine: str, n: int, objfun: FlaggedValue, objgrd: Reals, x: Reals, work: Reals, user: tuple[Any, Any],
    saved: Saved | None, ifail: int,
) -> E04dgfResult:  # fmt: skip
    ifail, n, objfun = arguments.ifail_on_entry(ifail), integer("n", n), callback("objfun", objfun)
    with Arrays() as arrays:
        try:
            options = resolve(OPTIONS.for_solver(saved), n, 0 if saved else 10)
            require(n >= 1, "N", n, "N >= 1")
            x, g = arrays.vector("x", x, n, "inout"), arrays.vector("objgrd", objgrd, n, "out")
            work = arrays.vector("work", work, 13 * n, "out")
            arguments.require_finite("x", x)
        except InvalidInput as error:
            return E04dgfResult(0, math.nan, refuse(routine, ifail, _INVALID_INPUT, error))
        listing = Listing(routine, options)
        listing.opening(n)
        run = Run(_function(objfun, work[12 * n :], user), x, g, work, options.parameters)
        iterations, objective, code = Solve(run, options, listing).result()
        listing.closing(code, iterations, objective, x, g)
    return E04dgfResult(iterations, objective, fail(routine, ifail, code, [verdict(code)]))


def _function(objfun: FlaggedValue, gradient: Vector, user: tuple[Any, Any]) -> Function:
    n, value, nstates = len(gradient), np.zeros(1), iter([1])

    def evaluate(mode: int, x: Vector) -> None:
        answer = objfun(VALUES if mode == VALUES else BOTH, n, x, gradient, next(nstates, 0), *user)
        value[0] = flagged_value_of("objfun", answer)

    gradient[:] = 0.0
    return Function(evaluate, value, gradient.reshape(1, n), np.ones(1, np.int64), True)
