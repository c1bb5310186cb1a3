"""Telling a cycle from a long but finite run of degenerate steps, and breaking it."""

from nag_e04.guarded.dense.state import Watch
from nag_e04.jit import IntVector, kernel
from nag_e04.lssol.multipliers import member, signed_multiplier
from nag_e04.lssol.state import NONE, Solver, State
from nag_e04.machine import EPS

_LEAST_STALLS = 50
_PRIME = 2**31 - 1


@kernel
def is_cycling(states: IntVector, objective: float, watch: Watch) -> bool:
    """Whether, after at least 50 changes without progress, this stationary point's working set has recurred.

    One earlier working set is remembered, and replaced each time the stall has doubled (Brent's method).
    """
    if objective < watch.best - 100 * EPS * abs(objective):
        watch.best, watch.stalls, watch.landmark_stalls, watch.shuffling = objective, 0, 0, False
    if watch.stalls < _LEAST_STALLS:
        return False
    fingerprint = 0
    for j in range(len(states)):
        fingerprint = (fingerprint * 48271 + int(states[j]) + 3) % _PRIME
    if watch.stalls > watch.landmark_stalls > 0 and fingerprint == watch.landmark:
        return True
    if watch.stalls >= 2 * watch.landmark_stalls:
        watch.landmark, watch.landmark_stalls = fingerprint, watch.stalls
    return False


@kernel
def any_multiplier(solver: Solver, noise: float) -> tuple[int, float]:
    """A constraint whose multiplier is not optimal, by pseudo-random weights, and that multiplier's size."""
    problem, working, _, point, _, progress = solver
    choice, size, least, seed = NONE, 0.0, 0.0, progress.iteration
    for k in range(working.sizes.active + len(working.order) - working.sizes.free):
        j = member(working, k)
        signed = signed_multiplier(problem, working, point, j)
        seed = (seed * 48271 + 11) % _PRIME
        if working.states[j] != State.EQUAL and signed < -noise and signed * (1 + seed % 97) < least:
            choice, size, least = j, -signed, signed * (1 + seed % 97)
    return choice, size
