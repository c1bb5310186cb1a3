"""The last steps to a verdict. Each function returns None if it has found a way for the run to go on.

The tests of the main loop hold only if the variables' sizes are right, and know nothing of saddles.
"""

import numpy as np

from nag_e04.guarded.sqp.convergence import mark_doubtful
from nag_e04.guarded.sqp.looking import leave_plateau, look_around
from nag_e04.guarded.sqp.measuring import MOST_NOISE, measure_noise, measure_sizes
from nag_e04.guarded.sqp.run import Run
from nag_e04.guarded.verdict import Finding, proof_of_infeasibility, proof_of_unboundedness
from nag_e04.jit import Vector, select
from nag_e04.lssol.state import State
from nag_e04.npsol.problem import Exit

_MOST_LOOKS = 3
_ROUGH = 1e-5
"""With more noise than this, measured or declared, no point can be called optimal."""
_NO_EFFECT = 1e-9
"""A share of the terms of F."""


def optimal(run: Run) -> Exit | None:
    """For a point that the judge has found sound."""
    sqp, states = run.sqp, run.estimate.states
    if run.looks < _MOST_LOOKS and run.major < run.parameters.major_limit and _finds_way_on(run):
        run.looks += 1
        run.restart()
        return None
    if run.evaluator.differences and _is_beside_pole(run):
        run.detail = "The objective falls to minus infinity on a bound."
        return Exit.NOT_FINITE
    if _is_in_ripple(run):
        run.detail = "The objective has ripples far finer than its trend, like noise."
        return Exit.NO_PROGRESS
    if sqp.penalty.elastic:  # what is left violated is within the tolerance
        held = np.where(states == State.BELOW, State.LOWER, State.UPPER)
        held[sqp.iterate.lower == sqp.iterate.upper] = State.EQUAL
        np.copyto(states, held, where=states < State.FREE)
    if (roughness := max(run.roughness, sqp.limits.precision)) > _ROUGH:
        run.detail = f"The functions have relative errors of about {roughness:.0E}."
        return Exit.INACCURATE if run.roughness <= MOST_NOISE else Exit.NO_PROGRESS
    if run.looks >= _MOST_LOOKS and _is_on_stair(run):
        run.detail = "The objective changes only in jumps, so its differences are zero."
        return Exit.NO_PROGRESS
    run.detail = ""
    return Exit.OPTIMAL


def _finds_way_on(run: Run) -> bool:
    """Examine the variables that have almost no effect; and the surroundings of an unimproved start."""
    sqp, caps = run.sqp, np.empty(run.n)
    if run.evaluator.differences and not run.roughness and measure_noise(run):  # the slopes may be noise
        return True
    if (_is_on_stair(run) or run.roughness > 1e-9) and look_around(run, True):
        return True
    if run.x_scale is not None:  # the verdict does not take the user's word for the sizes
        run.x_scale, sizes = None, run.sizes()
        if (oversized := (sizes > 1e4 * np.abs(run.x)) & (run.x != 0.0)).any():
            measure_sizes(run, np.where(oversized, run.x, sizes), np.where(oversized, 0.0, np.nan))
            if _has_resized(run, sizes):
                return True
    if select(mark_doubtful, run.work)(sqp, caps, run.looks == 0):
        doubtful, sizes, least = caps == 0.0, run.sizes(), _NO_EFFECT * sqp.status.terms
        if look_around(run, True, doubtful):
            return True
        flat = doubtful & ((np.abs(sqp.iterate.gradient) + sqp.scales.sensitivity) * sizes < least)
        flat &= ~sqp.qp.model.normals[:, :-1].any(axis=1)
        if flat.any() and leave_plateau(run, np.flatnonzero(flat)):
            return True
        curvatures = measure_sizes(run, np.where(doubtful, run.x, sizes), caps)
        run.plateau[:] = [j for j in run.plateau if abs(curvatures[j]) * sizes[j] ** 2 < least]
        if not run.plateau and _has_resized(run, sizes):
            return True
        if (curvatures < 0.0).any() and look_around(run, True, curvatures < 0.0):
            return True
    unimproved = abs(sqp.status.objective - run.first_objective) <= 1e3 * sqp.search.noise
    return unimproved and not run.parameters.warm and look_around(run, True)


