"""The ratio test, with the EXPAND procedure of Gill, Murray, Saunders and Wright (1989) against cycling.

Constraints may be violated by a working tolerance d, which grows from half the Feasibility Tolerance by tau
in each iteration. So every step can be positive, and no working set recurs. Before d reaches the Feasibility
Tolerance, a reset puts x back on the working set and starts d again.
"""

import math
from typing import NamedTuple

from nag_e04.jit import inlined, kernel
from nag_e04.linalg.vectors import norm
from nag_e04.lssol.evaluate import move_onto_working_set
from nag_e04.lssol.multipliers import member
from nag_e04.lssol.state import NONE, Solver, State
from nag_e04.machine import EPS
from nag_e04.qpopt.state import Qp

_LEAST_PIVOT = EPS**0.67
"""Of |a'p| / (|a| |p|)."""
_FAIR_PIVOT = 1e-3
"""The least share of the largest pivot among the violated constraints."""
_LONGER_CYCLE = 10
ON_BOUND = EPS**0.8


class Block(NamedTuple):
    """The end of a step: the constraint that is met there, if any, and at which bound."""

    step: float
    constraint: int
    state: int


@kernel
def begin_cycle(qp: Qp) -> None:
    """d = t / 2 and tau = t / 2K, for the Feasibility Tolerance t. Each cycle K is longer than the last."""
    rules, status = qp.rules, qp.status
    status.tolerance = 0.5 * rules.feasibility_tolerance
    if rules.expand_frequency > 0:
        status.cycle = status.cycle + _LONGER_CYCLE if status.cycle > 0 else rules.expand_frequency
        status.growth = 0.49 * rules.feasibility_tolerance / status.cycle
        status.next_reset = qp.solver.progress.iteration + status.cycle


@kernel
def reset(qp: Qp) -> bool:
    """Begin a cycle, with x exactly on the working set. Returns whether it had to move."""
    problem, working, factors, point, _, _ = qp.solver
    begin_cycle(qp)
    if largest_residual(qp.solver, 1.0) <= ON_BOUND:
        return False
    move_onto_working_set(problem, working, factors, point)
    qp.solver.progress.stationary = False
    return True


@kernel
def largest_residual(solver: Solver, share: float) -> float:
    """The greatest distance of a working constraint from its bound b, over 1 + share |b|."""
    problem, working, _, point, _, _ = solver
    greatest = 0.0
    for k in range(working.sizes.active + len(working.order) - working.sizes.free):
        j = member(working, k)
        if working.states[j] != State.TEMPORARY:
            bound = problem.upper[j] if working.states[j] == State.UPPER else problem.lower[j]
            greatest = max(greatest, abs(point.values[j] - bound) / (1.0 + share * abs(bound)))
    return greatest


@inlined
def _pivot(solver: Solver, j: int, least: float) -> float:
    """|a'p| / |a|; or 0 if that is negligible, or the constraint is in the working set."""
    n, rate = len(solver.working.order), abs(solver.point.rates[j])
    length = 1.0 if j < n else solver.problem.norms[j - n]
    return float(rate / length) if solver.working.states[j] <= State.FREE and rate > least * length else 0.0


@inlined
def _is_coming_right(solver: Solver, j: int) -> bool:
    return bool(solver.working.states[j] == (State.BELOW if solver.point.rates[j] > 0.0 else State.ABOVE))


@inlined
def _gap(solver: Solver, j: int, state: int) -> float:
    """How far constraint j has to move to reach its lower or upper bound."""
    gap = (
        solver.problem.upper[j] if state == State.UPPER else solver.problem.lower[j]
    ) - solver.point.values[j]
    return float(gap if solver.point.rates[j] > 0.0 else -gap)


@inlined
def _bound_ahead(solver: Solver, j: int) -> int:
    """The bound that constraint j must not pass, or FREE if it is violated and getting worse.

    A violated constraint may pass its near bound, unless the least sum of infeasibilities is being sought.
    """
    rising = solver.point.rates[j] > 0.0
    if solver.working.states[j] != State.FREE:
        if not _is_coming_right(solver, j):
            return State.FREE
        rising = rising != solver.progress.relaxing
    return State.UPPER if rising else State.LOWER


@kernel
def ratio_test(qp: Qp, longest: float) -> Block:
    """The step along p, at most `longest`, and the constraint that is met there.

    Pass 1 finds the largest step that violates no satisfied constraint by more than d. Of the constraints
    that are reached within it, pass 2 takes that with the largest pivot, and a step of at least tau / |a'p|.
    """
    solver, status = qp.solver, qp.status
    rates = solver.point.rates
    least, reach = _LEAST_PIVOT * norm(rates[: len(solver.working.order)]), longest
    status.tolerance += status.growth
    for j in range(len(rates)):
        if _pivot(solver, j, least) > 0.0 and _bound_ahead(solver, j) != State.FREE:
            room = max(_gap(solver, j, _bound_ahead(solver, j)) + status.tolerance, status.growth)
            reach = min(reach, room / abs(rates[j]))
    step, constraint, state, largest = longest, NONE, int(State.FREE), 0.0
    for j in range(len(rates) if reach < longest else 0):
        if _pivot(solver, j, least) > largest and _bound_ahead(solver, j) != State.FREE:
            gap = _gap(solver, j, _bound_ahead(solver, j))
            if gap / abs(rates[j]) <= reach:
                constraint, state, largest = j, _bound_ahead(solver, j), _pivot(solver, j, least)
                step = max(gap, status.growth) / abs(rates[j])
    if solver.progress.infeasibilities > 0 and not solver.progress.relaxing:
        last = _last_to_come_right(solver, least)
        if last.constraint != NONE and last.step <= reach:
            return last
    return Block(step, constraint, state)


@kernel
def _last_to_come_right(solver: Solver, least: float) -> Block:
    """The largest step at which a violated constraint with a fair pivot reaches its near bound."""
    rates, largest = solver.point.rates, 0.0
    for j in range(len(rates)):
        if _is_coming_right(solver, j):
            largest = max(largest, _pivot(solver, j, least))
    step, constraint, state = -math.inf, NONE, int(State.FREE)
    for j in range(len(rates)):
        if _is_coming_right(solver, j) and _pivot(solver, j, least) > _FAIR_PIVOT * largest:
            near = int(State.LOWER if rates[j] > 0.0 else State.UPPER)
            if _gap(solver, j, near) / abs(rates[j]) > step:
                step, constraint, state = _gap(solver, j, near) / abs(rates[j]), j, near
    return Block(step, constraint, state)
