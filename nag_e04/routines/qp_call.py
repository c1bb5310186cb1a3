"""What E04MFF and E04NFF share: checking one call, running the Strategy, and setting IFAIL."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from nag_e04.listing.qpopt import Listing, ifail_of, verdict
from nag_e04.listing.solution import Solution
from nag_e04.lssol.state import State
from nag_e04.options.lssol import ProblemType
from nag_e04.options.qpopt import Parameters, resolve
from nag_e04.qpopt.driver import Program, Storage
from nag_e04.qpopt.state import Hessian
from nag_e04.routines import arguments, qp_strategy
from nag_e04.routines.arguments import Arrays, integer, require, require_finite
from nag_e04.routines.ifail import InvalidInput, fail, refuse
from nag_e04.routines.option_routines import OptionRoutines, Saved

HessianReader = Callable[[Arrays, int, Parameters], Hessian]
"""Gives H, for a number of variables."""
_INVALID_INPUT, _UNKNOWN_TYPE = 6, 7


class QpResult(NamedTuple):
    """The output scalars of E04MFF and E04NFF."""

    iter: int
    obj: float
    ifail: int


class Call(NamedTuple):
    """The arguments that both routines have, as the caller gave them. The integers come first."""

    n: int
    nclin: int
    lda: int
    liwork: int
    lwork: int
    a: Any
    bl: Any
    bu: Any
    cvec: Any
    istate: Any
    x: Any
    ax: Any
    clamda: Any
    iwork: Any
    work: Any


def run(
    routine: str,
    routines: OptionRoutines,
    saved: Saved | None,
    call: Call,
    read_hessian: HessianReader | None,
    ifail: int,
) -> QpResult:
    """Serve one call of an F routine, or of an A routine with its `saved` arrays."""
    ifail = arguments.ifail_on_entry(ifail)
    call = Call._make((*map(integer, Call._fields[:5], call), *call[5:]))
    listing, refusal = None, _INVALID_INPUT
    with Arrays() as arrays:
        try:
            parameters = resolve(routines.for_solver(saved), call.n, call.nclin, 0 if saved else 10)
            problem, last = parameters.problem_type, ProblemType.QP4 if read_hessian else ProblemType.LP
            if parameters.print_level > 0:
                listing = Listing(routine, parameters)
                listing.opening(call.n, call.nclin)
            if problem > last:
                refusal = _UNKNOWN_TYPE
                raise InvalidInput(f"The Problem Type {problem.name} is not one that {routine} solves.")
            _check_dimensions(call, parameters, listing)
            x, ax = (
                arrays.vector("x", call.x, call.n, "inout"),
                arrays.vector("ax", call.ax, call.nclin, "out"),
            )
            require_finite("x", x)
            storage = _storage(call, parameters, arrays)
            program = _program(call, parameters, read_hessian, arrays)
        except InvalidInput as error:
            if listing:
                listing.out.exit_line(routine, "An input parameter is invalid.")
            return QpResult(0, 0.0, refuse(routine, ifail, refusal, error))
        answer = qp_strategy.solve(program, storage, x, parameters, listing)
        x[:], ax[:] = answer.values[: call.n], answer.values[call.n :]
        storage.states[:], storage.multipliers[:] = answer.states, answer.multipliers
        if listing:
            tolerances = np.full(len(program.lower), parameters.rules.feasibility_tolerance)
            columns = answer.states, answer.values, program.lower, program.upper, answer.multipliers
            table = Solution((call.n, call.nclin), *columns, tolerances, math.inf)
            listing.closing(answer.exit, table, answer.objective, answer.iterations)
    code = ifail_of(answer.exit)
    reason = [verdict(problem, answer.exit)] if code else []
    return QpResult(answer.iterations, answer.objective, fail(routine, ifail, code, reason))


def _check_dimensions(call: Call, parameters: Parameters, listing: Listing | None) -> None:
    require(call.n > 0, "N", call.n, "N > 0")
    require(call.nclin >= 0, "NCLIN", call.nclin, "NCLIN >= 0")
    liwork, lwork = parameters.workspace(call.n, call.nclin)
    if listing:
        listing.out.workspace((call.liwork, call.lwork), (liwork, lwork))
    require(call.lda >= max(1, call.nclin), "LDA", call.lda, "LDA >= max(1,NCLIN)")
    require(call.liwork >= liwork, "LIWORK", call.liwork, f"LIWORK >= {liwork}")
    require(call.lwork >= lwork, "LWORK", call.lwork, f"LWORK >= {lwork}")


def _storage(call: Call, parameters: Parameters, arrays: Arrays) -> Storage:
    total, (liwork, lwork) = call.n + call.nclin, parameters.workspace(call.n, call.nclin)
    states = arrays.integers("istate", call.istate, total, "inout")
    if parameters.controls.warm:
        arguments.require_range("istate", states, State.BELOW, State.TEMPORARY)
    work, iwork = (
        arrays.vector("work", call.work, lwork, "out"),
        arrays.scratch_integers("iwork", call.iwork, liwork),
    )
    return Storage(work, iwork, states, arrays.vector("clamda", call.clamda, total, "out"))


def _program(
    call: Call, parameters: Parameters, read_hessian: HessianReader | None, arrays: Arrays
) -> Program:
    n, total, problem, infinite = (
        call.n,
        call.n + call.nclin,
        parameters.problem_type,
        parameters.infinite_bound,
    )
    a = arrays.matrix("a", call.a, call.nclin, n, call.lda)
    bl, bu = arrays.vector("bl", call.bl, total), arrays.vector("bu", call.bu, total)
    cvec = arrays.vector("cvec", call.cvec, n * problem.has_linear_term)
    require_finite("a", a)
    arguments.require_bounds(bl, bu, (n, call.nclin), infinite)
    require_finite("cvec", cvec)
    hessian = read_hessian(arrays, n, parameters) if read_hessian and problem.kind == "QP" else None
    return Program(
        a, np.where(bl > -infinite, bl, -np.inf), np.where(bu < infinite, bu, np.inf), cvec, hessian
    )
