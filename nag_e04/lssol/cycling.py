"""Telling a cycle from a long but finite run of degenerate steps."""

from nag_e04.jit import IntVector, kernel
from nag_e04.lssol.state import Progress
from nag_e04.machine import EPS

LEAST_STALLS = 50
_PRIME = 2**31 - 1


@kernel
def is_cycling(states: IntVector, progress: Progress) -> bool:
    """Whether, after at least 50 changes without progress, this stationary point's working set has recurred.

    One earlier working set is remembered, and replaced each time the stall has doubled (Brent's method).
    """
    if progress.objective < progress.best - 100 * EPS * abs(progress.objective):
        progress.best, progress.stalls, progress.landmark_stalls = progress.objective, 0, 0
        progress.shuffling = False
    if progress.stalls < LEAST_STALLS:
        return False
    fingerprint = 0
    for j in range(len(states)):
        fingerprint = (fingerprint * 48271 + int(states[j]) + 3) % _PRIME
    if progress.stalls > progress.landmark_stalls > 0 and fingerprint == progress.landmark:
        return True
    if progress.stalls >= 2 * progress.landmark_stalls:
        progress.landmark, progress.landmark_stalls = fingerprint, progress.stalls
    return False
