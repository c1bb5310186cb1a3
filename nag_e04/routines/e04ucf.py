"""E04UCF and E04UCA: the minimum of a smooth function under smooth constraints, by SQP."""

from typing import Any

import numpy as np

from nag_e04 import npsol
from nag_e04.jit import Vector
from nag_e04.npsol.problem import DERIVATIVES
from nag_e04.routines.arguments import Arrays
from nag_e04.routines.e04udf import OPTIONS
from nag_e04.routines.sqp_call import Call, Objective, SqpResult, callback, obey, run


def e04ucf(
    n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldr: int, a: Any, bl: Any, bu: Any, confun: Any,
    objfun: Any, istate: Any, c: Any, cjac: Any, clamda: Any, objgrd: Any, r: Any, x: Any, iwork: Any,
    liwork: int, work: Any, lwork: int, iuser: Any, ruser: Any, ifail: int,
) -> SqpResult:  # fmt: skip
    """Minimize F(x) subject to bl <= (x, A x, c(x)) <= bu. Returns (iter, objf, ifail).

    The callbacks fill their arrays in place. MODE asks for values (0), derivatives (1) or both (2), and a
    negative MODE in return ends the run:

        objfun(mode, n, x, objgrd, nstate, iuser, ruser) -> (mode, objf)
        confun(mode, ncnln, n, ldcj, needc, x, c, cjac, nstate, iuser, ruser) -> mode or None

    Options come from `e04udf` and `e04uef`. docs/sqp.md has the arguments, options and values of IFAIL.
    """
    call = Call(
        n, nclin, ncnln, lda, ldcj, ldr, a, bl, bu, confun, istate, c, cjac, clamda, r, x,
        iwork, liwork, work, lwork, iuser, ruser,
    )  # fmt: skip
    return run("E04UCF", OPTIONS, None, call, _objective(call, objfun, objgrd), ifail)


def e04uca(
    n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldr: int, a: Any, bl: Any, bu: Any, confun: Any,
    objfun: Any, istate: Any, c: Any, cjac: Any, clamda: Any, objgrd: Any, r: Any, x: Any, iwork: Any,
    liwork: int, work: Any, lwork: int, iuser: Any, ruser: Any, lwsav: Any, iwsav: Any, rwsav: Any,
    ifail: int,
) -> SqpResult:  # fmt: skip
    """`e04ucf` with its options in arrays from `e04wbf`: safe in threads, and silent by default."""
    call = Call(
        n, nclin, ncnln, lda, ldcj, ldr, a, bl, bu, confun, istate, c, cjac, clamda, r, x,
        iwork, liwork, work, lwork, iuser, ruser,
    )  # fmt: skip
    return run("E04UCA", OPTIONS, (lwsav, iwsav, rwsav), call, _objective(call, objfun, objgrd), ifail)


def e04udm(
    mode: int, ncnln: int, n: int, ldcj: int, needc: Any, x: Any, c: Any, cjac: Any, nstate: int,
    iuser: Any, ruser: Any,
) -> None:  # fmt: skip
    """Stands in for CONFUN when there are no nonlinear constraints. It does nothing."""


def _objective(call: Call, objfun: Any, objgrd: Any) -> Objective:
    def build(arrays: Arrays, complete: bool) -> tuple[npsol.Function, None]:
        function, n, iuser, user = callback("objfun", objfun), int(call.n), call.iuser, call.user
        value, gradient = np.zeros(1), arrays.vector("objgrd", objgrd, n, "out")
        nstate = 1

        def evaluate(mode: int, x: Vector) -> None:
            nonlocal nstate
            first, nstate = nstate, 0
            answer = function(mode, n, x, gradient, first, iuser, user)
            if not isinstance(answer, tuple | list) or len(answer) != 2:
                raise TypeError(f"objfun must return (mode, objf), not {type(answer).__name__}")
            obey("objfun", answer[0])
            if mode != DERIVATIVES:
                value[0] = _number(answer[1])

        return npsol.Function(evaluate, value, gradient.reshape(1, n), np.ones(1, np.int64), complete), None

    return Objective(0, lambda: None, build)


def _number(objf: Any) -> float:
    try:
        return float(objf)
    except (TypeError, ValueError):
        raise TypeError(f"the objf that objfun returns must be a real number, not {objf!r:.40}") from None
