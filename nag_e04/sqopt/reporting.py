"""Turning the state of a solve into the records that an observer gets."""

from typing import TYPE_CHECKING

import numpy as np

from nag_e04.jit import Vector, select
from nag_e04.sqopt.basis import compute_reduced_costs
from nag_e04.sqopt.events import Factorization, Iteration, Snapshot
from nag_e04.sqopt.problem import HessianProduct, Problem
from nag_e04.sqopt.standard_form import objective_row
from nag_e04.sqopt.vectors import sparse_vector

if TYPE_CHECKING:
    from nag_e04.sqopt.workspace import Workspace


def hessian_columns(problem: Problem) -> int:
    """The order of the leading block of H."""
    if problem.hessian is None:
        return 0
    return (
        problem.hessian.columns
        if isinstance(problem.hessian, HessianProduct)
        else len(problem.hessian.start) - 1
    )


def violations(work: "Workspace", tolerance: float) -> Vector:
    """How far each scaled variable is above its bounds, or minus how far below; 0 within the tolerance."""
    x = work.basis.x
    beyond = x - np.minimum(np.maximum(x, work.model.lower), work.model.upper)
    return np.where(np.abs(beyond) > tolerance, beyond, 0.0)


def reduced_costs(work: "Workspace", gradient: Vector) -> tuple[Vector, float]:
    """g - (A, -I)'pi for the scaled model, and the size of pi."""
    reduced = np.empty(work.n + work.m)
    run = select(compute_reduced_costs, 2 * work.size)
    return reduced, float(
        run(work.model.matrix, work.basis, work.lu, gradient, sparse_vector(work.m), reduced)
    )


def describe_iteration(work: "Workspace", opening: bool, gradient: Vector, diagonal: Vector) -> Iteration:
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


def _snapshot(work: "Workspace", opening: bool, gradient: Vector) -> Snapshot:
    scales, moving = work.units.scales, 0 if opening else work.progress.moving
    direction = np.zeros(len(scales))
    direction[work.direction.variable[:moving]] = work.direction.rate[:moving]
    if work.progress.phase == 1:
        multipliers = reduced_costs(work, np.sign(violations(work, work.phase_1_tolerance)))[0] / scales
    else:
        multipliers = reduced_costs(work, gradient)[0] / (work.units.objective * scales)
    x, direction = work.basis.x * scales, direction * scales
    if (row := work.problem.objective_row) >= 0:
        costs = objective_row(work.problem)
        x[work.n + row], direction[work.n + row] = (costs * x).sum(), (costs * direction).sum()
        multipliers[work.n + row] = -1.0 if work.progress.phase == 2 else 0.0
    return Snapshot(x, work.basis.state.astype(np.int64), direction, multipliers)


def describe_factors(work: "Workspace") -> Factorization:
    """The statistics of the factorization just made."""
    done, matrix, basic, m = work.scratch.done, work.model.matrix, work.basis.basic, work.m
    tally = done.tally
    in_basis = np.zeros(work.n + m, bool)
    in_basis[basic] = True
    entries = matrix.value[np.repeat(in_basis, np.diff(matrix.start))]
    nonlinear, slacks = int((basic < hessian_columns(work.problem)).sum()), int((basic >= work.n).sum())
    b_max = _largest(entries)
    u_max = max(_largest(done.upper.value[: tally.len_u]), _largest(done.pivot))
    return Factorization(
        itn=work.progress.itn,
        number=work.factorizations,
        nonlinear=nonlinear,
        linear=m - nonlinear - slacks,
        slacks=slacks,
        elements=len(entries),
        density=100.0 * len(entries) / max(m * m, 1),
        compressions=work.enlargements,
        merit=tally.merit / max(m, 1),
        len_l=tally.len_l,
        len_u=tally.len_u + m,
        increase=100.0 * (tally.len_l + tally.len_u + m - len(entries)) / max(len(entries), 1),
        m=m,
        upper_triangle=tally.column_singletons,
        lower_triangle=tally.row_singletons,
        bump=m - tally.column_singletons - tally.row_singletons,
        dense=tally.dense,
        l_max=_largest(done.lower.value[: tally.len_l]),
        b_max=b_max,
        u_max=u_max,
        u_min=float(np.abs(done.pivot).min(initial=u_max)),
        growth=u_max / b_max if m else 1.0,
    )


def _largest(values: Vector) -> float:
    return float(np.abs(values).max(initial=0.0))
