"""What the NAG-named SQP routines share: checking one call, running the solver, and setting IFAIL."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from nag_e04 import npsol, observers
from nag_e04.foreign import Subroutine
from nag_e04.jit import Matrix, Vector, select
from nag_e04.listing.npsol import MESSAGES, Listing
from nag_e04.listing.rescue import announce_rescue
from nag_e04.npsol import Exit
from nag_e04.options.npsol import resolve
from nag_e04.options.strategy import Strategy, strategy_of
from nag_e04.routines import arguments
from nag_e04.routines.arguments import Arrays, require
from nag_e04.routines.ifail import InvalidInput, fail, refuse
from nag_e04.routines.option_routines import OptionRoutines, Saved
from nag_e04.routines.sqp_strategy import Methods, Outcome
from nag_e04.routines.sqp_values import accept_values, refuse_values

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


class Callee:
    """One of the user's subroutines, and its NSTATE, which is 1 on the first call."""

    nstate = 1
    function: object = None

    def adopt(self, name: str, value: Any, kind: str, call: Call) -> Callable[..., Any]:
        """Take the argument, whose own arguments are the list `kind`."""
        self.function = function = arguments.callback(name, value, kind, call.iuser, call.user)
        return function

    def take_nstate(self) -> int:
        """That of the call that is about to be made."""
        nstate, self.nstate = self.nstate, 0
        return nstate


class Objective(NamedTuple):
    """The part of a call in which the routines differ."""

    subfunctions: int
    """M; 0 for a general objective."""
    check: Callable[[], None]
    """Refuses bad scalars."""
    build: Callable[[Arrays, bool, Callee], tuple[npsol.Function, Vector | None]]
    """The function and its observations, given whether all its derivatives are promised."""


def obey(name: str, mode: Any) -> None:
    """End the run if a callback has set MODE negative."""
    if mode is not None:
        mode = mode[0] if isinstance(mode, tuple) and len(mode) == 1 else mode
        if mode is not None and arguments.integer(f"the MODE that {name} returns", mode) < 0:
            raise npsol.Termination(int(mode))


def jacobian_for(
    function: object, arrays: Arrays, name: str, value: Any, shape: tuple[int, int], leading: int
) -> Matrix:
    """The array in which a callback leaves its Jacobian. A compiled one gets the caller's, with padding."""
    view = arrays.padded if isinstance(function, Subroutine) else arrays.matrix
    return view(name, value, *shape, leading, "inout")


class Prepared:
    """A call that is set up over its arrays. It reads their values afresh for each solve."""

    def __init__(self, listing: Listing, methods: Methods, callees: tuple[Callee, Callee]) -> None:
        self.listing, self.methods, self._callees = listing, methods, callees
        self.is_silent = methods.watch is None
        self._is_guarded = methods.strategy is Strategy.GUARDED
        problem, sqp = methods.problem, methods.classical.sqp
        self._arrays = problem.a, problem.lower, problem.upper, sqp.evaluator.observations, methods.estimate
        self._values = *self._arrays, methods.start, sqp.limits.infinite_bound, len(sqp.merit.c)
        self._work = problem.a.size + methods.start.r.size

    def check_values(self) -> None:
        """Raise InvalidInput unless the arrays hold a valid problem."""
        if not select(accept_values, self._work)(*self._values):
            methods = self.methods
            refuse_values(methods.problem, methods.estimate, methods.start, self._values[-2])

    def solve(self, ifail: int) -> SqpResult:
        """Solve the problem, and return the routine's output scalars."""
        try:
            self.check_values()
        except InvalidInput as error:
            return refuse_call(self.listing.routine, self.listing, ifail, error)
        methods, run = self.methods, self.methods.classical
        constraints, objective = self._callees
        constraints.nstate = objective.nstate = 1
        if self._is_guarded:
            return self.conclude(Outcome(methods.guarded(methods.estimate, methods.watch)), ifail)
        run.solve()
        if not methods.succeeded():
            constraints.nstate = objective.nstate = int(run.status.evaluations == 0)
            return self.conclude(methods.second_opinion(), ifail)
        if self.is_silent:
            return SqpResult(run.status.majors, run.status.objective, 0)
        return self.conclude(Outcome(run.result()), ifail)

    def conclude(self, outcome: Outcome, ifail: int) -> SqpResult:
        """Print the end of the listing, and report a failure as IFAIL on entry asks."""
        (result, overruled), listing = outcome, self.listing
        if overruled and listing.level > 0:
            announce_rescue(listing.out, _IFAIL[overruled])
        listing.conclude(self.methods.problem, self.methods.estimate, result)
        code = result.code if result.exit is Exit.TERMINATED else _IFAIL[result.exit]
        lines = [MESSAGES[result.exit], *filter(None, [result.detail])]
        return SqpResult(result.major_iterations, result.objective, fail(listing.routine, ifail, code, lines))


def refuse_call(routine: str, listing: Listing | None, ifail: int, error: InvalidInput) -> SqpResult:
    """End a call whose input is invalid."""
    if listing and listing.level > 0:
        listing.out.exit_line(routine, "An input parameter is invalid.")
    return SqpResult(0, math.nan, refuse(routine, ifail, _INVALID_INPUT, error))


