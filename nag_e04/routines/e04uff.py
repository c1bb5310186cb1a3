"""E04UFF and E04UFA: E04UCF by reverse communication.

A solve keeps arrays of its own between calls, under a key in IWORK(1). So the caller's arrays may move,
and any number of solves may be under way at once.
"""

import itertools
import threading
from functools import partial
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from nag_e04 import npsol, observers
from nag_e04.foreign.subroutine import address_of
from nag_e04.hints import Integers, Reals
from nag_e04.listing.npsol import Listing
from nag_e04.options.strategy import Strategy
from nag_e04.routines import arguments, sqp_call
from nag_e04.routines.arguments import Arrays, in_place, require
from nag_e04.routines.e04udf import OPTIONS
from nag_e04.routines.e04wbf import Logicals
from nag_e04.routines.ifail import InvalidInput
from nag_e04.routines.option_routines import Saved
from nag_e04.routines.sqp_call import Call, Callee, Prepared
from nag_e04.routines.sqp_reverse import Relay, Request, requests
from nag_e04.routines.sqp_strategy import Methods, Outcome

_OBJECTIVE, _CONSTRAINTS = 1, 4
"""IREVCM is MODE plus one of these."""
_MOST_UNFINISHED = 10_000
"""Beyond this many solves, the one that has waited longest counts as abandoned."""
_KEYS = itertools.count(0x0E04_0000)
_unfinished: dict[int, "_Solve"] = {}
_lock = threading.Lock()


class ReverseResult(NamedTuple):
    """The output scalars of E04UFF. IFAIL has a meaning only when IREVCM is 0."""

    irevcm: int
    iter: int
    objf: float
    ifail: int


def e04uff(
    irevcm: int, n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldr: int, a: ArrayLike | None,
    bl: ArrayLike, bu: ArrayLike, iter: int, istate: Integers, c: Reals | None, cjac: Reals | None,
    clamda: Reals, objf: float, objgrd: Reals, r: Reals, x: Reals, needc: Integers | None, iwork: Integers,
    liwork: int, work: Reals, lwork: int, ifail: int,
) -> ReverseResult:  # fmt: skip
    """Minimize F(x) subject to bl <= (x, A x, c(x)) <= bu. Returns (irevcm, iter, objf, ifail).

    Call it with `irevcm` = 0, and then again with each IREVCM that it returns, until that is 0. Before each
    call, evaluate at `x` what IREVCM asks for:

        1, 2, 3    `objf`; `objgrd`; both
        4, 5, 6    `c`; `cjac`; both, in the rows where `needc` is positive

    A negative `irevcm` ends the solve. Options come from `e04udf` and `e04uef`, as for `e04ucf`.
    """
    call = Call(
        n, nclin, ncnln, lda, ldcj, ldr, a, bl, bu, None, istate, c, cjac, clamda, r, x,
        iwork, liwork, work, lwork, None, None,
    )  # fmt: skip
    return _call("E04UFF", None, call, objgrd, needc, ReverseResult(irevcm, iter, objf, ifail))


def e04ufa(
    irevcm: int, n: int, nclin: int, ncnln: int, lda: int, ldcj: int, ldr: int, a: ArrayLike | None,
    bl: ArrayLike, bu: ArrayLike, iter: int, istate: Integers, c: Reals | None, cjac: Reals | None,
    clamda: Reals, objf: float, objgrd: Reals, r: Reals, x: Reals, needc: Integers | None, iwork: Integers,
    liwork: int, work: Reals, lwork: int, cwsav: list[str], lwsav: Logicals, iwsav: Integers, rwsav: Reals,
    ifail: int,
) -> ReverseResult:  # fmt: skip
    """`e04uff` with its options in arrays from `e04wbf`, set by `e04uda` and `e04uea`: silent by default."""
    call = Call(
        n, nclin, ncnln, lda, ldcj, ldr, a, bl, bu, None, istate, c, cjac, clamda, r, x,
        iwork, liwork, work, lwork, None, None,
    )  # fmt: skip
    scalars = ReverseResult(irevcm, iter, objf, ifail)
    return _call("E04UFA", (lwsav, iwsav, rwsav), call, objgrd, needc, scalars)


def workspace(sizes: npsol.Sizes) -> tuple[int, int]:
    """The documented LIWORK and LWORK, of which the second is a little more than E04UCF's."""
    liwork, lwork = sizes.workspace
    return liwork, lwork + sizes.n + (sizes.ncnln + 1 if sizes.ncnln else 2)


def _call(
    routine: str, saved: Saved | None, call: Call, objgrd: Any, needc: Any, given: ReverseResult
) -> ReverseResult:
    irevcm, ifail = arguments.integer("irevcm", given.irevcm), arguments.ifail_on_entry(given.ifail)
    call, listing = sqp_call.with_integers(call), None
    try:
        require(irevcm <= _CONSTRAINTS + npsol.BOTH, "IREVCM", irevcm, "IREVCM <= 6")
        if irevcm == 0:
            listing, strategy = sqp_call.open_listing(routine, OPTIONS, saved, call)
            listing.introduce(None, (call.liwork, call.lwork), workspace(listing.sizes))
            sqp_call.require_workspace(call, workspace(listing.sizes))
            solve = _Solve(listing, strategy, call, ifail)
        else:
            solve = _resume(irevcm, call)
    except InvalidInput as error:
        return ReverseResult(0, *sqp_call.refuse_call(routine, listing, ifail, error))
    if irevcm > 0:
        solve.read_answer(call, given.objf, objgrd)
    step = solve.advance(irevcm)
    if isinstance(step, Outcome):
        solve.write_results(call, objgrd)
        return ReverseResult(0, *solve.prepared.conclude(step, solve.ifail))
    solve.write_request(call, objgrd, needc)
    _suspend(solve, in_place("iwork", call.iwork, "i", 1))
    return given._replace(irevcm=step.mode + (_CONSTRAINTS if step.constraints else _OBJECTIVE))


