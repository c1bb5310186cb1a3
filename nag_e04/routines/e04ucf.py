"""E04UCF and E04UCA: the minimum of a smooth function under smooth constraints, by SQP."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from nag_e04 import npsol
from nag_e04.hints import Integers, Reals
from nag_e04.jit import Vector
from nag_e04.npsol.problem import DERIVATIVES
from nag_e04.routines.arguments import Arrays
from nag_e04.routines.e04udf import OPTIONS
from nag_e04.routines.e04wbf import Logicals
from nag_e04.routines.sqp_call import Call, Callee, Objective, SqpResult, obey, run


class Objfun(Protocol):
    """OBJFUN. It sets `objgrd` unless MODE is 0, and returns (mode, objf)."""

    def __call__(
        self, mode: int, n: int, x: Reals, objgrd: Reals, nstate: int, iuser: Any, ruser: Any, /
    ) -> tuple[int | None, float]: ...


class Confun(Protocol):
    """CONFUN. It sets the rows of `c` and `cjac` that MODE and `needc` ask for, and may return a mode."""

    def __call__(
        self, mode: int, ncnln: int, n: int, ldcj: int, needc: Integers, x: Reals, c: Reals, cjac: Reals,
        nstate: int, iuser: Any, ruser: Any, /,
    ) -> int | None: ...  # fmt: skip


def e04ucf(
    n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldr: int, a: ArrayLike | None, bl: ArrayLike,
    bu: ArrayLike, confun: Confun | None, objfun: Objfun, istate: Integers, c: Reals | None,
    cjac: Reals | None, clamda: Reals, objgrd: Reals, r: Reals, x: Reals, iwork: Integers, liwork: int,
    work: Reals, lwork: int, iuser: Any, ruser: Any, ifail: int,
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
    return run("E04UCF", OPTIONS, None, call, general_objective(call, objfun, objgrd), ifail)


def e04uca(
    n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldr: int, a: ArrayLike | None, bl: ArrayLike,
    bu: ArrayLike, confun: Confun | None, objfun: Objfun, istate: Integers, c: Reals | None,
    cjac: Reals | None, clamda: Reals, objgrd: Reals, r: Reals, x: Reals, iwork: Integers, liwork: int,
    work: Reals, lwork: int, iuser: Any, ruser: Any, lwsav: Logicals, iwsav: Integers, rwsav: Reals,
    ifail: int,
) -> SqpResult:  # fmt: skip
    """`e04ucf` with its options in arrays from `e04wbf`: safe in threads, and silent by default."""
    call = Call(
        n, nclin, ncnln, lda, ldcj, ldr, a, bl, bu, confun, istate, c, cjac, clamda, r, x,
        iwork, liwork, work, lwork, iuser, ruser,
    )  # fmt: skip
    return run("E04UCA", OPTIONS, (lwsav, iwsav, rwsav), call, general_objective(call, objfun, objgrd), ifail)


def e04udm(
    mode: int, ncnln: int, n: int, ldcj: int, needc: Integers, x: Reals, c: Reals | None,
    cjac: Reals | None, nstate: int, iuser: Any, ruser: Any,
) -> None:  # fmt: skip
    """Stands in for CONFUN when there are no nonlinear constraints. It does nothing."""


def general_objective(call: Call, objfun: Any, objgrd: Any) -> Objective:
    """The part of a call that gives F and its gradient."""

    def build(arrays: Arrays, complete: bool, callee: Callee) -> tuple[npsol.Function, None]:
        n, iuser, user = int(call.n), call.iuser, call.user
        function = callee.adopt("objfun", objfun, "OBJFUN", call)
        value, gradient = np.zeros(1), arrays.vector("objgrd", objgrd, n, "out")

        def evaluate(mode: int, x: Vector) -> None:
            answer = function(mode, n, x, gradient, callee.take_nstate(), iuser, user)
            if not isinstance(answer, tuple | list) or len(answer) != 2:
                raise TypeError(f"objfun must return (mode, objf), not {type(answer).__name__}")
            obey("objfun", answer[0])
            if mode != DERIVATIVES:
                value[0] = _number(answer[1])

        needed = np.ones(1, np.int64)
        return npsol.Function(evaluate, value, gradient.reshape(1, n), needed, complete), None

    return Objective(0, lambda: None, build)


def _number(objf: Any) -> float:
    try:
        return float(objf)
    except (TypeError, ValueError):
        raise TypeError(f"the objf that objfun returns must be a real number, not {objf!r:.40}") from None
