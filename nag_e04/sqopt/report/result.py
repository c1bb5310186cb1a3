"""The final point in the caller's units, and the result."""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import Bytes, IntVector, Vector, entry, inlined, select
from nag_e04.sqopt.basis.state import gain
from nag_e04.sqopt.basis.workspace import Workspace
from nag_e04.sqopt.phases import Phases
from nag_e04.sqopt.prepare.standard_form import objective_row
from nag_e04.sqopt.problem import Exit, Result, State, Statistics
from nag_e04.sqopt.report.records import last_direction

_PROBES = 20
_REPORTED_STATE = np.array(
    [State.LOWER, State.UPPER, State.SUPERBASIC, State.BASIC, State.LOWER, State.LOWER]
)


class Point(NamedTuple):
    """The current point, unscaled, with multipliers for the function being minimised."""

    x: Vector
    gradient: Vector
    multipliers: Vector
    """They end with pi. Those of the columns leave out any elastic penalty."""
    scaled_multipliers: Vector
    """The reduced costs as the iterations see them."""
    pi_norm: float


def unscale(phases: Phases, feasible: bool) -> Point:
    """The point, with the multipliers of phase 2 if it is `feasible`, and of phase 1 if not."""
    work = phases.work
    scales, original = work.units.scales, work.original
    x = work.basis.x * scales
    for bounds in (original.lower, original.upper):  # scaling and back must not move a variable off its bound
        np.copyto(x, bounds, where=work.basis.x == bounds / scales)
    if not feasible:
        gradient, factors = np.sign(work.violations(work.phase_1_tolerance)), scales
    else:
        gradient = phases.optimizer.gradient if phases.has_objective else np.zeros(len(x))
        factors = abs(work.units.objective) * scales
    reduced, pi_norm = work.reduced_costs(gradient)
    multipliers = reduced - phases.penalty if feasible else reduced.copy()
    multipliers[work.n :] = (reduced - gradient)[work.n :]
    return Point(x, gradient / factors, multipliers / factors, reduced, pi_norm)


@inlined
def wrong_part(state: int, reduced_cost: float) -> float:
    """What a reduced cost has that optimality forbids."""
    return (
        abs(reduced_cost) if state == State.BASIC or state == State.SUPERBASIC else gain(state, reduced_cost)
    )


def has_other_optima(phases: Phases, point: Point) -> bool:
    """Whether one of the first few nonbasic variables with a zero multiplier can move at no cost."""
    work = phases.work
    state = work.basis.state
    zero = np.abs(point.scaled_multipliers) <= 1e-3 * work.controls.optimality
    free = (state <= np.uint8(State.UPPER)) | (state == np.uint8(State.BETWEEN))
    candidates = (zero & free).nonzero()[0][:_PROBES]
    return len(candidates) > 0 and phases.optimizer.has_level_move(candidates)


@entry
def extremes(
    x: Vector, lower: Vector, upper: Vector, state: Bytes, multipliers: Vector, n: int, sizes: Vector,
    places: IntVector,
) -> None:  # fmt: skip
    """The largest x, pi, violation and wrong multiplier, and the variables that have them."""
    for j in range(len(x)):
        figures = (
            abs(x[j]) if j < n else 0.0,
            abs(multipliers[j]) if j >= n else 0.0,
            max(lower[j] - x[j], x[j] - upper[j]),
            wrong_part(state[j], multipliers[j]),
        )
        for k in range(4):
            if figures[k] > sizes[k]:
                sizes[k], places[k] = figures[k], j


def _statistics(phases: Phases, point: Point) -> Statistics:
    work = phases.work
    sizes, places = np.zeros(8), np.full(8, -1, np.int64)
    run, state = select(extremes, work.n + work.m), work.basis.state
    run(work.basis.x, work.lower, work.upper, state, point.scaled_multipliers, work.n, sizes, places)
    run(
        point.x,
        work.original.lower,
        work.original.upper,
        state,
        point.multipliers,
        work.n,
        sizes[4:],
        places[4:],
    )
    products = phases.reduced_gradient.search.products if phases.used_hessian else 0
    pairs = zip(sizes.tolist(), places.tolist(), strict=True)
    return Statistics(work.progress.degenerate_steps, work.factorizations, products, *pairs)


def make_result(phases: Phases, verdict: Exit, point: Point, feasible: bool) -> Result:
    """Put the objective row back, and count the violations of the caller's bounds."""
    work = phases.work
    n, original, x = work.n, work.original, point.x
    statistics = _statistics(phases, point)
    gradient, quadratic, terms = original.cost.copy(), 0.0, np.zeros(n)
    if phases.used_hessian and verdict != Exit.NOT_FINITE:
        hx = phases.reduced_gradient.hessian_times_x() / (work.units.objective * work.units.scales)
        gradient += hx
        quadratic = 0.5 * _sum(hx * x)
        order = len(phases.reduced_gradient.quadratic.argument)
        terms[:order] = phases.reduced_gradient.size_of_terms() / abs(
            work.units.objective * work.units.scales[:order]
        )
    linear = _sum(original.cost * x)
    multipliers = (-point.multipliers if feasible and work.units.objective < 0.0 else point.multipliers) + 0.0
    if (row := work.problem.objective_row) >= 0:
        x[n + row] = _sum(objective_row(work.problem) * x)
        multipliers[n + row] = -1.0 if feasible and phases.has_objective else 0.0

    beyond, states = np.zeros(0), _REPORTED_STATE[work.basis.state]
    scaled_beyond = beyond
    if verdict > Exit.WEAK:
        beyond = np.maximum(original.lower - x, x - original.upper)
        violated = beyond > work.parameters.feasibility_tolerance
        beyond, scaled_beyond = beyond[violated], (beyond / work.units.scales)[violated]
    return Result(
        exit=verdict,
        x=x + 0.0,
        states=states,
        multipliers=multipliers,
        gradient=gradient,
        linear_objective=linear,
        quadratic_objective=quadratic,
        iterations=work.progress.itn,
        superbasics=int(np.count_nonzero(states == int(State.SUPERBASIC))),
        ninf=len(beyond),
        sinf=_sum(beyond),
        scaled_sinf=_sum(scaled_beyond),
        pi_norm=point.pi_norm,
        statistics=statistics,
        certificate=_certificate(work, verdict, point),
        curvature_terms=terms,
    )


def _certificate(work: Workspace, verdict: Exit, point: Point) -> Vector | None:
    """The last direction, which no bound stopped; or the multipliers (-A'pi, pi) of phase 1."""
    if verdict == Exit.UNBOUNDED:
        return last_direction(work)
    if verdict != Exit.INFEASIBLE:
        return None
    weights = point.multipliers.copy()
    weights[: work.n] -= point.gradient[: work.n]
    return np.where(work.basis.state == np.uint8(State.BASIC), -point.gradient, weights) + 0.0


def _sum(terms: Vector) -> float:
    """From left to right, on every machine."""
    return float(terms.cumsum()[-1]) + 0.0 if len(terms) else 0.0
