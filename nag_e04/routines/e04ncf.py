"""E04NCF and E04NCA: linearly constrained least squares, and convex quadratic and linear programs."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nag_e04.hints import Integers, Reals
from nag_e04.jit import IntVector, Matrix, Vector, entry, kernel, select
from nag_e04.listing.lssol import Listing, ifail_of, verdict
from nag_e04.lssol.state import Form, Solver, State
from nag_e04.lssol.workspace import Storage, assemble
from nag_e04.options.lssol import Parameters, ProblemType, resolve
from nag_e04.options.strategy import strategy_of
from nag_e04.routines import arguments, dense_call
from nag_e04.routines.arguments import Arrays, integer, require, require_finite
from nag_e04.routines.e04ndf import OPTIONS
from nag_e04.routines.ifail import InvalidInput, fail, refuse
from nag_e04.routines.option_routines import OptionRoutines, Saved

_INVALID_INPUT = 6


class E04ncfResult(NamedTuple):
    """The output scalars of E04NCF."""

    iter: int
    obj: float
    ifail: int


class _Dimensions(NamedTuple):
    m: int
    n: int
    nclin: int
    ldc: int
    lda: int
    liwork: int
    lwork: int


class Given(NamedTuple):
    """The array arguments, not yet checked."""

    c: Any
    bl: Any
    bu: Any
    cvec: Any
    istate: Any
    kx: Any
    x: Any
    a: Any
    b: Any
    clamda: Any
    iwork: Any
    work: Any


# fmt: off
def e04ncf(
    m: int, n: int, nclin: int, ldc: int, lda: int, c: ArrayLike | None, bl: ArrayLike, bu: ArrayLike,
    cvec: ArrayLike | None, istate: Integers, kx: Integers, x: Reals, a: Reals | None, b: Reals | None,
    clamda: Reals, iwork: Integers, liwork: int, work: Reals, lwork: int, ifail: int,
) -> E04ncfResult:
    """Minimise cvec'x + |b - A x|^2 / 2, or another Problem Type, subject to bl <= (x, C x) <= bu.

    In: c (nclin by n), bl and bu (n + nclin), cvec (n).
    In and out: x (n), istate (n + nclin), kx (n), a (m by n, becomes R), b (m, becomes the residual).
    Out: clamda (n + nclin). Workspace: iwork, work.

    IFAIL: 1 weak minimum, 2 unbounded, 3 infeasible, 4 iteration limit, 5 cycling, 6 invalid input,
    7 indefinite Hessian.
    """
    given = Given(c, bl, bu, cvec, istate, kx, x, a, b, clamda, iwork, work)
    return call("E04NCF", OPTIONS, (m, n, nclin, ldc, lda, liwork, lwork), given, None, ifail)


def e04nca(
    m: int, n: int, nclin: int, ldc: int, lda: int, c: ArrayLike | None, bl: ArrayLike, bu: ArrayLike,
    cvec: ArrayLike | None, istate: Integers, kx: Integers, x: Reals, a: Reals | None, b: Reals | None,
    clamda: Reals, iwork: Integers, liwork: int, work: Reals, lwork: int,
    lwsav: NDArray[Any], iwsav: Integers, rwsav: Reals, ifail: int,
) -> E04ncfResult:
    """`e04ncf`, safe in threads: its options are in arrays from `e04wbf`, and it is silent by default."""
    given = Given(c, bl, bu, cvec, istate, kx, x, a, b, clamda, iwork, work)
    saved = lwsav, iwsav, rwsav
    return call("E04NCA", OPTIONS, (m, n, nclin, ldc, lda, liwork, lwork), given, saved, ifail)
# fmt: on


def call(
    routine: str,
    options: OptionRoutines,
    scalars: tuple[int, ...],
    given: Given,
    saved: Saved | None,
    ifail: int,
) -> E04ncfResult:
    """The body of every routine with these arguments. `scalars` are M, N, NCLIN, LDC, LDA, LIWORK, LWORK."""
    ifail = arguments.ifail_on_entry(ifail)
    size = _Dimensions(*map(integer, _Dimensions._fields, scalars))
    listing = None
    with Arrays() as arrays:
        try:
            settings = options.for_solver(saved)
            parameters = resolve(settings, size.n, size.nclin, 0 if saved else 10)
            strategy = strategy_of(settings)
            if parameters.problem_type.form == Form.ABSENT:
                size = size._replace(m=0)
            if parameters.print_level > 0:
                listing = Listing(routine, parameters)
                listing.opening(size.m, size.n, size.nclin)
            _check_dimensions(size, parameters.problem_type, listing)
            ready = _convert(arrays, size, given, parameters)
        except InvalidInput as error:
            if listing:
                listing.out.exit_line(routine, "An input parameter is invalid.")
            return E04ncfResult(0, 0.0, refuse(routine, ifail, _INVALID_INPUT, error))
        status = dense_call.solve(*ready, parameters, strategy, listing)
    progress = ready.solver.progress
    code = ifail_of(status)
    reason = [verdict(parameters.problem_type, status)] if code else []
    return E04ncfResult(progress.iteration, progress.objective, fail(routine, ifail, code, reason))


def _check_dimensions(size: _Dimensions, problem: ProblemType, listing: Listing | None) -> None:
    require(size.m > 0 or problem.form == Form.ABSENT, "M", size.m, "M > 0")
    require(size.n > 0, "N", size.n, "N > 0")
    require(size.nclin >= 0, "NCLIN", size.nclin, "NCLIN >= 0")
    lwork = problem.shape(size.n, size.nclin).lwork
    if listing:
        listing.out.workspace((size.liwork, size.lwork), (size.n, lwork))
    require(size.ldc >= max(1, size.nclin), "LDC", size.ldc, "LDC >= max(1,NCLIN)")
    require(size.lda >= max(1, size.m), "LDA", size.lda, "LDA >= max(1,M)")
    if size.liwork < size.n or size.lwork < lwork:
        raise InvalidInput(
            f"On entry, LIWORK = {size.liwork} and LWORK = {size.lwork}.",
            f"Constraint: LIWORK >= {size.n} and LWORK >= {lwork}.",
        )


class _Call(NamedTuple):
    """The solver over the caller's arrays, and the arrays that it does not hold itself."""

    solver: Solver
    x: Vector
    b: Vector


