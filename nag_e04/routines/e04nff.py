"""E04MFF and E04NFF, with their A versions: dense linear programs, and quadratic ones of any curvature."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from nag_e04.hints import Integers, Reals
from nag_e04.jit import select
from nag_e04.lssol.state import Form
from nag_e04.options.qpopt import Parameters, hessian_rows, problem_type
from nag_e04.qpopt.hessian import multiply
from nag_e04.qpopt.state import Hessian
from nag_e04.routines import arguments
from nag_e04.routines.arguments import Arrays, callback, integer, require
from nag_e04.routines.e04mgf import LINEAR, QUADRATIC
from nag_e04.routines.e04wbf import Logicals
from nag_e04.routines.procedures import read_only
from nag_e04.routines.qp_call import Call, HessianReader, QpResult, run

_FACTORED, _ZERO_ROWS = 608, 609
"""Where in IWSAV the solver tells E54NFU of the Problem Type and the Hessian Rows."""


class HessianProduct(Protocol):
    """QPHESS. It puts H x in hx. If jthcol = j > 0, x is the j-th unit vector."""

    def __call__(
        self, n: int, jthcol: int, h: Any, ldh: int, x: Reals, hx: Reals, /, *args: Any, **kwargs: Any
    ) -> object: ...


# fmt: off
def e04mff(
    n: int, nclin: int, a: ArrayLike | None, lda: int, bl: ArrayLike, bu: ArrayLike, cvec: ArrayLike | None,
    istate: Integers, x: Reals, ax: Reals | None, clamda: Reals, iwork: Integers, liwork: int,
    work: Reals, lwork: int, ifail: int,
) -> QpResult:
    """Minimise cvec'x subject to bl <= (x, A x) <= bu. Returns (iter, obj, ifail).

    In: a (nclin by n), bl and bu (n + nclin), cvec (n). In and out: x (n), istate (n + nclin).
    Out: ax (nclin), clamda (n + nclin). Options come from `e04mgf` and `e04mhf`.

    IFAIL: 1 weak minimum, 2 unbounded, 3 infeasible, 4 iteration limit, 6 invalid input, 7 a Problem Type
    other than FP and LP.
    """
    call = Call(n, nclin, lda, liwork, lwork, a, bl, bu, cvec, istate, x, ax, clamda, iwork, work)
    return run("E04MFF", LINEAR, None, call, None, ifail)


def e04mfa(
    n: int, nclin: int, a: ArrayLike | None, lda: int, bl: ArrayLike, bu: ArrayLike, cvec: ArrayLike | None,
    istate: Integers, x: Reals, ax: Reals | None, clamda: Reals, iwork: Integers, liwork: int,
    work: Reals, lwork: int, lwsav: Logicals, iwsav: Integers, rwsav: Reals, ifail: int,
) -> QpResult:
    """`e04mff`, safe in threads: its options are in arrays from `e04wbf`, and it is silent by default."""
    call = Call(n, nclin, lda, liwork, lwork, a, bl, bu, cvec, istate, x, ax, clamda, iwork, work)
    return run("E04MFA", LINEAR, (lwsav, iwsav, rwsav), call, None, ifail)


def e04nff(
    n: int, nclin: int, a: ArrayLike | None, lda: int, bl: ArrayLike, bu: ArrayLike, cvec: ArrayLike | None,
    h: ArrayLike | None, ldh: int, qphess: HessianProduct, istate: Integers, x: Reals, ax: Reals | None,
    clamda: Reals, iwork: Integers, liwork: int, work: Reals, lwork: int, ifail: int,
) -> QpResult:
    """Find a local minimum of cvec'x + x'Hx / 2, or of another Problem Type, for any symmetric H.

    `qphess(n, jthcol, h, ldh, x, hx)` defines H: it is `e04nfu` if h holds the upper triangle. The other
    arguments are those of `e04mff`. Options come from `e04ngf` and `e04nhf`.

    IFAIL: 1 a dead point or weak minimum, 2 unbounded, 3 infeasible, 4 iteration limit, 5 more than the
    Maximum Degrees of Freedom, 6 invalid input, 7 an unknown Problem Type.
    """
    call = Call(n, nclin, lda, liwork, lwork, a, bl, bu, cvec, istate, x, ax, clamda, iwork, work)
    return run("E04NFF", QUADRATIC, None, call, _reader(h, ldh, qphess, ()), ifail)


def e04nfa(
    n: int, nclin: int, a: ArrayLike | None, lda: int, bl: ArrayLike, bu: ArrayLike, cvec: ArrayLike | None,
    h: ArrayLike | None, ldh: int, qphess: HessianProduct, istate: Integers, x: Reals, ax: Reals | None,
    clamda: Reals, iwork: Integers, liwork: int, work: Reals, lwork: int, iuser: Any, ruser: Any,
    lwsav: Logicals, iwsav: Integers, rwsav: Reals, ifail: int,
) -> QpResult:
    """`e04nff`, safe in threads and silent by default. qphess (`e54nfu`) also gets iuser, ruser, iwsav."""
    call = Call(n, nclin, lda, liwork, lwork, a, bl, bu, cvec, istate, x, ax, clamda, iwork, work)
    reader = _reader(h, ldh, qphess, (iuser, ruser, iwsav))
    return run("E04NFA", QUADRATIC, (lwsav, iwsav, rwsav), call, reader, ifail)


def e04nfu(n: int, jthcol: int, h: ArrayLike, ldh: int, x: ArrayLike, hx: Reals) -> None:
    """The library's QPHESS for `e04nff`. h holds the upper triangle of H, or its factor for QP3 and QP4."""
    settings, n = QUADRATIC.common, integer("n", n)
    _multiply(n, hessian_rows(settings, n), problem_type(settings).form == Form.TRAPEZOID, h, ldh, x, hx)


