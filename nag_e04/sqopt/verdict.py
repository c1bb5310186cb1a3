"""Judging the final point in the caller's units, and writing the result."""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import Bytes, IntVector, Vector, entry, inlined, select
from nag_e04.machine import EPS
from nag_e04.sqopt.model import Basis, Model, gain
from nag_e04.sqopt.phases import Phases
from nag_e04.sqopt.problem import Exit, Result, State, Statistics
from nag_e04.sqopt.reporting import reduced_costs, violations
from nag_e04.sqopt.standard_form import objective_row
from nag_e04.sqopt.workspace import Stop

_ROUNDING = 100 * EPS
"""A sum may be wrong by this share of the magnitudes of its terms."""
_PI_SHARE = 1e-5
"""No multiplier is expected to be accurate relative to less than this share of the largest."""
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
    if feasible and work.controls.feasibility > work.parameters.feasibility_tolerance:
        # Rounding forced a looser tolerance. The rows have large terms to absorb that; the bounds do not.
        held = np.clip(x, work.lower * scales, work.upper * scales)
        x = np.where(np.abs(held - x) > work.parameters.feasibility_tolerance, held, x)
    if not feasible:
        gradient, factors = np.sign(violations(work, work.phase_1_tolerance)), scales
    else:
        gradient = phases.optimizer.gradient if phases.has_objective else np.zeros(len(x))
        factors = abs(work.units.objective) * scales
    reduced, pi_norm = reduced_costs(work, gradient)
    multipliers = reduced - phases.penalty if feasible else reduced.copy()
    multipliers[work.n :] = (reduced - gradient)[work.n :]
    return Point(x, gradient / factors, multipliers / factors, reduced, pi_norm)


def unscaled_errors(phases: Phases, point: Point, lower: Vector, upper: Vector) -> tuple[float, float]:
    """How far the point is from feasible, and from optimal, measured on the caller's own data."""
    work = phases.work
    pi = point.multipliers[work.n :]
    floor = max(1.0, _PI_SHARE * float(np.abs(pi).max(initial=0.0)))
    if not np.isfinite(point.multipliers).all():
        raise Stop(Exit.ILL_CONDITIONED)
    noise = phases.optimizer.gradient_noise() / abs(work.units.objective) if phases.has_objective else 0.0
    model = Model(work.original.matrix, point.gradient, lower, upper)
    basis, sums = work.basis._replace(x=point.x), np.zeros(2 * work.m)
    run = select(measure_errors, 2 * work.size)
    return run(model, basis, pi, floor, noise / work.units.scales, sums)


@entry
def measure_errors(
    model: Model, basis: Basis, pi: Vector, floor: float, noise: Vector, sums: Vector
) -> tuple[float, float]:
    """The largest violation by x and Ax, and the largest relative error in a reduced cost, beyond rounding.

    `model.cost` is the gradient. Each g_j - a_j'pi is judged against its terms, or `floor` if that is more.
    """
    x, activity, size = basis.x, sums[: len(pi)], sums[len(pi) :]
    matrix, n = model.matrix, len(x) - len(pi)
    primal, dual = 0.0, 0.0
    for j in range(len(x)):
        value, allowance = x[j], abs(x[j])
        if j >= n:
            value, allowance = activity[j - n], size[j - n]
            primal = max(primal, abs(value - x[j]) - _ROUNDING * allowance)
        primal = max(primal, max(model.lower[j] - value, value - model.upper[j]) - _ROUNDING * allowance)
        reduced_cost, terms = model.cost[j], abs(model.cost[j])
        for k in range(matrix.start[j], matrix.start[j + 1]):
            i = matrix.indices[k]
            activity[i] += matrix.value[k] * x[j]
            size[i] += abs(matrix.value[k] * x[j])
            reduced_cost -= matrix.value[k] * pi[i]
            terms += abs(matrix.value[k] * pi[i])
        dual = max(dual, (wrong_part(basis.state[j], reduced_cost) - noise[j]) / max(floor, terms))
    return primal, dual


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
    gradient, quadratic = original.cost.copy(), 0.0
    if phases.used_hessian and verdict != Exit.NOT_FINITE:
        hx = phases.reduced_gradient.final_product() / (work.units.objective * work.units.scales)
        gradient += hx
        quadratic = 0.5 * _sum(hx * x)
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
    )


def _sum(terms: Vector) -> float:
    """From left to right, on every machine."""
    return float(terms.cumsum()[-1]) + 0.0 if len(terms) else 0.0
