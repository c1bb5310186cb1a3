"""The main loop of the guarded dense method."""

import math

from nag_e04.guarded.dense.direction import fresh_gradient, newton_direction, nonsingular_order, search
from nag_e04.guarded.dense.multipliers import faint_multiplier, note_deletion
from nag_e04.guarded.dense.state import Guard, Watch
from nag_e04.guarded.dense.verify import forget_phase, settle, verify
from nag_e04.jit import entry, kernel
from nag_e04.linalg.vectors import norm
from nag_e04.lssol.evaluate import infeasibility_gradient
from nag_e04.lssol.iteration import SMALL_MULTIPLIER, finish, has_overflowed, is_at_limit
from nag_e04.lssol.multipliers import (
    choose_deletion,
    compute_multipliers,
    gradient_noise,
    least_multiplier,
    worth_violating,
)
from nag_e04.lssol.phases import begin_phase, first_working_set
from nag_e04.lssol.ratio_test import Block
from nag_e04.lssol.state import NONE, Exit, Solver, State
from nag_e04.lssol.step import release, take_step
from nag_e04.lssol.working_set import add_constraint
from nag_e04.machine import EPS

_MOST_IDLE_PASSES = 200
_STALLS_A_CONSTRAINT = 10
"""Degenerate problems have long stalls that do end. A true cycle is left to a retry in other units."""


@entry
def start(solver: Solver, guard: Guard) -> None:
    """Choose and factorize the first working set, move x onto it, and begin the phase that applies."""
    first_working_set(solver)
    settle(solver, guard)
    forget_phase(guard.watch)
    begin_phase(solver)


@entry
def iterate(solver: Solver, guard: Guard, count: int) -> int:
    """Do up to `count` more iterations, and leave the multipliers of the working set. Returns an Exit."""
    problem, working, factors, point, _, progress = solver
    stop, status, idle = progress.iteration + count, int(Exit.RUNNING), 0
    while status == Exit.RUNNING and progress.iteration < stop:
        before = progress.iteration
        status = _one_pass(solver, guard)
        idle = idle + 1 if progress.iteration == before else 0
        stuck = idle > _MOST_IDLE_PASSES or progress.stalls > _STALLS_A_CONSTRAINT * (5 + len(working.states))
        if stuck and status == Exit.RUNNING:
            status = Exit.CYCLING
    if status != Exit.RUNNING:
        finish(solver)
    compute_multipliers(problem, working, factors, point)
    return status


@kernel
def _one_pass(solver: Solver, guard: Guard) -> int:
    """One iteration; or a verdict; or a check of the recurred quantities before one."""
    problem, working, factors, point, controls, progress = solver
    watch = guard.watch
    if has_overflowed(solver):
        return Exit.OVERFLOW
    if controls.feasible_point and progress.infeasibilities == 0:
        return _conclude(solver, guard, 0.0)
    noise = max(gradient_noise(working, factors, progress), watch.ignored)
    leaving, size = NONE, 0.0
    if _is_stationary(solver, noise):
        compute_multipliers(problem, working, factors, point)
        leaving, size = _choose_deletion(solver, watch, noise)
        if leaving == NONE:
            return _conclude(solver, guard, noise)
        note_deletion(factors, watch, size, noise)
    if is_at_limit(solver):
        return Exit.ITERATION_LIMIT
    release(solver, leaving)
    block = search(solver, noise)
    if block.step == math.inf:
        if leaving != NONE:
            _take_back(solver, watch, 0.0)
        if watch.verified:
            return Exit.UNBOUNDED  # and `point.rates` is the ray
        verify(solver, guard)
    # A direction that runs straight into the bound just deleted shows that its multiplier was wrong.
    elif block.state == NONE or (block.constraint == leaving >= 0 and _is_same_side(solver, block)):
        _take_back(solver, watch, size)
    else:
        _move(solver, watch, block)
    return Exit.RUNNING


@kernel
def _is_stationary(solver: Solver, noise: float) -> bool:
    """Whether x is the minimum on the working set, artificial constraints included."""
    _, working, factors, point, _, progress = solver
    moving = working.sizes.moving
    if progress.stationary or moving == 0:
        return True
    if norm(factors.gradient[:moving]) > noise:
        return False
    # Where R1 is ill-conditioned a negligible gradient can still hide a long step.
    newton_direction(working, factors, point)
    if norm(point.change) <= 16 * EPS * progress.f_size:
        return True
    return norm(point.rates[:moving]) <= 1000 * EPS * norm(point.values[: len(working.order)])


@kernel
def _choose_deletion(solver: Solver, watch: Watch, noise: float) -> tuple[int, float]:
    """The constraint to delete and the size of its multiplier, or NONE if all are optimal."""
    problem, working, _, point, controls, progress = solver
    j, size = choose_deletion(solver, noise)
    if j != NONE:
        return j, size
    if progress.infeasibilities == 0:
        return faint_multiplier(solver, watch.ignored) if watch.verified else (NONE, 0.0)
    if controls.least_infeasibility and (watch.verified or progress.relaxing):
        return worth_violating(problem, working, point, noise)
    return NONE, 0.0


@kernel
def _is_same_side(solver: Solver, block: Block) -> bool:
    state = solver.progress.deleted_state
    return block.state == state or state == State.EQUAL


@kernel
def _take_back(solver: Solver, watch: Watch, size: float) -> None:
    """Undo a deletion that led nowhere, and ignore multipliers of its size from now on."""
    problem, working, factors, point, _, progress = solver
    working.sizes.moving -= 1
    watch.ignored = max(watch.ignored, 2.0 * size)
    if progress.deleted >= 0:
        progress.stationary = False  # the sweep may mix Z1 and Z2
        add_constraint(problem, working, factors, progress.deleted, progress.deleted_state, point.scratch)
    if progress.infeasibilities > 0:
        infeasibility_gradient(problem, working, factors, point, progress)


@kernel
def _move(solver: Solver, watch: Watch, block: Block) -> None:
    """Take the step, and compute the gradient afresh."""
    progress, before = solver.progress, solver.progress.infeasibilities
    take_step(solver, block)
    watch.verified = False
    if before == 0:
        fresh_gradient(solver.working, solver.factors)
    elif progress.infeasibilities == 0:
        forget_phase(watch)


@kernel
def _conclude(solver: Solver, guard: Guard, noise: float) -> int:
    """No deletion is called for. Verify the point; if that has been done, give the verdict."""
    problem, working, _, point, controls, progress = solver
    if not guard.watch.verified:
        verify(solver, guard)
        return Exit.RUNNING
    if progress.infeasibilities > 0:
        return Exit.INFEASIBLE
    sizes = working.sizes
    if controls.feasible_point or sizes.rank == len(working.order):
        return Exit.OPTIMAL
    j, least = least_multiplier(problem, working, point)
    small = j != NONE and least <= SMALL_MULTIPLIER * noise
    nz = sizes.free - sizes.active
    return Exit.WEAK if small or nonsingular_order(solver, nz) < nz else Exit.OPTIMAL
