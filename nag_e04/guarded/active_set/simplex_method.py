"""The Python side of the guarded simplex iterations: their arrays, and the call into their kernel."""

import numpy as np

from nag_e04.guarded.active_set.heap import allocate_queue
from nag_e04.guarded.active_set.simplex_iteration import Extras, Habits, steepest_edge_iterations
from nag_e04.guarded.active_set.steepest_edge import BLOCK_BITS, Edges
from nag_e04.guarded.active_set.workspace import GuardedWorkspace
from nag_e04.jit import select
from nag_e04.sqopt import Iteration, State
from nag_e04.sqopt.phases import NEVER
from nag_e04.sqopt.simplex.method import Simplex
from nag_e04.sqopt.vectors import sparse_vector

_PATIENCE = 100
"""Degenerate steps in a row before bounds are widened."""
_WIDTH = 10.0
"""Of the first widening of bounds, in feasibility tolerances."""


class SteepestEdge(Simplex):
    """The simplex method with steepest-edge pricing."""

    def __init__(self, work: GuardedWorkspace) -> None:
        super().__init__(work)
        self.reset_every = NEVER
        total, m = work.n + work.m, work.m
        blocks = (total >> BLOCK_BITS) + 1
        reference = (work.basis.state != np.uint8(State.BASIC)).astype(np.float64)
        self._edges = Edges(
            np.zeros(total), np.ones(total), reference, np.zeros(blocks << BLOCK_BITS), np.zeros(blocks)
        )
        self._extras = Extras(
            work.by_rows,
            np.zeros(total),
            np.zeros(total, np.uint8),
            sparse_vector(m),
            sparse_vector(total),
            allocate_queue(2 * m + 2),
            allocate_queue(2 * m + 2),
            Habits(seed=1, patience=_PATIENCE, width=_WIDTH * work.controls.feasibility),
        )
        self._factorization = 0

    def advance(self, iterations: int) -> int:
        work, habits = self.work, self._extras.habits
        if self._factorization != work.factorizations:
            self._factorization = work.factorizations
            habits.fresh_entries, habits.waste = work.lu.sizes.len_l + work.lu.sizes.len_u, 0.0
            # Factorize again once the updates have cost the solves about as much as that would.
            habits.affordable_waste = 2.0 * (work.scratch.done.tally.work + 3 * work.size + 10000)
        return select(steepest_edge_iterations, iterations * work.size)(
            work.model, work.basis, work.lu, work.vectors, work.direction, self._edges, self._extras,
            work.controls, work.progress,
        )  # fmt: skip

    def record(self, opening: bool) -> Iteration:
        """The iterations do without the two sums that a record holds."""
        work = self.work
        work.progress.sinf = float(np.abs(work.violations(work.controls.feasibility)).sum())
        work.progress.objective = float((work.model.cost * work.basis.x).sum())
        return super().record(opening)

    def settle(self) -> None:
        habits = self._extras.habits
        if habits.widening:
            self.work.restore_bounds()
            self._extras.widened[:] = 0
            habits.widening, habits.stalled, habits.width = False, 0, 0.3 * habits.width
        self.work.settle()
