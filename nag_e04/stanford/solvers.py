"""NPSOL, NLSSOL and LSSOL: E04UCF, E04UNF and E04NCF with Stanford's argument lists."""

from collections.abc import Callable
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from nag_e04.foreign import Subroutine
from nag_e04.hints import Integers, Reals
from nag_e04.listing.lssol import verdict
from nag_e04.listing.npsol import MESSAGES
from nag_e04.lssol import state
from nag_e04.npsol import Exit
from nag_e04.options.lssol import resolve
from nag_e04.routines import arguments, e04ncf, e04ucf, e04upf, sqp_call
from nag_e04.stanford.options import LSSOL, NLSSOL, NPSOL
from nag_e04.stanford.output import printed

Callback = Callable[..., Any]

_QUIETLY = 1
"""IFAIL on entry: these routines never stop the program."""
_EXITS = {
    0: Exit.OPTIMAL,
    1: Exit.INACCURATE,
    2: Exit.LINEAR_INFEASIBLE,
    3: Exit.NONLINEAR_INFEASIBLE,
    4: Exit.ITERATION_LIMIT,
    6: Exit.NO_PROGRESS,
    7: Exit.WRONG_DERIVATIVES,
}


class NpsolResult(NamedTuple):
    """The output scalars of NPSOL and NLSSOL."""

    inform: int
    iter: int
    objf: float


class LssolResult(NamedTuple):
    """The output scalars of LSSOL."""

    inform: int
    iter: int
    obj: float


def npsol(
    n: int, nclin: int, ncnln: int, lda: int, ldj: int, ldr: int, a: ArrayLike | None, bl: ArrayLike,
    bu: ArrayLike, funcon: Callback | None, funobj: Callback, istate: Integers, c: Reals | None,
    cjac: Reals | None, clamda: Reals, grad: Reals, r: Reals, x: Reals, iw: Integers, leniw: int, w: Reals,
    lenw: int,
) -> NpsolResult:  # fmt: skip
    """Minimize F(x) subject to bl <= (x, A x, c(x)) <= bu. Returns (inform, iter, objf).

        funobj(mode, n, x, grad, nstate) -> (mode, objf)
        funcon(mode, ncnln, n, ldj, needc, x, c, cjac, nstate) -> mode or None

    Options come from `npfile` and `npoptn`. All else is as in `e04ucf`, with INFORM for IFAIL.
    """
    call = sqp_call.Call(
        n, nclin, ncnln, lda, ldj, ldr, a, bl, bu, _confun(funcon), istate, c, cjac, clamda, r, x,
        iw, leniw, w, lenw, None, None,
    )  # fmt: skip
    objective = e04ucf.general_objective(call, _with_user_arrays("funobj", funobj, "BARE_OBJFUN"), grad)
    return _sqp("NPSOL", call, objective)


def nlssol(
    m: int, n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldfj: int, ldr: int, a: ArrayLike | None,
    bl: ArrayLike, bu: ArrayLike, funcon: Callback | None, funobj: Callback, istate: Integers,
    c: Reals | None, cjac: Reals | None, y: ArrayLike, f: Reals, fjac: Reals, clamda: Reals, r: Reals,
    x: Reals, iw: Integers, leniw: int, w: Reals, lenw: int,
) -> NpsolResult:  # fmt: skip
    """Minimize half the sum of the squares of y - f(x) under `npsol`'s constraints.

        funobj(mode, m, n, ldfj, x, f, fjac, nstate) -> mode or None

    Options come from `nlfile` and `nloptn`, and from NPSOL's routines too. All else is as in `e04unf`.
    """
    call = sqp_call.Call(
        n, nclin, ncnln, lda, ldcj, ldr, a, bl, bu, _confun(funcon), istate, c, cjac, clamda, r, x,
        iw, leniw, w, lenw, None, None,
    )  # fmt: skip
    objfun = _with_user_arrays("funobj", funobj, "BARE_SUBFUN")
    fit = e04upf.Fit(m, ldfj, y, objfun, f, fjac, has_y=True, has_needfi=False)
    return _sqp("NLSSOL", call, e04upf.fit_objective(call, fit))


def lssol(
    m: int, n: int, nclin: int, ldc: int, lda: int, c: ArrayLike | None, bl: ArrayLike, bu: ArrayLike,
    cvec: ArrayLike | None, istate: Integers, kx: Integers, x: Reals, a: Reals | None, b: Reals | None,
    clamda: Reals, iw: Integers, leniw: int, w: Reals, lenw: int,
) -> LssolResult:  # fmt: skip
    """Solve a linear least-squares problem, convex QP or LP. Returns (inform, iter, obj).

    Options come from `lsfile` and `lsoptn`. All else is as in `e04ncf`, with INFORM for IFAIL.
    """
    given = e04ncf.Given(c, bl, bu, cvec, istate, kx, x, a, b, clamda, iw, w)
    iterations, obj, inform = printed(
        "LSSOL",
        LSSOL,
        lambda: e04ncf.call("LSSOL", LSSOL, (m, n, nclin, ldc, lda, leniw, lenw), given, None, _QUIETLY),
        lambda inform: verdict(resolve(LSSOL.common, n, nclin, 0).problem_type, state.Exit(inform)),
    )
    return LssolResult(inform, iterations, obj)


def _sqp(routine: str, call: sqp_call.Call, objective: sqp_call.Objective) -> NpsolResult:
    store = NPSOL if routine == "NPSOL" else NLSSOL
    iterations, objf, inform = printed(
        routine,
        store,
        lambda: sqp_call.run(routine, store, None, call, objective, _QUIETLY),
        lambda inform: MESSAGES[_EXITS.get(inform, Exit.TERMINATED)],
    )
    return NpsolResult(inform, iterations, objf)


def _confun(funcon: Any) -> Callback | None:
    return None if funcon is None else _with_user_arrays("funcon", funcon, "BARE_CONFUN")


def _with_user_arrays(name: str, value: Any, kind: str) -> Callback:
    """A callback that accepts NAG's IUSER and RUSER, and ignores them."""
    function = arguments.callback(name, value, kind)
    return function if isinstance(function, Subroutine) else lambda *values: function(*values[:-2])
