"""E04XAF and E04XAA: difference intervals, and estimates of a gradient and a Hessian."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from nag_e04.estimates import Column, Diagnosis, examine, second_differences
from nag_e04.hints import Integers, Reals
from nag_e04.jit import Matrix, Vector
from nag_e04.listing.estimates import print_columns
from nag_e04.machine import EPS
from nag_e04.npsol.problem import FUNCTION_PRECISION, Termination
from nag_e04.routines import arguments
from nag_e04.routines.arguments import Arrays, callback, integer, real, require
from nag_e04.routines.e04wbf import Logicals
from nag_e04.routines.ifail import InvalidInput, fail, refuse
from nag_e04.routines.procedures import FlaggedValue, flagged_value_of, read_only

_DIAGONAL, _FROM_GRADIENTS, _FROM_VALUES = range(3)
"""MODE."""
_INVALID_INPUT, _SOME_DOUBT = 1, 2
_TOO_SMALL, _TOO_LARGE = 1, 2


class E04xafResult(NamedTuple):
    """The output scalars of E04XAF."""

    mode: int
    objf: float
    iwarn: int
    ifail: int


def e04xaf(
    msglvl: int, n: int, epsrf: float, x: ArrayLike, mode: int, objfun: FlaggedValue, ldh: int, hforw: Reals,
    objgrd: Reals, hcntrl: Reals, h: Reals, work: Reals, iuser: Any, ruser: Any, info: Integers, ifail: int,
) -> E04xafResult:  # fmt: skip
    """Estimate derivatives of `objfun(mode, n, x, objgrd, nstate, iuser, ruser) -> (mode, objf)` at x.

    MODE 0: the gradient, and the Hessian's diagonal in the first column of h. MODE 1: the Hessian, from the
    gradients that objfun gives when its mode is 1. MODE 2: the gradient and the Hessian, from values.
    hforw holds first intervals to try, or zeros, and gets the forward intervals; hcntrl gets central ones.

    IFAIL: 1 invalid input, 2 some element of info is not 0; or the negative mode that objfun returned.
    """
    outputs = hforw, objgrd, hcntrl, h, work, info
    return _call("E04XAF", msglvl, n, epsrf, x, mode, objfun, ldh, outputs, (iuser, ruser), ifail)


def e04xaa(
    msglvl: int, n: int, epsrf: float, x: ArrayLike, mode: int, objfun: FlaggedValue, ldh: int, hforw: Reals,
    objgrd: Reals, hcntrl: Reals, h: Reals, work: Reals, iuser: Any, ruser: Any, info: Integers,
    lwsav: Logicals | None, iwsav: Integers | None, rwsav: Reals | None, ifail: int,
) -> E04xafResult:  # fmt: skip
    """The same as `e04xaf`, which is safe in threads already. The three last arrays are not referenced."""
    outputs = hforw, objgrd, hcntrl, h, work, info
    return _call("E04XAA", msglvl, n, epsrf, x, mode, objfun, ldh, outputs, (iuser, ruser), ifail)


def _call(
    routine: str, msglvl: int, n: int, epsrf: float, x: ArrayLike, mode: int, objfun: FlaggedValue, ldh: int,
    outputs: tuple[Any, ...], user: tuple[Any, Any], ifail: int,
) -> E04xafResult:  # fmt: skip
    msglvl, n, mode, ldh = map(integer, ("msglvl", "n", "mode", "ldh"), (msglvl, n, mode, ldh))
    ifail, epsrf = arguments.ifail_on_entry(ifail), real("epsrf", epsrf)
    iwarn = 0 if epsrf <= 0.0 or EPS <= epsrf < 1.0 else _TOO_SMALL if epsrf < EPS else _TOO_LARGE
    precision = epsrf if EPS <= epsrf < 1.0 else FUNCTION_PRECISION
    with Arrays() as arrays:
        try:
            require(n >= 1, "N", n, "N >= 1")
            require(ldh >= n, "LDH", ldh, "LDH >= N")
            require(_DIAGONAL <= mode <= _FROM_VALUES, "MODE", mode, "0 <= MODE <= 2")
            names = "hforw", "objgrd", "hcntrl"
            hforw, objgrd, hcntrl = (
                arrays.vector(*each, n, "inout") for each in zip(names, outputs, strict=False)
            )
            h = arrays.matrix("h", outputs[3], n, 1 if mode == _DIAGONAL else n, ldh, "inout")
            moved, info = (
                arrays.vector("work", outputs[4], n, "out"),
                arrays.integers("info", outputs[5], n, "out"),
            )
            moved[:] = arrays.vector("x", x, n)
            arguments.require_finite("x", moved)
            arguments.require_finite("hforw", hforw)
        except InvalidInput as error:
            return E04xafResult(mode, math.nan, iwarn, refuse(routine, ifail, _INVALID_INPUT, error))
        estimator = _Estimator(callback("objfun", objfun), mode, moved, user)
        try:
            columns = estimator.estimate(precision, hforw.tolist(), objgrd, h)
        except Termination as stop:
            reason = "User requested termination by setting MODE negative in OBJFUN."
            return E04xafResult(stop.code, estimator.value, iwarn, fail(routine, ifail, stop.code, [reason]))
        for j, column in enumerate(columns):
            hforw[j], hcntrl[j], info[j] = column.forward, column.accepted.interval, column.diagnosis
        if msglvl > 0:
            print_columns(msglvl, moved, objgrd, h[:, 0] if mode == _DIAGONAL else h.diagonal(), columns)
    doubts = [
        (j + 1, int(column.diagnosis))
        for j, column in enumerate(columns)
        if column.diagnosis != Diagnosis.GOOD
    ]
    lines = [f"INFO({j}) = {code}: the estimates for that variable may be poor." for j, code in doubts[:1]]
    return E04xafResult(mode, estimator.value, iwarn, fail(routine, ifail, _SOME_DOUBT * bool(doubts), lines))


class _Estimator:
    """The calls of OBJFUN for one MODE. x is moved and restored."""

    def __init__(self, objfun: FlaggedValue, mode: int, x: Vector, user: tuple[Any, Any]) -> None:
        self.objfun, self.mode, self.x, self.user = objfun, mode, x, user
        self.gradient, self.value, self.nstate = np.zeros(len(x)), math.nan, 1

    def estimate(self, precision: float, firsts: list[float], objgrd: Vector, h: Matrix) -> list[Column]:
        """Fill objgrd and h. With gradients, the function whose intervals are sought is g_j along x_j."""
        self.value, columns = self._evaluate(), []
        objgrd[:] = self.gradient
        for j, (origin, first) in enumerate(zip(self.x.tolist(), firsts, strict=True)):
            centre = float(objgrd[j]) if self.mode == _FROM_GRADIENTS else self.value
            columns.append(column := examine(partial(self._along, j), origin, centre, precision, first))
            self.x[j] = origin
            if self.mode == _FROM_GRADIENTS:
                with np.errstate(all="ignore"):
                    h[:, j] = (self.gradient - objgrd) / ((origin + column.forward) - origin)
            else:
                objgrd[j], h[j, 0] = column.accepted.slope, column.accepted.curvature
        if self.mode == _FROM_VALUES:
            second_differences(self._evaluate, self.x, self.value, columns, h)
        return columns

    def _evaluate(self) -> float:
        nstate, self.nstate, wanted = self.nstate, 0, int(self.mode == _FROM_GRADIENTS)
        answer = self.objfun(wanted, len(self.x), read_only(self.x), self.gradient, nstate, *self.user)
        return flagged_value_of("objfun", answer)

    def _along(self, j: int, coordinate: float) -> float:
        self.x[j] = coordinate
        value = self._evaluate()
        return float(self.gradient[j]) if self.mode == _FROM_GRADIENTS else value
