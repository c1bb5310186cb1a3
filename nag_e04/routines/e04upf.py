"""E04UPF and its successors E04UNF, E04USF and E04USA: constrained nonlinear least squares, by SQP."""

from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from nag_e04 import npsol
from nag_e04.hints import Integers, Reals
from nag_e04.jit import Vector
from nag_e04.routines import arguments
from nag_e04.routines.arguments import Arrays
from nag_e04.routines.e04ucf import Confun
from nag_e04.routines.e04uqf import OPTIONS
from nag_e04.routines.e04wbf import Logicals
from nag_e04.routines.sqp_call import Call, Callee, Objective, SqpResult, jacobian_for, obey, run


class Subfunctions(Protocol):
    """OBJFUN. It takes the arguments that its routine lists, fills its arrays, and may return a mode."""

    def __call__(self, mode: int, m: int, n: int, ldfj: int, /, *args: Any, **kwargs: Any) -> int | None: ...


def e04upf(
    m: int, n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldfj: int, ldr: int, a: ArrayLike | None,
    bl: ArrayLike, bu: ArrayLike, confun: Confun | None, objfun: Subfunctions, istate: Integers,
    c: Reals | None, cjac: Reals | None, f: Reals, fjac: Reals, clamda: Reals, r: Reals, x: Reals,
    iwork: Integers, liwork: int, work: Reals, lwork: int, iuser: Any, user: Any, ifail: int,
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
    fit = Fit(m, ldfj, None, objfun, f, fjac, has_y=False, has_needfi=False)
    return run("E04UPF", OPTIONS, None, call, fit_objective(call, fit), ifail)


def e04unf(
    m: int, n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldfj: int, ldr: int, a: ArrayLike | None,
    bl: ArrayLike, bu: ArrayLike, y: ArrayLike, confun: Confun | None, objfun: Subfunctions,
    istate: Integers, c: Reals | None, cjac: Reals | None, f: Reals, fjac: Reals, clamda: Reals, r: Reals,
    x: Reals, iwork: Integers, liwork: int, work: Reals, lwork: int, iuser: Any, ruser: Any, ifail: int,
) -> SqpResult:  # fmt: skip
    """`e04upf` for half the sum of the squares of y - f(x): OBJFUN gives the model, not the residuals."""
    call = Call(
        n, nclin, ncnln, lda, ldcj, ldr, a, bl, bu, confun, istate, c, cjac, clamda, r, x,
        iwork, liwork, work, lwork, iuser, ruser,
    )  # fmt: skip
    fit = Fit(m, ldfj, y, objfun, f, fjac, has_y=True, has_needfi=False)
    return run("E04UNF", OPTIONS, None, call, fit_objective(call, fit), ifail)


def e04usf(
    m: int, n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldfj: int, ldr: int, a: ArrayLike | None,
    bl: ArrayLike, bu: ArrayLike, y: ArrayLike, confun: Confun | None, objfun: Subfunctions,
    istate: Integers, c: Reals | None, cjac: Reals | None, f: Reals, fjac: Reals, clamda: Reals, r: Reals,
    x: Reals, iwork: Integers, liwork: int, work: Reals, lwork: int, iuser: Any, ruser: Any, ifail: int,
) -> SqpResult:  # fmt: skip
    """`e04unf` with one more argument of OBJFUN. If `needfi` is i > 0, only subfunction i is wanted:

    objfun(mode, m, n, ldfj, needfi, x, f, fjac, nstate, iuser, ruser) -> mode or None
    """
    call = Call(
        n, nclin, ncnln, lda, ldcj, ldr, a, bl, bu, confun, istate, c, cjac, clamda, r, x,
        iwork, liwork, work, lwork, iuser, ruser,
    )  # fmt: skip
    fit = Fit(m, ldfj, y, objfun, f, fjac, has_y=True, has_needfi=True)
    return run("E04USF", OPTIONS, None, call, fit_objective(call, fit), ifail)


def e04usa(
    m: int, n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldfj: int, ldr: int, a: ArrayLike | None,
    bl: ArrayLike, bu: ArrayLike, y: ArrayLike, confun: Confun | None, objfun: Subfunctions,
    istate: Integers, c: Reals | None, cjac: Reals | None, f: Reals, fjac: Reals, clamda: Reals, r: Reals,
    x: Reals, iwork: Integers, liwork: int, work: Reals, lwork: int, iuser: Any, ruser: Any,
    lwsav: Logicals, iwsav: Integers, rwsav: Reals, ifail: int,
) -> SqpResult:  # fmt: skip
    """`e04usf` with its options in arrays from `e04wbf`: safe in threads, and silent by default."""
    call = Call(
        n, nclin, ncnln, lda, ldcj, ldr, a, bl, bu, confun, istate, c, cjac, clamda, r, x,
        iwork, liwork, work, lwork, iuser, ruser,
    )  # fmt: skip
    fit = Fit(m, ldfj, y, objfun, f, fjac, has_y=True, has_needfi=True)
    return run("E04USA", OPTIONS, (lwsav, iwsav, rwsav), call, fit_objective(call, fit), ifail)


class Fit(NamedTuple):
    """The arguments that describe the sum of squares, and which of them this routine has."""

    m: int
    ldfj: int
    y: Any
    objfun: Any
    f: Any
    fjac: Any
    has_y: bool
    has_needfi: bool


def fit_objective(call: Call, fit: Fit) -> Objective:
    """The part of a call that gives the subfunctions and their Jacobian."""
    m, ldfj = arguments.integer("m", fit.m), arguments.integer("ldfj", fit.ldfj)

    def check() -> None:
        arguments.require(m > 0, "M", m, "M > 0")
        arguments.require(ldfj >= m, "LDFJ", ldfj, "LDFJ >= M")

    def build(arrays: Arrays, complete: bool, callee: Callee) -> tuple[npsol.Function, Vector]:
        n, kind = int(call.n), "SUBFUN_NEEDFI" if fit.has_needfi else "SUBFUN"
        observations = arrays.vector("y", fit.y, m) if fit.has_y else np.zeros(m)
        objfun = callee.adopt("objfun", fit.objfun, kind, call)
        f = arrays.vector("f", fit.f, m, "out")
        jacobian = jacobian_for(objfun, arrays, "fjac", fit.fjac, (m, n), ldfj)
        needed, fjac = np.ones(m, np.int64), jacobian[:m]

        def evaluate(mode: int, x: Vector) -> None:
            leading = [mode, m, n, ldfj]
            if fit.has_needfi:
                leading.append(int(needed.argmax()) + 1 if np.count_nonzero(needed) == 1 < m else 0)
            obey("objfun", objfun(*leading, x, f, fjac, callee.take_nstate(), call.iuser, call.user))

        return npsol.Function(evaluate, f, jacobian, needed, complete), observations

    return Objective(m, check, build)
