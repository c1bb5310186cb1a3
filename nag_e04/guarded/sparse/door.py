"""Scale a problem, choose a method, and try others until the judge accepts a verdict."""

from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from nag_e04.guarded import verdict
from nag_e04.guarded.convexity import is_indefinite
from nag_e04.guarded.interior import Interior
from nag_e04.guarded.program import Controls, Outcome, Point, Program
from nag_e04.guarded.sparse.judging import confirmed, settled
from nag_e04.guarded.sparse.methods import by_active_set, by_simplex, ray_program
from nag_e04.guarded.sparse.units import Units
from nag_e04.jit import Vector
from nag_e04.sqopt import Exit, Goal, Parameters, State, Watch

_MARGINS = (1e-2, 1e-4, 1e-6)
"""A method works to these shares of the tolerances in turn, since the judge measures by each sum's terms."""
_TIGHTEST = 1e-13
_FINAL = (Exit.ITERATION_LIMIT, Exit.TIME_LIMIT, Exit.SUPERBASICS_LIMIT, Exit.INDEFINITE)
_FEW_VARIABLES = 300
"""Up to this many variables and rows, a QP's warm start is pursued by the active-set method."""


class Method(IntEnum):
    """Which method is tried first."""

    AUTO = 0
    SIMPLEX = 1
    """The dual simplex method. It cannot solve a QP."""
    INTERIOR = 2
    ACTIVE_SET = 3


class Request(NamedTuple):
    """How to solve."""

    parameters: Parameters
    method: Method = Method.AUTO
    absolute: bool = False
    """Whether the feasibility tolerance is a distance in the user's units, not a share of a row's terms."""
    x_scale: Vector | None = None
    names: Sequence[Sequence[str]] = ()
    """For messages: in groups, those of the variables and then of the rows."""


def solve(
    program: Program, request: Request, start: Point | None = None, watch: Watch | None = None
) -> Outcome:
    """Solve an LP or QP. OPTIMAL, WEAK, INFEASIBLE and UNBOUNDED have been judged on the program as given."""
    with np.errstate(all="ignore"):
        if not (program.upper - program.lower).min() >= 0.0 and (crossed := contradiction(program, request)):
            return crossed
        if request.parameters.goal == Goal.MINIMIZE:
            return _Solve(program, request, watch).run(start)
        if request.parameters.goal == Goal.FEASIBLE_POINT:
            found = _Solve(program._replace(cost=0.0 * program.cost, hessian=None), request, watch).run(start)
            return found._replace(
                exit=Exit.OPTIMAL if found.exit == Exit.WEAK else found.exit, objective=np.nan
            )
        hessian = program.hessian and program.hessian._replace(data=-program.hessian.data)
        negated = program._replace(cost=-program.cost, hessian=hessian)
        found = _Solve(negated, request, watch).run(start and _negated(start))
        if found.exit == Exit.INFEASIBLE:
            return found
        return found._replace(point=_negated(found.point), objective=0.0 - found.objective)


def _negated(point: Point) -> Point:
    return point._replace(multipliers=0.0 - point.multipliers)


def contradiction(program: Program, request: Request) -> Outcome | None:
    """The verdict on a program in which one variable or row has no admissible value."""
    lower, upper, n = program.lower, program.upper, len(program.cost)
    if (certificate := verdict.crossed_bounds(lower, upper)) is None:
        return None
    j, names = int(certificate.argmax()), [name for group in request.names for name in group]
    owner = f"{'variable' if j < n else 'row'} {names[j] if names else j if j < n else j - n!r}"
    message = f"No value of {owner} lies between its bounds, {lower[j]:.15g} and {upper[j]:.15g}."
    point = Point(np.zeros(len(lower)), np.zeros(len(lower)), np.full(len(lower), int(State.BASIC)))
    return Outcome(Exit.INFEASIBLE, point, 0, certificate, message)


