"""Telling a small multiplier from rounding error."""

from nag_e04.guarded.dense.state import Watch
from nag_e04.jit import kernel
from nag_e04.linalg.vectors import norm
from nag_e04.lssol.multipliers import least_multiplier, signed_multiplier
from nag_e04.lssol.state import NONE, Factors, Solver, State
from nag_e04.machine import EPS, ROOT_EPS

_NEGLIGIBLE = EPS**0.8


@kernel
def faint_multiplier(solver: Solver, ignored: float) -> tuple[int, float]:
    """A constraint whose multiplier is below the general noise, yet clearly not optimal; and its size.

    With a badly scaled or ill-conditioned R such a multiplier can stand for a long step. Two things make
    a sharper test possible. While Q = I each column of R has its own rounding error. And with no linear
    term the leading part of f is zero, so only the rows of R below it pass on the error in f.
    """
    problem, working, factors, point, _, progress = solver
    n, sizes, r = len(working.order), working.sizes, factors.r
    linear, f = len(factors.linear) > 0, factors.residual[: sizes.rank]
    top = 0 if linear else sizes.moving
    per_length, per_tail = 16 * EPS * norm(f) + 2 * norm(f[:top]), 16 * EPS * progress.f_size
    if not sizes.unit_q:
        j, least = least_multiplier(problem, working, point)
        if linear or least >= 0.0:
            return NONE, 0.0
        noise = _NEGLIGIBLE * norm(factors.gradient[: sizes.free]) + per_length * progress.r_size
        for k in range(top, n):
            noise += per_tail * norm(r[top : min(k + 1, sizes.rank), k])
        return (j, -least) if -least > max(noise, ignored) else (NONE, 0.0)
    for k in range(sizes.free, n):
        j = working.order[k]
        size = -signed_multiplier(problem, working, point, j)
        if size > ignored and working.states[j] != State.EQUAL:
            noise = 16 * EPS * abs(factors.linear[k]) if linear else 0.0
            if sizes.rank > 0:
                column = r[: min(k + 1, sizes.rank), k]
                noise += per_length * norm(column) + per_tail * norm(column[top:])
            if size > noise:
                return int(j), size
    return NONE, 0.0


@kernel
def note_deletion(factors: Factors, watch: Watch, size: float, noise: float) -> None:
    """Raise the noise level if multipliers that are nearly zero keep changing sign.

    In an ill-conditioned working set their errors exceed any estimate made beforehand.
    """
    if size > ROOT_EPS * norm(factors.gradient):
        watch.marginal = 0
        return
    watch.marginal += 1
    if watch.marginal > 20:
        watch.ignored = 1.25 * noise