def _resume(irevcm: int, call: Call) -> "_Solve":
    with _lock:
        solve = _unfinished.pop(int(in_place("iwork", call.iwork, "i", 1)[0]), None)
    if solve is None:
        raise InvalidInput(
            f"On entry, IREVCM = {irevcm}, but IWORK belongs to no unfinished solve.",
            "Begin with IREVCM = 0, and leave IWORK alone between calls.",
        )
    return solve


def _suspend(solve: "_Solve", iwork: Integers) -> None:
    """Keep a solve for the next call. It takes the place of one that was left unfinished in this IWORK."""
    solve.iwork = address_of(iwork)
    with _lock:
        earlier = _unfinished.get(int(iwork[0]))
        if earlier is not None and earlier.iwork == solve.iwork:
            del _unfinished[earlier.key]
        iwork[0], _unfinished[solve.key] = solve.key, solve
        if len(_unfinished) > _MOST_UNFINISHED:
            del _unfinished[next(iter(_unfinished))]


class _Solve:
    """One solve, from IREVCM = 0 to IREVCM = 0."""

    def __init__(self, listing: Listing, strategy: Strategy, call: Call, ifail: int) -> None:
        (n, _, ncnln, _), options, relay = listing.sizes, listing.options, Relay()
        self.key, self.iwork, self.ifail = next(_KEYS) % 2**31, 0, ifail
        in_place("iwork", call.iwork, "i", listing.sizes.workspace[0])
        in_place("work", call.work, "f", workspace(listing.sizes)[1])
        with Arrays() as arrays:
            a, lower, upper = (part.copy("F") for part in sqp_call.linear_part(call, arrays))
            start = arrays.vector("x", call.x, n, "inout"), *sqp_call.warm_part(call, arrays)
            estimate = npsol.Estimate._make(part.copy("F") for part in start)
        allocate = npsol.Function.allocate
        objective = allocate(partial(relay.evaluate, False), 1, n, options.complete_objective)
        constraints = allocate(partial(relay.evaluate, True), ncnln, n, options.complete_constraints)
        self.problem = npsol.Problem(
            objective, constraints if ncnln else None, a, lower, upper, is_reverse=True
        )
        watch = listing.watch(observers.introduce(self.problem))
        methods = Methods(self.problem, estimate, options, strategy, watch, None)
        self.prepared = Prepared(listing, methods, (Callee(), Callee()))
        self.prepared.check_values()
        self._requests = requests(methods, relay)
        self._request = Request(False, npsol.VALUES, estimate.x)

    def advance(self, irevcm: int) -> Request | Outcome:
        """Go on to the next request, or to the end."""
        try:
            stop = npsol.Termination(irevcm)
            self._request = self._requests.throw(stop) if irevcm < 0 else next(self._requests)
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome
        return self._request

    def _jacobians(self, call: Call, objgrd: Any, arrays: Arrays, constraints: bool) -> tuple[Any, Any]:
        """Our own array of derivatives, and the caller's."""
        n = len(self._request.x)
        if constraints and (function := self.problem.constraints) is not None:
            rows = len(function.values)
            return function.jacobian, arrays.matrix("cjac", call.cjac, rows, n, call.ldcj, "inout")
        return self.problem.objective.jacobian[0], in_place("objgrd", objgrd, "f", n)

    def write_request(self, call: Call, objgrd: Any, needc: Any) -> None:
        """Set X and NEEDC, and mark the derivatives that the caller may leave unset."""
        constraints, mode, x = self._request
        function = (self.problem.constraints if constraints else None) or self.problem.objective
        in_place("x", call.x, "f", len(x))[:] = x
        if constraints:
            in_place("needc", needc, "i", len(function.needed))[:] = function.needed
        if mode != npsol.VALUES and not function.complete:
            with Arrays() as arrays:
                own, callers = self._jacobians(call, objgrd, arrays, constraints)
                callers[...] = own

    def read_answer(self, call: Call, objf: Any, objgrd: Any) -> None:
        """Take what the last request asked for."""
        constraints, mode, _ = self._request
        if mode != npsol.DERIVATIVES and constraints and (function := self.problem.constraints) is not None:
            function.values[:] = in_place("c", call.c, "f", len(function.values))
        elif mode != npsol.DERIVATIVES:
            self.problem.objective.values[0] = arguments.real("objf", objf)
        if mode != npsol.VALUES:
            own, callers = self._jacobians(call, objgrd, Arrays(), constraints)
            own[...] = callers

    def write_results(self, call: Call, objgrd: Any) -> None:
        """Fill the caller's arrays as E04UCF does."""
        estimate, constraints = self.prepared.methods.estimate, self.problem.constraints
        with Arrays() as arrays:
            callers = in_place("x", call.x, "f", len(estimate.x)), *sqp_call.warm_part(call, arrays)
            pairs = [*zip(estimate, callers, strict=True), self._jacobians(call, objgrd, arrays, False)]
            if constraints is not None:
                values = constraints.values, in_place("c", call.c, "f", len(constraints.values))
                pairs += [values, self._jacobians(call, objgrd, arrays, True)]
            for own, theirs in pairs:
                theirs[...] = own