def _convert(arrays: Arrays, size: _Dimensions, given: Given, parameters: Parameters) -> _Call:
    """Check every array, and only then change any."""
    problem, n, total = parameters.problem_type, size.n, size.n + size.nclin
    shape, least_squares = problem.shape(n, size.nclin), problem.kind == "LS"
    m = size.m if least_squares else min(size.m, n)
    c = arrays.matrix("c", given.c, size.nclin, n, size.ldc)
    bl, bu = arrays.vector("bl", given.bl, total), arrays.vector("bu", given.bu, total)
    cvec = arrays.vector("cvec", given.cvec, n * shape.linear)
    istate = arrays.integers("istate", given.istate, total, "inout")
    kx = arrays.integers("kx", given.kx, n, "inout")
    x = arrays.vector("x", given.x, n, "inout")
    a = arrays.matrix("a", given.a, m, n, size.lda, "inout")
    b = arrays.vector("b", given.b, m * least_squares, "inout")
    clamda = arrays.vector("clamda", given.clamda, total, "out")
    iwork = arrays.scratch_integers("iwork", given.iwork, size.liwork)[:n]
    work = arrays.vector("work", given.work, size.lwork, "out")
    limits = np.empty((3, total)).T
    bounding = bl, bu, parameters.infinite_bound, parameters.feasibility_tolerance, limits
    plain = select(_screen, c.size + a.size + total)(c, cvec, x, a, b, *bounding)
    if not plain:
        require_finite("c", c)
        arguments.require_bounds(bl, bu, (n, size.nclin), parameters.infinite_bound)
        require_finite("cvec", cvec)
    if parameters.controls.warm:
        arguments.require_range("istate", istate, State.BELOW, State.TEMPORARY)
    order = _column_order(kx) if problem.form == Form.TRAPEZOID else np.arange(n)
    if not plain:  # elements of A that are not referenced may hold anything
        require_finite("x", x)
        referenced = a[:, :m] if problem.form == Form.HESSIAN else a
        require_finite("a", a if problem.form == Form.MATRIX else np.triu(referenced))
        require_finite("b", b)

    kx[:] = order
    storage, bounds = Storage(work, iwork, istate, kx, a, clamda), (limits[:, 0], limits[:, 1], limits[:, 2])
    return _Call(assemble(shape, storage, c, *bounds, cvec, parameters.controls), x, b)


# fmt: off
@entry
def _screen(
    c: Matrix, cvec: Vector, x: Vector, a: Matrix, b: Vector, bl: Vector, bu: Vector, infinite: float,
    tolerance: float, limits: Matrix,
) -> bool:
    # fmt: on
    """Whether every value is plainly valid. The columns of `limits` become `Parameters.bounds`."""
    faults = _count_not_finite(cvec) + _count_not_finite(x) + _count_not_finite(b)
    for j in range(len(x)):
        faults += _count_not_finite(c[:, j]) + _count_not_finite(a[:, j])
    for j in range(len(bl)):
        faults += int(not (bl[j] <= bu[j] and bl[j] < infinite and bu[j] > -infinite))
        limits[j, 0] = bl[j] if bl[j] > -infinite else -math.inf
        limits[j, 1] = bu[j] if bu[j] < infinite else math.inf
        limits[j, 2] = tolerance
    return faults == 0


@kernel
def _count_not_finite(x: Vector) -> int:
    count = 0
    for i in range(len(x)):
        count += int(not abs(x[i]) < math.inf)
    return count


def _column_order(kx: IntVector) -> IntVector:
    arguments.require_range("kx", kx, 1, len(kx))
    counts = np.bincount(kx)
    require(counts.max() == 1, "a repeated element of KX", counts.argmax(), "KX(i) /= KX(j) if i /= j")
    return kx - 1
