"""E04NQF: sparse linear and convex quadratic programming, with elastic bounds."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from numpy.typing import ArrayLike

from nag_e04 import sqopt
from nag_e04.hints import Integers, Reals
from nag_e04.jit import IntVector, Vector
from nag_e04.listing.sqopt import Subject, verdict
from nag_e04.listing.sqopt_e04nq import Report
from nag_e04.options import sqopt_e04nq as options
from nag_e04.options.sqopt import parameters as solver_parameters
from nag_e04.routines import arguments, sparse_call, sparse_strategy
from nag_e04.routines.e04nrf import NOT_INITIALISED, require_lengths, saved_session
from nag_e04.routines.ifail import InvalidInput, fail, refuse
from nag_e04.routines.sparse_call import Qphx, Spelling
from nag_e04.sqopt import Exit, Goal

_SPELLING = Spelling("ne", "acol", "inda", "loca", "hs", "x", "names")
_BAD_INPUT, _NO_MEMORY = 2, 12
_IFAIL = {
    Exit.OPTIMAL: 0,
    Exit.NOT_FINITE: _BAD_INPUT,
    Exit.INACCURATE: 3,
    Exit.WEAK: 4,
    Exit.INFEASIBLE: 5,
    Exit.ELASTIC_OPTIMAL: 5,
    Exit.UNBOUNDED: 6,
    Exit.ITERATION_LIMIT: 7,
    Exit.SUPERBASICS_LIMIT: 8,
    Exit.SINGULAR_BASIS: 9,
    Exit.ILL_CONDITIONED: 10,
    Exit.INDEFINITE: 11,
}
_LAST_NSTATE = {0: 2, 4: 2, 5: 3, 6: 4, 7: 5}  # by IFAIL
_LAST_NSTATE_OTHERWISE = 6


class Product(Protocol):
    """QPHX of E04NQF: it stores H x in hx."""

    def __call__(
        self, ncolh: int, x: Reals, hx: Reals, nstate: int, cuser: Any, iuser: Any, ruser: Any, /
    ) -> object: ...


class E04nqfResult(NamedTuple):
    """The output scalars of E04NQF."""

    ns: int
    ninf: int = 0
    sinf: float = 0.0
    obj: float = 0.0
    ifail: int = 0


class _Outputs(NamedTuple):
    hs: IntVector
    x: Vector
    pi: Vector
    rc: Vector


def e04nqf(
    start: str, qphx: Product | None, m: int, n: int, ne: int, nname: int, lenc: int, ncolh: int, iobj: int,
    objadd: float, prob: str, acol: ArrayLike, inda: ArrayLike, loca: ArrayLike, bl: ArrayLike, bu: ArrayLike,
    c: ArrayLike | None, names: Sequence[str] | None, helast: ArrayLike | None, hs: Integers, x: Reals,
    pi: Reals, rc: Reals, ns: int, cw: list[str], lencw: int, iw: Integers, leniw: int, rw: Reals, lenrw: int,
    cuser: Any, iuser: Any, ruser: Any, ifail: int,
) -> E04nqfResult:  # fmt: skip
    """Minimize OBJADD + c'x + x'Hx/2 subject to BL <= (x, Ax) <= BU. E04NPF must have been called.

    The costs are C(1:LENC) plus row IOBJ of A. `qphx(ncolh, x, hx, nstate, cuser, iuser, ruser)` stores H x
    in hx. X and HS give the start, and receive the solution; PI and RC receive the multipliers. OBJ leaves
    out OBJADD, which only the print and summary files show.

    IFAIL = 1: not initialised. 2: bad input. 3: inaccurate. 4: the solution is not unique. 5: infeasible.
    6: unbounded. 7: Iterations Limit. 8: Superbasics Limit. 9: singular basis. 10: ill-conditioned.
    11: H is indefinite. 12: out of memory.
    """
    ifail = arguments.ifail_on_entry(ifail)
    unsolved = E04nqfResult(arguments.integer("ns", ns))
    refusal = NOT_INITIALISED
    try:
        require_lengths(lencw, leniw, lenrw)
        with saved_session(iw, rw) as session:
            refusal = _BAD_INPUT
            sizes = sparse_call.checked_sizes(_SPELLING, n, m, ne, iobj, ncolh, nname)
            session.shape = sizes.shape
        values = options.resolve(session, sizes.shape)
        parameters, total = solver_parameters(values), sizes.n + sizes.m
        report = Report(values, arguments.string("prob", prob))
        order = 0 if parameters.goal == Goal.FEASIBLE_POINT else sizes.ncolh
        product = e04nsh if qphx is None else qphx
        hessian = Qphx(qphx, order, lambda nstate, v, hv: product(order, v, hv, nstate, cuser, iuser, ruser))
        with arguments.Arrays() as arrays:
            warm = sparse_call.is_warm(start, "CBW")
            problem = sqopt.Problem(
                sparse_call.checked_matrix(arrays, _SPELLING, sizes, acol, inda, loca),
                *sparse_call.checked_bounds(arrays, sizes, bl, bu, parameters.infinite_bound),
                cost=_checked_costs(arrays, c, lenc, sizes.n),
                objective_row=sizes.iobj - 1,
                hessian=hessian.product,
                elastic=_checked_elastic(arrays, helast, total) if parameters.elastic_mode else None,
            )
            outputs = _Outputs(
                arrays.integers("hs", hs, total, "inout"),
                arrays.vector("x", x, total, "inout"),
                arrays.vector("pi", pi, sizes.m, "out"),
                arrays.vector("rc", rc, total, "out"),
            )
            first = sparse_call.checked_start(_SPELLING, sizes, warm, outputs.hs, outputs.x)
            labels = sparse_call.checked_names(_SPELLING, sizes, names) if report.wanted else []
            subject = Subject(problem, parameters, sizes.ncolh, warm, labels, _checked_constant(objadd))
            found = _solve(subject, first, report, hessian, outputs)
    except InvalidInput as error:
        return unsolved._replace(ifail=refuse("E04NQF", ifail, refusal, error))
    except MemoryError:
        return unsolved._replace(
            ifail=fail("E04NQF", ifail, _NO_MEMORY, ["Internal memory allocation failed."])
        )
    ifail = fail("E04NQF", ifail, _IFAIL[found.exit], [verdict(subject, found)])
    objective = 0.0 if parameters.goal == Goal.FEASIBLE_POINT else found.objective
    return E04nqfResult(found.superbasics, found.ninf, found.scaled_sinf, objective, ifail)


def e04nsh(ncolh: int, x: Reals, hx: Reals, nstate: int, cuser: Any, iuser: Any, ruser: Any) -> None:
    """The QPHX to give E04NQF for a problem without a Hessian. If it is called, H is zero."""
    hx[:ncolh] = 0.0


def _solve(
    subject: Subject, start: sqopt.Start, report: Report, hessian: Qphx, out: _Outputs
) -> sqopt.Result:
    report.opening(subject)
    found = sparse_strategy.solve(subject, start, report.options, report, _IFAIL)
    out.hs[:], out.x[:], out.rc[:] = found.states, found.x, found.multipliers
    out.pi[:] = found.multipliers[subject.n :]
    report.closing(subject, found)
    hessian.finish(found.x, _LAST_NSTATE.get(_IFAIL[found.exit], _LAST_NSTATE_OTHERWISE))
    return found


def _checked_constant(objadd: Any) -> float:
    constant = arguments.real("objadd", objadd)
    arguments.require(math.isfinite(constant), "OBJADD", constant, "OBJADD must be finite")
    return constant


def _checked_costs(arrays: arguments.Arrays, c: Any, lenc: Any, n: int) -> Vector | None:
    length = arguments.integer("lenc", lenc)
    arguments.require(0 <= length <= n, "LENC", length, "0 <= LENC <= N")
    costs = arrays.vector("c", c, length)
    arguments.require_finite("c", costs)
    return costs if length else None


def _checked_elastic(arrays: arguments.Arrays, helast: Any, total: int) -> IntVector:
    elastic = arrays.integers("helast", helast, total)
    arguments.require_range("helast", elastic, 0, 3)
    return elastic
