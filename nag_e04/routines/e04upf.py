"""E04UPF and its successors E04UNF, E04USF and E04USA: constrained nonlinear least squares, by SQP."""

from typing import Any, NamedTuple

import numpy as np

from nag_e04 import npsol
from nag_e04.jit import Vector
from nag_e04.routines import arguments
from nag_e04.routines.arguments import Arrays
from nag_e04.routines.e04uqf import OPTIONS
from nag_e04.routines.sqp_call import Call, Objective, SqpResult, callback, obey, run


def e04upf(
    m: int, n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldfj: int, ldr: int, a: Any, bl: Any,
    bu: Any, confun: Any, objfun: Any, istate: Any, c: Any, cjac: Any, f: Any, fjac: Any, clamda: Any,
    r: Any, x: Any, iwork: Any, liwork: int, work: Any, lwork: int, iuser: Any, user: Any, ifail: int,
) -> SqpResult:  # fmt: skip
    """Minimize half the sum of the squares of f(x) subject to bl <= (x, A x, c(x)) <= bu.

    Returns (iter, objf, ifail). The callbacks fill their arrays in place. MODE asks for values (0),
    derivatives (1) or both (2), and a negative MODE in return ends the run:

        objfun(mode, m, n, ldfj, x, f, fjac, nstate, iuser, user) -> mode or None
        confun(mode, ncnln, n, ldcj, needc, x, c, cjac, nstate, iuser, user) -> mode or None

    Options come from `e04uqf` and `e04urf`. docs/sqp.md has the arguments, options and values of IFAIL.
    """
    call = Call(
        n, nclin, ncnln, lda, ldcj, ldr, a, bl, bu, confun, istate, c, cjac, clamda, r, x,
        iwork, liwork, work, lwork, iuser, user,
    )  # fmt: skip
    fit = _Fit(m, ldfj, None, objfun, f, fjac, has_y=False, has_needfi=False)
    return run("E04UPF", OPTIONS, None, call, _objective(call, fit), ifail)


def e04unf(
    m: int, n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldfj: int, ldr: int, a: Any, bl: Any,
    bu: Any, y: Any, confun: Any, objfun: Any, istate: Any, c: Any, cjac: Any, f: Any, fjac: Any,
    clamda: Any, r: Any, x: Any, iwork: Any, liwork: int, work: Any, lwork: int, iuser: Any, ruser: Any,
    ifail: int,
) -> SqpResult:  # fmt: skip
    """`e04upf` for half the sum of the squares of y - f(x): OBJFUN gives the model, not the residuals."""
    call = Call(
        n, nclin, ncnln, lda, ldcj, ldr, a, bl, bu, confun, istate, c, cjac, clamda, r, x,
        iwork, liwork, work, lwork, iuser, ruser,
    )  # fmt: skip
    fit = _Fit(m, ldfj, y, objfun, f, fjac, has_y=True, has_needfi=False)
    return run("E04UNF", OPTIONS, None, call, _objective(call, fit), ifail)


def e04usf(
    m: int, n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldfj: int, ldr: int, a: Any, bl: Any,
    bu: Any, y: Any, confun: Any, objfun: Any, istate: Any, c: Any, cjac: Any, f: Any, fjac: Any,
    clamda: Any, r: Any, x: Any, iwork: Any, liwork: int, work: Any, lwork: int, iuser: Any, ruser: Any,
    ifail: int,
) -> SqpResult:  # fmt: skip
    """`e04unf` with one more argument of OBJFUN. If `needfi` is i > 0, only subfunction i is wanted:

    objfun(mode, m, n, ldfj, needfi, x, f, fjac, nstate, iuser, ruser) -> mode or None
    """
    call = Call(
        n, nclin, ncnln, lda, ldcj, ldr, a, bl, bu, confun, istate, c, cjac, clamda, r, x,
        iwork, liwork, work, lwork, iuser, ruser,
    )  # fmt: skip
    fit = _Fit(m, ldfj, y, objfun, f, fjac, has_y=True, has_needfi=True)
    return run("E04USF", OPTIONS, None, call, _objective(call, fit), ifail)


def e04usa(
    m: int, n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldfj: int, ldr: int, a: Any, bl: Any,
    bu: Any, y: Any, confun: Any, objfun: Any, istate: Any, c: Any, cjac: Any, f: Any, fjac: Any,
    clamda: Any, r: Any, x: Any, iwork: Any, liwork: int, work: Any, lwork: int, iuser: Any, ruser: Any,
    lwsav: Any, iwsav: Any, rwsav: Any, ifail: int,
) -> SqpResult:  # fmt: skip
    """`e04usf` with its options in arrays from `e04wbf`: safe in threads, and silent by default."""
    call = Call(
        n, nclin, ncnln, lda, ldcj, ldr, a, bl, bu, confun, istate, c, cjac, clamda, r, x,
        iwork, liwork, work, lwork, iuser, ruser,
    )  # fmt: skip
    fit = _Fit(m, ldfj, y, objfun, f, fjac, has_y=True, has_needfi=True)
    return run("E04USA", OPTIONS, (lwsav, iwsav, rwsav), call, _objective(call, fit), ifail)


class _Fit(NamedTuple):
    """The arguments that describe the sum of squares, and which of them this routine has."""

    m: int
    ldfj: int
    y: Any
    objfun: Any
    f: Any
    fjac: Any
    has_y: bool
    has_needfi: bool


def _objective(call: Call, fit: _Fit) -> Objective:
    m, ldfj = arguments.integer("m", fit.m), arguments.integer("ldfj", fit.ldfj)

    def check() -> None:
        arguments.require(m > 0, "M", m, "M > 0")
        arguments.require(ldfj >= m, "LDFJ", ldfj, "LDFJ >= M")

    def build(arrays: Arrays, complete: bool) -> tuple[npsol.Function, Vector]:
        observations = arrays.vector("y", fit.y, m) if fit.has_y else np.zeros(m)
        arguments.require_finite("y", observations)
        return _subfunctions(call, fit._replace(m=m, ldfj=ldfj), arrays, complete), observations

    return Objective(m, check, build)


def _subfunctions(call: Call, fit: _Fit, arrays: Arrays, complete: bool) -> npsol.Function:
    objfun, m, n = callback("objfun", fit.objfun), fit.m, int(call.n)
    f = arrays.vector("f", fit.f, m, "out")
    fjac = arrays.matrix("fjac", fit.fjac, m, n, fit.ldfj, "inout")
    needed = np.ones(m, np.int64)
    nstate = 1

    def evaluate(mode: int, x: Vector) -> None:
        nonlocal nstate
        first, nstate = nstate, 0
        leading = [mode, m, n, fit.ldfj]
        if fit.has_needfi:
            leading.append(int(needed.argmax()) + 1 if np.count_nonzero(needed) == 1 < m else 0)
        obey("objfun", objfun(*leading, x, f, fjac, first, call.iuser, call.user))

    return npsol.Function(evaluate, f, fjac, needed, complete)
