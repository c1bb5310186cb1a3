"""Measuring the functions near x, where the steps leave their curvature or their noise in doubt."""

import math

import numpy as np

from nag_e04.guarded.sqp.evaluation import usual_share
from nag_e04.guarded.sqp.probe import Estimates, column_sums
from nag_e04.guarded.sqp.run import Run
from nag_e04.guarded.sqp.sizes import choose_sizes
from nag_e04.jit import IntVector, Vector, select

_FELT = 1e-3
"""However small the rows through the origin make a variable, its differences must still be felt by F."""
MOST_NOISE = 1e-3
"""A function with a greater relative error is not one for this method."""


def _objective_curvatures(run: Run, found: Estimates) -> Vector:
    rows, sqp = len(run.sqp.trial.c), run.sqp
    if not run.is_fit:
        return np.asarray(found.curvatures[rows])
    residuals = (sqp.iterate.f - sqp.fit.observations)[:, None]
    sums = column_sums(found.slopes[rows:] ** 2 + np.abs(residuals * found.curvatures[rows:]))
    return np.where(found.erratic, 0.0, sums)  # the slope across a jump is no curvature


def measure_sizes(run: Run, start: Vector, caps: Vector) -> Vector:
    """Survey the variables whose caps are zero, set their sensitivities, and choose all the sizes anew.

    Returns the curvatures of the Lagrangian along the variables surveyed, and zero for the others.
    """
    sqp, probe, columns = run.sqp, run.probe_at_iterate(), np.flatnonzero(caps == 0.0)
    sizes, rows, curvatures = run.sizes()[columns], len(sqp.trial.c), np.zeros(run.n)
    sizes = np.where(run.x[columns] == 0.0, np.minimum(sizes, 1.0), sizes)  # a guess may be wildly large
    every = np.ones((len(probe.centre), run.n), np.bool_)
    found = probe.survey(columns, usual_share(sqp.limits.precision) * sizes, every, sizing=True)
    with np.errstate(all="ignore"):
        found.slopes[~np.isfinite(found.slopes)] = 0.0
        terms = np.abs(probe.centre) + column_sums(np.abs(found.slopes * run.x[columns]).T)
        seen = np.abs(found.curvatures) * found.intervals**2 > 10.0 * sqp.limits.precision * terms[:, None]
        spread = np.where(found.erratic, found.intervals / sizes, 1.0)  # a kink counts for its slopes only
        found.curvatures[:] = np.where(seen, found.curvatures * spread, 0.0)
        own = _objective_curvatures(run, found)
        caps[columns] = _lengths(run, found, own, run.x[columns])
        multipliers = run.estimate.multipliers[len(run.problem.lower) - rows :, None]
        curvatures[columns] = column_sums(np.vstack((own, -multipliers * found.curvatures[:rows])))
    if run.x_scale is None and sqp.penalty.elastic:  # F counts for nothing, and may well have vanished
        sqp.scales.typical[columns] = np.maximum(sqp.scales.typical, np.where(caps < math.inf, caps, 0.0))[
            columns
        ]
    elif run.x_scale is None:
        least = np.minimum(sqp.scales.typical[columns], _FELT * _objective_lengths(run, columns, own))
        select(choose_sizes, run.work)(sqp, start, caps)
        sqp.scales.typical[columns] = np.maximum(sqp.scales.typical[columns], least * run.started)
    sqp.scales.sensitivity[columns] = (np.abs(curvatures) * run.sizes())[columns]
    return curvatures


def _objective_lengths(run: Run, columns: IntVector, own: Vector) -> Vector:
    """The moves that change F by its terms; or 0 for a variable on which it does not depend."""
    terms = run.sqp.status.terms
    with np.errstate(all="ignore"):
        lengths = np.minimum(terms / np.abs(run.sqp.iterate.gradient[columns]), np.sqrt(terms / np.abs(own)))
    return np.where(lengths < math.inf, lengths, 0.0)


def _lengths(run: Run, found: Estimates, own: Vector, x: Vector) -> Vector:
    """The least moves over which the curvature of a row, or F's `own`, changes it by its terms."""
    sqp, rows = run.sqp, len(run.sqp.trial.c)
    first, bends = len(run.problem.lower) - rows, np.abs(np.vstack((found.curvatures[:rows], own)))
    values, lower, upper = (each[first:] for each in sqp.iterate[:3])
    terms = column_sums(np.abs(sqp.qp.model.normals[:, first - run.n : -1] * run.x[:, None]))
    terms += np.minimum(np.abs(values - lower), np.abs(values - upper))
    level = max(sqp.status.terms, (bends[-1] * x * x).max())
    sloping = (own != 0.0) & (np.abs(found.slopes[-1]) > 1e-6 * bends[-1] * found.intervals)
    level = level or np.where(sloping, found.slopes[-1] ** 2 / bends[-1], 0.0).max()
    lengths = np.sqrt(np.append(terms, 0.0 if sqp.penalty.elastic else level)[:, None] / bends)
    return np.asarray(np.where(lengths > 0.0, lengths, math.inf).min(axis=0))


def measure_noise(run: Run) -> bool:
    """Over the intervals of the last survey. Returns whether there is more than was known."""
    sqp, probe, rows = run.sqp, run.probe_at_iterate(), len(run.sqp.trial.c)
    sizes, usual = sqp.scales.sizes, usual_share(run.parameters.function_precision) * run.sizes()
    intervals = np.minimum(usual, run.evaluator.probe.intervals)
    errors, changes = probe.noise(intervals)
    with np.errstate(all="ignore"):
        terms = np.abs(probe.centre[:rows]) + sizes[len(sizes) - rows :] + changes[:rows]
        shares = np.where(terms > 0.0, errors[:rows] / terms, 0.0).tolist()
        if run.is_fit:
            residuals = sqp.iterate.f - sqp.fit.observations
            noise = math.hypot(*(errors[rows:] * (np.abs(residuals) + errors[rows:])).tolist())
            f = np.abs(sqp.iterate.f)
            size = max(f.max(), math.sqrt(2.0 * run.first_objective))
            level = (f + column_sums((np.abs(sqp.fit.jacobian) * sizes[: run.n]).T)).max()
        else:  # F may be small by cancellation, and its terms large by slopes that are all noise
            noise, size = errors[rows], max(abs(sqp.status.objective), abs(run.first_objective))
            hidden = min(size, (sqp.scales.sensitivity * sizes[: run.n]).max())
            level = max(sqp.status.terms, hidden, 1e-6 * size)
        error, change = errors[rows:].max(), changes[rows:].max()
        roughness, precision = (
            max([*shares, error / (each + change) if error else 0.0]) for each in (size, level)
        )
    run.roughness = roughness
    run.noise_measured_at, sqp.limits.least_noise = abs(sqp.status.objective), 0.0
    if not roughness <= MOST_NOISE:
        return False
    precision = min(precision, MOST_NOISE)
    raised = precision > sqp.limits.precision or error > 10.0 * probe.noise_of_objective
    probe.noise_of_objective = error
    sqp.limits.precision, sqp.limits.least_noise = max(precision, sqp.limits.precision), noise
    return bool(raised)