def with_integers(call: Call) -> Call:
    """The call with its sizes checked to be integers."""
    scalars = ("n", "nclin", "ncnln", "lda", "ldcj", "ldr", "liwork", "lwork")
    if all(type(getattr(call, name)) is int for name in scalars):
        return call
    return call._replace(**{name: arguments.integer(name, getattr(call, name)) for name in scalars})


def open_listing(
    routine: str,
    routines: OptionRoutines,
    saved: Saved | None,
    call: Call,
    objective: Objective | None = None,
) -> tuple[Listing, Strategy]:
    """Check the sizes and resolve the options. Raises InvalidInput."""
    settings = routines.for_solver(saved)
    if objective:
        objective.check()
    require(call.n > 0, "N", call.n, "N > 0")
    require(call.nclin >= 0, "NCLIN", call.nclin, "NCLIN >= 0")
    require(call.ncnln >= 0, "NCNLN", call.ncnln, "NCNLN >= 0")
    require(call.lda >= max(1, call.nclin), "LDA", call.lda, "LDA >= max(1,NCLIN)")
    require(call.ldcj >= max(1, call.ncnln), "LDCJ", call.ldcj, "LDCJ >= max(1,NCNLN)")
    require(call.ldr >= call.n, "LDR", call.ldr, "LDR >= N")
    print_level = _PRINT_LEVEL_OF_F_ROUTINES if saved is None else 0
    options = resolve(settings, call.n, call.nclin, call.ncnln, print_level)
    sizes = npsol.Sizes(call.n, call.nclin, call.ncnln, objective.subfunctions if objective else 0)
    return Listing(routine, sizes, options), strategy_of(settings)


def require_workspace(call: Call, needed: tuple[int, int]) -> None:
    """Refuse a workspace that is too short."""
    require(call.liwork >= needed[0], "LIWORK", call.liwork, f"LIWORK >= {needed[0]}")
    require(call.lwork >= needed[1], "LWORK", call.lwork, f"LWORK >= {needed[1]}")


def run(
    routine: str, routines: OptionRoutines, saved: Saved | None, call: Call, objective: Objective, ifail: int
) -> SqpResult:
    """Serve one call of an F routine, or of an A routine with its `saved` arrays."""
    ifail, call, listing = arguments.ifail_on_entry(ifail), with_integers(call), None
    with arguments.arrays_for(call.confun) as arrays:
        try:
            listing, strategy = open_listing(routine, routines, saved, call, objective)
            x, needed = arrays.vector("x", call.x, call.n, "inout"), listing.sizes.workspace
            listing.introduce(x, (call.liwork, call.lwork), needed)
            require_workspace(call, needed)
        except InvalidInput as error:
            return refuse_call(routine, listing, ifail, error)
        iwork = arrays.scratch_integers("iwork", call.iwork, needed[0])
        storage = npsol.Storage(iwork, arrays.vector("work", call.work, needed[1], "out"))
        callees, options = (Callee(), Callee()), listing.options
        function, observations = objective.build(arrays, options.complete_objective, callees[1])
        constraints = _constraints(call, arrays, options.complete_constraints, callees[0])
        subroutines = callees[0].function, callees[1].function
        problem = npsol.Problem(function, constraints, *linear_part(call, arrays), observations, subroutines)
        estimate = npsol.Estimate(x, *warm_part(call, arrays))
        watch = listing.watch(observers.introduce(problem))
        prepared = Prepared(listing, Methods(problem, estimate, options, strategy, watch, storage), callees)
        if prepared.is_silent:
            arrays.keep(prepared, routines)
        return prepared.solve(ifail)


def linear_part(call: Call, arrays: Arrays) -> tuple[Matrix, Vector, Vector]:
    """A, BL and BU."""
    a, count = arrays.matrix("a", call.a, call.nclin, call.n, call.lda), call.n + call.nclin + call.ncnln
    return a, arrays.vector("bl", call.bl, count), arrays.vector("bu", call.bu, count)


def warm_part(call: Call, arrays: Arrays) -> tuple[Any, Vector, Matrix]:
    """ISTATE, CLAMDA and R."""
    count = call.n + call.nclin + call.ncnln
    states = arrays.integers("istate", call.istate, count, "inout")
    multipliers = arrays.vector("clamda", call.clamda, count, "inout")
    return states, multipliers, arrays.matrix("r", call.r, call.n, call.n, call.ldr, "inout")


def _constraints(call: Call, arrays: Arrays, complete: bool, callee: Callee) -> npsol.Function | None:
    ncnln, n, ldcj, iuser, user = call.ncnln, call.n, call.ldcj, call.iuser, call.user
    if ncnln == 0:
        return None
    confun = callee.adopt("confun", call.confun, "CONFUN", call)
    c = arrays.vector("c", call.c, ncnln, "out")
    jacobian = jacobian_for(confun, arrays, "cjac", call.cjac, (ncnln, n), ldcj)
    needc, cjac = np.ones(ncnln, np.int64), jacobian[:ncnln]

    def evaluate(mode: int, x: Vector) -> None:
        obey("confun", confun(mode, ncnln, n, ldcj, needc, x, c, cjac, callee.take_nstate(), iuser, user))

    return npsol.Function(evaluate, c, jacobian, needc, complete)