def e54nfu(
    n: int, jthcol: int, h: ArrayLike, ldh: int, x: ArrayLike, hx: Reals, iuser: Any, ruser: Any,
    iwsav: Integers,
) -> None:
    """`e04nfu` for `e04nfa`."""
    saved, n = arguments.in_place("iwsav", iwsav, "i", _ZERO_ROWS + 1), integer("n", n)
    _multiply(n, min(max(n - int(saved[_ZERO_ROWS]), 0), n), bool(saved[_FACTORED]), h, ldh, x, hx)
# fmt: on


def _stored(arrays: Arrays, n: int, rows: int, factored: bool, h: Any, ldh: int) -> Hessian:
    return Hessian(arrays.matrix("h", h, rows, n if factored else rows, integer("ldh", ldh)), factored)


def _multiply(n: int, rows: int, factored: bool, h: ArrayLike, ldh: int, x: ArrayLike, hx: Reals) -> None:
    if integer("ldh", ldh) < rows:
        raise ValueError(f"ldh is {ldh}, but H has {rows} rows")
    with Arrays() as arrays:
        hessian, v = _stored(arrays, n, rows, factored, h, ldh), arrays.vector("x", x, n).copy()
        select(multiply, n * rows)(hessian, v, arrays.vector("hx", hx, n, "out"), np.empty(n))


def _reader(h: Any, ldh: int, qphess: HessianProduct, user: tuple[Any, ...]) -> HessianReader:
    """The library's products are made in place. A user's QPHESS is asked once for each column of H."""

    def read(arrays: Arrays, n: int, parameters: Parameters) -> Hessian:
        rows, factored = parameters.hessian_rows, parameters.problem_type.form == Form.TRAPEZOID
        product, leading = callback("qphess", qphess), integer("ldh", ldh)
        require(leading >= 1, "LDH", leading, "LDH >= 1")
        if user:
            user[-1][_FACTORED], user[-1][_ZERO_ROWS] = factored, n - rows
        if product in (e04nfu, e54nfu):
            require(leading >= rows, "LDH", leading, f"LDH >= {rows}, the Hessian Rows")
            hessian = _stored(arrays, n, rows, factored, h, leading)
        else:
            hessian, unit = Hessian(np.zeros((n, n), order="F"), False), np.zeros(n)
            for j in range(n):
                unit[j - 1], unit[j] = 0.0, 1.0
                product(n, j + 1, h, leading, read_only(unit), hessian.matrix[:, j], *user)
        if not arguments.all_finite(hessian.matrix):  # elements that are not referenced may hold anything
            arguments.require_finite("h", np.triu(hessian.matrix))
        return hessian

    return read
