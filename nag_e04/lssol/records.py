"""What an iteration did, for listings, monitoring files and traces."""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.linalg.vectors import norm
from nag_e04.lssol.state import NONE, Solver, State

MOST_VARIABLES_WITH_FACTORS = 30


class Iteration(NamedTuple):
    """The state on completion of one iteration. Arrays are copies, and constraints count from 0."""

    iteration: int
    step: float
    infeasibilities: int
    objective: float
    """The sum of infeasibilities while there are any."""
    added: int | None
    deleted: int | None
    deleted_state: State
    released: int | None
    """The column of Z, if it was an artificial constraint that was deleted."""
    bounds: int
    rows: int
    artificial: int
    moving: int
    rank: int
    norm_gz: float
    norm_gf: float
    x: Vector
    direction: Vector
    row_values: Vector
    states: IntVector
    multipliers: Vector
    lower: Vector
    upper: Vector
    """The problem's own bounds, not copies."""
    order: IntVector
    t_diagonal: Vector
    r_diagonal: Vector
    t: Matrix | None
    q: Matrix | None
    """Q_FR, with its rows in `order`."""
    r: Matrix | None
    """The three factors are kept only for small problems."""

    @property
    def cond_t(self) -> float:
        """A lower bound on the condition number of the working set."""
        return spread(self.t_diagonal)

    @property
    def cond_r(self) -> float:
        """A lower bound on the condition number of R1."""
        return spread(self.r_diagonal[: self.moving])


def spread(diagonal: Vector) -> float:
    """The ratio of the largest magnitude to the least; 1 if there are none."""
    if len(diagonal) == 0:
        return 1.0
    sizes = np.abs(diagonal)
    return float(sizes.max()) / float(sizes.min()) if sizes.min() > 0.0 else np.inf


def record(solver: Solver) -> Iteration:
    """The record of the iteration just completed."""
    problem, working, factors, point, _, progress = solver
    n, sizes = len(working.order), working.sizes
    nz, small = sizes.free - sizes.active, n <= MOST_VARIABLES_WITH_FACTORS
    t = factors.t[: sizes.active, nz : sizes.free] if sizes.active else np.empty((0, 0))
    with np.errstate(all="ignore"):
        norm_gz, norm_gf = norm(factors.gradient[: sizes.moving]), norm(factors.gradient[: sizes.free])
    q = None
    if small:
        q = np.eye(sizes.free) if sizes.unit_q else factors.q[: sizes.free, : sizes.free].copy()
    return Iteration(
        iteration=progress.iteration,
        step=progress.step,
        infeasibilities=progress.infeasibilities,
        objective=progress.objective,
        added=progress.added if progress.added >= 0 else None,
        deleted=progress.deleted if progress.deleted >= 0 else None,
        deleted_state=State(progress.deleted_state if progress.deleted >= 0 else State.FREE),
        released=NONE - 1 - progress.deleted if progress.deleted < NONE else None,
        bounds=n - sizes.free,
        rows=sizes.active,
        artificial=nz - sizes.moving,
        moving=sizes.moving,
        rank=sizes.rank,
        norm_gz=float(norm_gz),
        norm_gf=float(norm_gf),
        x=point.values[:n].copy(),
        direction=point.rates[:n].copy(),
        row_values=point.values[n:].copy(),
        states=working.states.copy(),
        multipliers=point.multipliers.copy(),
        lower=problem.lower,
        upper=problem.upper,
        order=working.order.copy(),
        t_diagonal=np.fliplr(t).diagonal().copy(),
        r_diagonal=factors.r.diagonal()[: sizes.rank].copy(),
        t=np.fliplr(np.tril(np.fliplr(t))) if small else None,
        q=q,
        r=factors.r[: sizes.rank].copy() if small else None,
    )
