"""Choosing the first working set, and factorizing it."""

import math

from nag_e04.jit import Vector, allow_interrupt, kernel
from nag_e04.linalg.vectors import fill
from nag_e04.lssol.multipliers import compute_multipliers
from nag_e04.lssol.state import NONE, Controls, Factors, Point, Problem, State, WorkingSet
from nag_e04.lssol.transform import multiply_rows, to_q_basis
from nag_e04.lssol.working_set import add_bound, add_constraint, add_row, delete_constraint
from nag_e04.machine import EPS, ROOT_EPS

# A row joins the first working set only if this share of its length lies outside the span of the others.
# A warm start gets more benefit of the doubt, since its working set has served before.
_INDEPENDENT_COLD, _INDEPENDENT_WARM = ROOT_EPS, EPS**0.7


@kernel
def choose_states(problem: Problem, working: WorkingSet, point: Point, controls: Controls) -> int:
    """Move x inside its bounds and mark the constraints wanted in the first working set.

    Lists the wanted rows of C in `working.rows`, the most wanted first, and returns their number.
    """
    n, states, values = len(working.order), working.states, point.values
    for j in range(n):
        values[j] = min(max(values[j], problem.lower[j]), problem.upper[j])
    for j in range(len(states)):
        states[j] = _inherited_state(problem, j, states[j] if controls.warm else State.FREE)
    held = wanted = 0
    for j in range(n):
        held += int(states[j] != State.FREE)
    for equalities in (True, False):
        for j in range(n, len(states)):
            if states[j] != State.FREE and (states[j] == State.EQUAL) == equalities:
                if wanted < n:
                    working.rows[wanted] = j - n
                    wanted += 1
                else:
                    states[j] = State.FREE
    if controls.warm:
        return wanted
    for j in range(n - 1, -1, -1):
        if states[j] == State.FREE and held + wanted < n:
            distance, state = _nearer_bound(problem, j, values[j])
            if distance <= controls.crash_tolerance:
                states[j] = state
                held += 1
    return _crash_rows(problem, working, point, controls, wanted, n - held)


@kernel
def _inherited_state(problem: Problem, j: int, state: int) -> int:
    """Equalities are always wanted. Otherwise only a finite bound can be."""
    if problem.lower[j] == problem.upper[j]:
        return State.EQUAL
    if state == State.LOWER and problem.lower[j] > -math.inf:
        return State.LOWER
    if state == State.UPPER and problem.upper[j] < math.inf:
        return State.UPPER
    return State.FREE


@kernel
def _nearer_bound(problem: Problem, j: int, value: float) -> tuple[float, int]:
    """The distance to a bound, in the measure of the crash tolerance, and which bound it is."""
    lower, upper = problem.lower[j], problem.upper[j]
    to_lower = abs(value - lower) / (1.0 + abs(lower)) if lower > -math.inf else 2.0
    to_upper = abs(value - upper) / (1.0 + abs(upper)) if upper < math.inf else 2.0
    return min(to_lower, to_upper), State.LOWER if to_lower <= to_upper else State.UPPER


@kernel
def _crash_rows(
    problem: Problem, working: WorkingSet, point: Point, controls: Controls, wanted: int, room: int
) -> int:
    """Want the rows that are within the crash tolerance of a bound, nearest first, while there is room."""
    n = len(working.order)
    multiply_rows(problem.c, point.values)
    while wanted < room:
        nearest, nearest_state, least = NONE, 0, 2.0
        for j in range(n, len(working.states)):
            if working.states[j] == State.FREE:
                distance, state = _nearer_bound(problem, j, point.values[j])
                if distance < least:
                    nearest, nearest_state, least = j, state, distance
        if least > controls.crash_tolerance:
            break
        working.states[nearest] = nearest_state
        working.rows[wanted] = nearest - n
        wanted += 1
    return wanted


@kernel
def factorize_working_set(
    problem: Problem, working: WorkingSet, factors: Factors, point: Point, controls: Controls, wanted: int
) -> None:
    """Bring the factors into line with the states, adding the first `wanted` of `working.rows` anew.

    Q and R may come from another working set or another C. A row that would make T ill-conditioned is
    left out.
    """
    n, sizes, states, order = len(working.order), working.sizes, working.states, working.order
    sizes.active = 0
    for k in range(sizes.free, n):
        if states[order[k]] == State.FREE:
            allow_interrupt(n * sizes.rank)
            delete_constraint(problem, working, factors, order[k])
    for k in range(sizes.free - 1, -1, -1):
        if controls.simplex and states[order[k]] == State.FREE:
            states[order[k]] = State.TEMPORARY
        if states[order[k]] != State.FREE:
            allow_interrupt(n * sizes.rank)
            add_bound(working, factors, order[k], point.scratch)
    share = _INDEPENDENT_WARM if controls.warm else _INDEPENDENT_COLD
    for k in range(wanted):
        allow_interrupt(n * max(sizes.free, sizes.rank))
        i = working.rows[k]
        least = share * problem.norms[i]
        if controls.simplex:
            added = _exchange_temporary_bound(problem, working, factors, point, i, least)
        else:
            added = add_row(problem, working, factors, i, least, point.scratch)
        if not added:
            states[n + i] = State.FREE


@kernel
def _exchange_temporary_bound(
    problem: Problem, working: WorkingSet, factors: Factors, point: Point, i: int, least: float
) -> bool:
    """Add row i at a vertex, in place of the temporary bound that gives the largest pivot."""
    n = len(working.order)
    row: Vector = point.rates[:n]
    for j in range(n):
        row[j] = problem.c[i, j]
    # Written as a combination of the working set, the row has the pivots as its multipliers.
    to_q_basis(working, factors.q, row, factors.gradient, point.scratch)
    compute_multipliers(problem, working, factors, point)
    fill(factors.gradient, 0.0)
    best, pivot = NONE, least
    for j in range(n):
        if working.states[j] == State.TEMPORARY and abs(point.multipliers[j]) > pivot:
            best, pivot = j, abs(point.multipliers[j])
    if best == NONE:
        return False
    delete_constraint(problem, working, factors, best)
    if add_row(problem, working, factors, i, least, point.scratch):
        return True
    add_constraint(problem, working, factors, best, State.TEMPORARY, point.scratch)
    return False
