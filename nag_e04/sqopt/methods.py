"""The Python side of the three kinds of iteration: their arrays, and the call into their kernel."""

import numpy as np

from nag_e04.jit import Vector, select
from nag_e04.machine import EPS
from nag_e04.sqopt.fast_simplex import Extras, Habits, fast_iterations
from nag_e04.sqopt.heap import allocate_queue
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.reporting import violations
from nag_e04.sqopt.simplex import edge_length, simplex_iterations
from nag_e04.sqopt.steepest_edge import BLOCK_BITS, Edges
from nag_e04.sqopt.vectors import sparse_vector
from nag_e04.sqopt.workspace import Workspace

_PATIENCE = 20
_WIDTH = 10.0
"""Of the first widening of bounds, in feasibility tolerances."""


class Simplex:
    """The classical simplex method. The other methods share its interface."""

    def __init__(self, work: Workspace) -> None:
        self.work = work
        self._zeros = np.zeros(work.n + work.m)

    @property
    def gradient(self) -> Vector:
        """That of the scaled phase 2 objective."""
        return self.work.model.cost

    @property
    def diagonal(self) -> Vector:
        """That of R."""
        return self._zeros[:0]

    def begin(self) -> None:
        """Get ready for a phase. Superbasics count as nonbasic here."""
        state = self.work.basis.state
        self.work.hold(np.flatnonzero(state == np.uint8(State.SUPERBASIC)))

    def advance(self, iterations: int) -> int:
        """Iterate until there is an `Outcome`, which will be within about so many iterations."""
        work = self.work
        gradient = self._zeros if work.progress.phase == 1 else work.model.cost
        return select(simplex_iterations, iterations * work.size)(
            work.model,
            gradient,
            work.basis,
            work.lu,
            work.vectors,
            work.direction,
            work.controls,
            work.progress,
        )

    def complete_record(self) -> None:
        """Fill in whatever the log needs and the iterations do not."""

    def settle(self) -> None:
        """Undo the small liberties taken with the bounds."""
        self.work.settle()

    def gradient_noise(self) -> float:
        """The rounding error in an element of the gradient."""
        return 0.0

    def ray_descends(self) -> bool:
        """Whether the slope of a ray is more than rounding error. If not, pricing becomes less fussy."""
        work = self.work
        variables, rates = (array[: work.progress.moving] for array in work.direction)
        terms = self.gradient[variables] * rates
        if -terms.sum() > 100 * EPS * np.abs(terms).sum() + self.gradient_noise() * np.abs(rates).sum():
            return True
        work.controls.optimality *= 4.0
        return False

    def can_move_freely(self, q: int, sign: float) -> bool:
        """Whether q, whose reduced cost is zero, can leave its place without changing the objective."""
        work = self.work
        length = select(edge_length, work.size)(
            work.model,
            work.basis,
            work.lu,
            work.vectors,
            work.direction,
            q,
            sign,
            work.controls,
            work.progress,
        )
        return bool(length > 100.0 * work.controls.feasibility)


class FastSimplex(Simplex):
    """The simplex method with steepest-edge pricing."""

    def __init__(self, work: Workspace) -> None:
        super().__init__(work)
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
            habits.affordable_waste = 3.0 * (work.scratch.done.tally.work + 3 * work.size + 10000)
        return select(fast_iterations, iterations * work.size)(
            work.model,
            work.basis,
            work.lu,
            work.vectors,
            work.direction,
            self._edges,
            self._extras,
            work.controls,
            work.progress,
        )

    def complete_record(self) -> None:
        work = self.work
        work.progress.sinf = float(np.abs(violations(work, work.controls.feasibility)).sum())
        work.progress.objective = float((work.model.cost * work.basis.x).sum())

    def settle(self) -> None:
        habits = self._extras.habits
        if habits.widening:
            self.work.restore_bounds()
            self._extras.widened[:] = 0
            habits.widening, habits.stalled, habits.width = False, 0, 0.3 * habits.width
        self.work.settle()
