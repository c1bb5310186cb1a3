"""What the NAG-named SQP routines share: checking one call, running the solver, and setting IFAIL."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from nag_e04 import npsol, observers
from nag_e04.jit import Vector
from nag_e04.listing.npsol import MESSAGES, Listing
from nag_e04.npsol import Exit
from nag_e04.options.npsol import Options, resolve
from nag_e04.routines import arguments
from nag_e04.routines.arguments import Arrays, require
from nag_e04.routines.ifail import InvalidInput, fail, refuse
from nag_e04.routines.option_routines import OptionRoutines, Saved

_IFAIL = {
    Exit.OPTIMAL: 0,
    Exit.INACCURATE: 1,
    Exit.LINEAR_INFEASIBLE: 2,
    Exit.NONLINEAR_INFEASIBLE: 3,
    Exit.ITERATION_LIMIT: 4,
    Exit.NO_PROGRESS: 6,
    Exit.UNBOUNDED: 6,
    Exit.NOT_FINITE: 6,
    Exit.WRONG_DERIVATIVES: 7,
}
_INVALID_INPUT = 9
_PRINT_LEVEL_OF_F_ROUTINES = 10


class SqpResult(NamedTuple):
    """The output scalars of an SQP routine."""

    iter: int
    objf: float
    ifail: int


class Call(NamedTuple):
    """The arguments that every SQP routine has, as the caller gave them."""

    n: int
    nclin: int
    ncnln: int
    lda: int
    ldcj: int
    ldr: int
    a: Any
    bl: Any
    bu: Any
    confun: Any
    istate: Any
    c: Any
    cjac: Any
    clamda: Any
    r: Any
    x: Any
    iwork: Any
    liwork: int
    work: Any
    lwork: int
    iuser: Any
    user: Any


class Objective(NamedTuple):
    """The part of a call in which the routines differ."""

    subfunctions: int
    """M; 0 for a general objective."""
    check: Callable[[], None]
    """Refuses bad scalars."""
    build: Callable[[Arrays, bool], tuple[npsol.Function, Vector | None]]
    """The function and its observations, given whether all its derivatives are promised."""


def callback(name: str, value: Any) -> Callable[..., Any]:
    """A procedure argument."""
    if not callable(value):
        raise TypeError(f"{name} must be callable, not {type(value).__name__}")
    function: Callable[..., Any] = value
    return function


def obey(name: str, mode: Any) -> None:
    """End the run if a callback has set MODE negative."""
    if mode is not None:
        mode = mode[0] if isinstance(mode, tuple) and len(mode) == 1 else mode
        if mode is not None and arguments.integer(f"the MODE that {name} returns", mode) < 0:
            raise npsol.Termination(int(mode))


def run(
    routine: str, routines: OptionRoutines, saved: Saved | None, call: Call, objective: Objective, ifail: int
) -> SqpResult:
    """Serve one call of an F routine, or of an A routine with its `saved` arrays."""
    ifail = arguments.ifail_on_entry(ifail)
    scalars = ("n", "nclin", "ncnln", "lda", "ldcj", "ldr", "liwork", "lwork")
    call = call._replace(**{name: arguments.integer(name, getattr(call, name)) for name in scalars})
    listing = None
    with Arrays() as arrays:
        try:
            settings = routines.for_solver(saved)
            objective.check()
            _check_scalars(call)
            print_level = _PRINT_LEVEL_OF_F_ROUTINES if saved is None else 0
            options = resolve(settings, call.n, call.nclin, call.ncnln, print_level)
            sizes = npsol.Sizes(call.n, call.nclin, call.ncnln, objective.subfunctions)
            listing = Listing(routine, sizes, options)
            x = arrays.vector("x", call.x, call.n, "inout")
            listing.introduce(x, (call.liwork, call.lwork))
            storage = _storage(call, sizes, arrays)
            problem = _problem(call, objective, options, arrays)
            estimate = _estimate(call, x, options.parameters.warm, arrays)
        except InvalidInput as error:
            if listing and listing.level > 0:
                listing.out.exit_line(routine, "An input parameter is invalid.")
            return SqpResult(0, math.nan, refuse(routine, ifail, _INVALID_INPUT, error))
        result = npsol.solve(
            problem, estimate, options.parameters, listing.watch(observers.introduce(problem)), storage
        )
        listing.conclude(problem, estimate, result)
    code = result.code if result.exit is Exit.TERMINATED else _IFAIL[result.exit]
    lines = [MESSAGES[result.exit], *filter(None, [result.detail])]
    return SqpResult(result.major_iterations, result.objective, fail(routine, ifail, code, lines))


def _check_scalars(call: Call) -> None:
    require(call.n > 0, "N", call.n, "N > 0")
    require(call.nclin >= 0, "NCLIN", call.nclin, "NCLIN >= 0")
    require(call.ncnln >= 0, "NCNLN", call.ncnln, "NCNLN >= 0")
    require(call.lda >= max(1, call.nclin), "LDA", call.lda, "LDA >= max(1,NCLIN)")
    require(call.ldcj >= max(1, call.ncnln), "LDCJ", call.ldcj, "LDCJ >= max(1,NCNLN)")
    require(call.ldr >= call.n, "LDR", call.ldr, "LDR >= N")


def _storage(call: Call, sizes: npsol.Sizes, arrays: Arrays) -> npsol.Storage:
    liwork, lwork = sizes.workspace
    require(call.liwork >= liwork, "LIWORK", call.liwork, f"LIWORK >= {liwork}")
    require(call.lwork >= lwork, "LWORK", call.lwork, f"LWORK >= {lwork}")
    iwork = arrays.integers("iwork", call.iwork, liwork, "out")
    return npsol.Storage(iwork, arrays.vector("work", call.work, lwork, "out"))


def _problem(call: Call, objective: Objective, options: Options, arrays: Arrays) -> npsol.Problem:
    counts = call.n, call.nclin, call.ncnln
    a = arrays.matrix("a", call.a, call.nclin, call.n, call.lda)
    lower, upper = arrays.vector("bl", call.bl, sum(counts)), arrays.vector("bu", call.bu, sum(counts))
    arguments.require_finite("a", a)
    arguments.require_bounds(lower, upper, counts, options.parameters.infinite_bound)
    function, observations = objective.build(arrays, options.complete_objective)
    constraints = _constraints(call, arrays, options.complete_constraints) if call.ncnln else None
    return npsol.Problem(function, constraints, a, lower, upper, observations)


def _constraints(call: Call, arrays: Arrays, complete: bool) -> npsol.Function:
    confun = callback("confun", call.confun)
    ncnln, n, ldcj, iuser, user = call.ncnln, call.n, call.ldcj, call.iuser, call.user
    c = arrays.vector("c", call.c, ncnln, "out")
    cjac = arrays.matrix("cjac", call.cjac, ncnln, n, ldcj, "inout")
    needc = np.ones(ncnln, np.int64)
    nstate = 1

    def evaluate(mode: int, x: Vector) -> None:
        nonlocal nstate
        first, nstate = nstate, 0
        obey("confun", confun(mode, ncnln, n, ldcj, needc, x, c, cjac, first, iuser, user))

    return npsol.Function(evaluate, c, cjac, needc, complete)


def _estimate(call: Call, x: Vector, warm: bool, arrays: Arrays) -> npsol.Estimate:
    count = call.n + call.nclin + call.ncnln
    states = arrays.integers("istate", call.istate, count, "inout")
    multipliers = arrays.vector("clamda", call.clamda, count, "inout")
    r = arrays.matrix("r", call.r, call.n, call.n, call.ldr, "inout")
    arguments.require_finite("x", x)
    if warm:
        if len(wrong := np.flatnonzero((states < -2) | (states > 4))):
            raise InvalidInput(f"On entry with a Warm Start, ISTATE({wrong[0] + 1}) = {states[wrong[0]]}.")
        arguments.require_finite("clamda", np.where(np.arange(count) < count - call.ncnln, 0.0, multipliers))
        arguments.require_finite("r", np.triu(r))
    return npsol.Estimate(x, states, multipliers, r)
