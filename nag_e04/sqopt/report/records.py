"""The record of an iteration, as an observer gets it."""

import numpy as np

from nag_e04.jit import Vector
from nag_e04.sqopt.basis.workspace import Workspace
from nag_e04.sqopt.events import Iteration, Snapshot
from nag_e04.sqopt.prepare.standard_form import objective_row


def describe_iteration(work: Workspace, opening: bool, gradient: Vector, diagonal: Vector) -> Iteration:
    """The record of the point just evaluated. `diagonal` is that of R."""
    progress, sizes = work.progress, work.lu.sizes
    feasible = progress.phase == 2
    wanted = work.watch is not None and work.watch.snapshots
    return Iteration(
        itn=progress.itn,
        phase=progress.phase,
        opening=opening,
        step=progress.step,
        ninf=progress.ninf,
        sinf=progress.sinf,
        objective=(progress.objective + work.objective_offset) / work.units.objective + 0.0
        if feasible
        else 0.0,
        norm_rg=progress.norm_rg,
        segment=progress.segment,
        reduced_cost=progress.reduced_cost,
        entering=progress.entering,
        leaving_superbasic=progress.leaving_superbasic,
        leaving_basic=progress.leaving_basic,
        pivot=progress.pivot,
        len_l=sizes.len_l,
        len_u=sizes.len_u,
        compressions=work.enlargements,
        superbasics=len(diagonal),
        cond_hz=float(np.abs(diagonal).max() / np.abs(diagonal).min()) ** 2 if len(diagonal) else 0.0,
        snapshot=_snapshot(work, opening, gradient) if wanted else None,
    )


def last_direction(work: Workspace) -> Vector:
    """The last search direction (p, Ap), in the caller's units."""
    direction, moving = np.zeros(work.n + work.m), work.progress.moving
    direction[work.direction.variable[:moving]] = work.direction.rate[:moving]
    return _unscaled(work, direction)


def _unscaled(work: Workspace, values: Vector) -> Vector:
    """Values of the variables in the caller's units, with the objective row filled in."""
    values = values * work.units.scales
    if (row := work.problem.objective_row) >= 0:
        values[work.n + row] = (objective_row(work.problem) * values).cumsum()[-1]
    return values


def _snapshot(work: Workspace, opening: bool, gradient: Vector) -> Snapshot:
    scales = work.units.scales
    if work.progress.phase == 1:
        multipliers = work.reduced_costs(np.sign(work.violations(work.phase_1_tolerance)))[0] / scales
    else:
        multipliers = work.reduced_costs(gradient)[0] / (work.units.objective * scales)
    if (row := work.problem.objective_row) >= 0:
        multipliers[work.n + row] = -1.0 if work.progress.phase == 2 else 0.0
    direction = np.zeros(len(scales)) if opening else last_direction(work)
    return Snapshot(_unscaled(work, work.basis.x), work.basis.state.astype(np.int64), direction, multipliers)