def _is_on_stair(run: Run) -> bool:
    """A function with few digits has differences of exactly zero."""
    level = run.sqp.status.objective != 0.0 and not np.count_nonzero(run.sqp.iterate.gradient)
    return level and run.evaluator.differences is not None


def _is_in_ripple(run: Run) -> bool:
    """Whether the sizes have shrunk to those of a small dip, beyond which F is lower. x moves there."""
    if run.first_sizes is None:
        return False
    ratios = run.first_sizes / run.sqp.scales.sizes[: run.n]
    return ratios.max() > 100.0 and look_around(run, True, np.maximum(ratios, 1.0))


def _is_beside_pole(run: Run) -> bool:
    """Differences cannot see a pole on a bound that is far nearer than their intervals."""
    p = np.where(run.estimate.states[: run.n] > State.FREE, run.sqp.qp.point.values[: run.n], 0.0)
    if run.is_fit or not p.any():
        return False
    probe = run.probe_at_iterate()
    with np.errstate(all="ignore"):
        return bool(probe.values_at(np.clip(run.x + p, probe.lower, probe.upper))[-1] == -np.inf)


def _has_resized(run: Run, before: Vector) -> bool:
    """Whether a size has been found wrong by orders of magnitude. If not, all stay as they were."""
    sizes = run.sizes()
    if ((sizes > 1e3 * before) | (1e3 * sizes < before)).any():
        return True
    run.sqp.scales.typical[:] = before
    return False


def infeasible(run: Run) -> Exit | None:
    """For a point at which the violations seem least. The verdict needs a proof that the linearized rows
    cannot hold within a size of x, and is otherwise NO_PROGRESS."""
    sqp, n, sizes = run.sqp, run.n, run.sizes()
    if run.examine(stuck=True) != Finding.NOT_FEASIBLE:
        return Exit.NO_PROGRESS
    if run.looks < _MOST_LOOKS:
        measure_sizes(run, run.x.copy(), np.zeros(n))
        if _has_resized(run, sizes) or look_around(run, False):
            run.looks += 1
            run.restart()
            return None
    lower, upper = sqp.iterate.lower - sqp.iterate.values, sqp.iterate.upper - sqp.iterate.values
    lower[:n], upper[:n] = np.maximum(lower[:n], -sizes), np.minimum(upper[:n], sizes)
    weights = run.estimate.multipliers[n:] / sqp.penalty.level
    proof = proof_of_infeasibility(sqp.qp.model.normals[:, :-1].T, lower, upper, weights, sizes)
    if proof is None:
        return Exit.NO_PROGRESS
    proof[:n][run.estimate.states[:n] == State.FREE] = 0.0  # those bounds were only the box around x
    run.certificate, run.detail = proof, ""
    return Exit.NONLINEAR_INFEASIBLE


def unbounded(run: Run, last_chance: bool) -> Exit | None:
    """For a point that has gone very far. It must be feasible, and F must still fall as it did on the way."""
    sqp, status, n, linear = run.sqp, run.sqp.status, run.n, len(run.problem.lower) - len(run.sqp.trial.c)
    growth = np.abs(run.x) / sqp.scales.typical
    ray = np.where(growth >= 1e-10 * growth.max(), sqp.qp.point.values[:n], 0.0)
    run.plan_step(sqp)
    falling = status.terms - abs(status.objective) >= 1e-3 * (run.first_objective - status.objective)
    if falling and not run.is_fit and run.examine(stuck=True, leniency=100.0) != Finding.NOT_FEASIBLE:
        rows = run.problem.a[: linear - n], sqp.iterate.lower[:linear], sqp.iterate.upper[:linear]
        proof = proof_of_unboundedness(*rows, None, sqp.iterate.gradient, run.x, ray, run.sizes())
        if proof is not None:
            run.certificate = proof / np.abs(proof).max()
            return Exit.UNBOUNDED
    run.detail = f"Variable {growth.argmax() + 1} runs away." if last_chance else ""
    return Exit.NO_PROGRESS if last_chance else None