class _Solve:
    """The attempts at one minimisation, which share its limits."""

    def __init__(self, program: Program, request: Request, watch: Watch | None) -> None:
        self._program, self._request, self._watch = program, request, watch
        parameters = request.parameters
        self._units = Units(program, request.x_scale, parameters.scale_option > 0)
        self._scaled, self._iterations = self._units.program, 0
        feasibility, self._slack = parameters.feasibility_tolerance, 0.0
        if request.absolute:
            feasibility, self._slack = _TIGHTEST, feasibility
        self._accuracy = verdict.Accuracy(feasibility, parameters.optimality_tolerance, self._slack)

    def run(self, start: Point | None) -> Outcome:
        """A problem that is infeasible by less than the tolerance is solved again with its rows widened."""
        start = start and self._units.to_method(start)
        for widened in (False, True):
            for claim in self._linear(start) if self._scaled.hessian is None else self._quadratic(start):
                if claim.exit in _FINAL:
                    return settled(claim, self._units)
                found = confirmed(claim, self._program, self._units, self._accuracy, self._request.names)
                if claim.exit == Exit.INFEASIBLE and not widened and (found is None or self._slack):
                    break
                if found is not None:
                    return _with_true_rows(found, self._program) if widened else found
            else:
                break
            self._widen(claim)
            start = claim.point if self._scaled.hessian is None else None
        doubtful = claim.exit <= Exit.INFEASIBLE
        return settled(claim._replace(exit=Exit.INACCURATE) if doubtful else claim, self._units)

    def _widen(self, claim: Outcome) -> None:
        """By a share of the terms that each row has where the variables meet the conflicting bounds."""
        matrix, cost, lower, upper, _ = self._scaled
        n, x, room = len(cost), claim.point.x[: len(cost)], np.zeros(len(lower))
        if claim.certificate is not None:
            pull = matrix.transpose_times(claim.certificate[len(claim.certificate) - matrix.shape[0] :])
            pressed = np.where(pull < 0, lower[:n], upper[:n])
            x = np.where((abs(pull) > 1e-9 * abs(pull).max()) & np.isfinite(pressed), pressed, x)
        terms = matrix._replace(data=abs(matrix.data)).times(abs(x.clip(lower[:n], upper[:n])))
        terms = np.maximum(terms, abs(np.zeros(len(terms)).clip(lower[n:], upper[n:])))
        room[n:] = 0.5 * self._accuracy.feasibility * terms + 0.9 * self._slack / self._units.values[n:]
        self._scaled = self._scaled._replace(lower=lower - room, upper=upper + room)

    def _attempt(self, method: Callable[[Controls], Outcome], margin: float) -> Outcome:
        """Run a method with what is left of the iterations."""
        given, watch = self._request.parameters, self._watch
        controls = Controls(
            max(margin * min(given.feasibility_tolerance, 1e-7), _TIGHTEST),
            max(margin * given.optimality_tolerance, _TIGHTEST),
            given.iteration_limit - self._iterations,
            given.deadline,
            watch and self._units.translate(watch, given.goal or 1, self._iterations),
        )
        found = method(controls)
        self._iterations += found.iterations
        return found if found.iterations == self._iterations else found._replace(iterations=self._iterations)

    def _linear(self, start: Point | None) -> Iterator[Outcome]:
        """The claims of the methods for an LP, the most promising first."""
        method = self._request.method
        if method != Method.ACTIVE_SET:
            interior = None if method == Method.AUTO else method == Method.INTERIOR
            for margin in _MARGINS:
                yield (claim := self._attempt(partial(by_simplex, self._scaled, start, interior), margin))
                start = claim.point
        yield from self._active_set(start)

    def _quadratic(self, start: Point | None) -> Iterator[Outcome]:
        """The same for a QP."""
        program, method = self._scaled, self._request.method
        interior = None if method == Method.ACTIVE_SET else Interior(program)
        if interior is None or not interior.fits():
            yield from map(self._unless_indefinite, self._active_set(start))
            return
        if not interior.is_convex():
            x = np.zeros(len(program.cost)).clip(*(bound[: len(program.cost)] for bound in program[2:4]))
            x, zeros = np.concatenate((x, program.matrix.times(x))), np.zeros(len(program.lower))
            yield Outcome(
                Exit.INDEFINITE, Point(x, zeros, np.full(len(x), int(State.SUPERBASIC))), self._iterations
            )
        if start is not None:
            yield self._attempt(partial(interior.resume, start), _MARGINS[0])
        if start is None or method == Method.INTERIOR or len(program.lower) > _FEW_VARIABLES:
            yield (claim := self._attempt(interior.solve, _MARGINS[0]))
            start = None if claim.exit == Exit.ILL_CONDITIONED else claim.point
            if (
                start is None
                and len(program.lower) > _FEW_VARIABLES
                and _proves_infeasible(program, claim.point)
            ):
                yield Outcome(Exit.INFEASIBLE, claim.point, claim.iterations, claim.point.multipliers)
            yield from self._without_optimum(runs_away=start is None)
        for claim in self._active_set(start):
            yield claim._replace(exit=Exit.INACCURATE) if claim.exit == Exit.INDEFINITE else claim

    def _without_optimum(self, runs_away: bool) -> Iterator[Outcome]:
        """Whether a QP is infeasible or unbounded: two questions of linear programming."""
        program, n = self._scaled, len(self._scaled.cost)
        constraints = Program(program.matrix, np.zeros(n), program.lower, program.upper)
        found = self._attempt(partial(by_simplex, constraints, None, None), _MARGINS[0])
        if found.exit > Exit.WEAK:
            yield found
        elif runs_away:
            rays = ray_program(program)
            ray = self._attempt(
                lambda given: by_simplex(rays, None, None, given._replace(watch=None)), _MARGINS[1]
            )
            yield Outcome(
                ray.exit if ray.exit in _FINAL else Exit.UNBOUNDED,
                found.point,
                ray.iterations,
                ray.point.x[:n],
            )

    def _active_set(self, start: Point | None) -> Iterator[Outcome]:
        """From the start, to tighter tolerances each time; and then afresh."""
        cold = start is None
        for margin in _MARGINS:
            method = partial(by_active_set, self._scaled, start, self._request.parameters)
            yield (claim := self._attempt(method, margin))
            start = claim.point
        if not cold:
            yield from self._active_set(None)

    def _unless_indefinite(self, claim: Outcome) -> Outcome:
        _, cost, lower, upper, hessian = self._scaled
        if claim.exit <= Exit.WEAK and hessian and is_indefinite(hessian, 1.0, (lower < upper)[: len(cost)]):
            return claim._replace(exit=Exit.INDEFINITE)
        return claim


def _proves_infeasible(program: Program, point: Point) -> bool:
    """Whether the multipliers, which grow without limit if a problem is infeasible, have become its proof."""
    matrix, cost, lower, upper, _ = program
    weights, units = point.multipliers[len(cost) :], np.ones(len(cost))
    return verdict.proof_of_infeasibility(matrix, lower, upper, weights, units) is not None


def _with_true_rows(found: Outcome, program: Program) -> Outcome:
    n = len(program.cost)
    if found.exit <= Exit.UNBOUNDED:
        found.point.x[n:] = program.matrix.times(found.point.x[:n])
    return found
