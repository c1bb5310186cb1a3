"""The Python side of the three kinds of iteration: their arrays, and the call into their kernel."""

import numpy as np

from nag_e04.jit import IntVector, Vector, select
from nag_e04.machine import EPS
from nag_e04.sqopt.fast.dual import Duals, dual_iterations
from nag_e04.sqopt.fast.heap import allocate_queue
from nag_e04.sqopt.fast.simplex import Extras, Habits, fast_iterations
from nag_e04.sqopt.fast.steepest_edge import BLOCK_BITS, Edges
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.reporting import violations
from nag_e04.sqopt.simplex import has_level_edge, simplex_iterations
from nag_e04.sqopt.vectors import irregular, sparse_vector
from nag_e04.sqopt.workspace import Workspace

_PATIENCE = 100
"""Degenerate steps in a row before bounds are widened."""
_COST_PERTURBATION = 1e-6
_WIDTH = 10.0
"""Of the first widening of bounds, in feasibility tolerances."""


class Simplex:
    """The classical simplex method. The other methods share its interface."""

    expands = True
    """Whether it uses the EXPAND ratio test."""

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
        superbasics = np.flatnonzero(self.work.basis.state == np.uint8(State.SUPERBASIC))
        if len(superbasics) > 0:
            self.work.former_superbasics = superbasics
            self.work.hold(superbasics)

    def advance(self, iterations: int) -> int:
        """Iterate until there is an `Outcome`, which will be within about so many iterations."""
        work = self.work
        gradient = self._zeros if work.progress.phase == 1 else work.model.cost
        return select(simplex_iterations, iterations * work.size)(
            work.model, gradient, work.basis, work.lu, work.vectors, work.direction, work.controls,
            work.progress,
        )  # fmt: skip

    def complete_record(self) -> None:
        """Fill in what the log needs and the fast iterations do without."""
        work = self.work
        if not self.expands:
            work.progress.sinf = float(np.abs(violations(work, work.controls.feasibility)).sum())
            work.progress.objective = float((work.model.cost * work.basis.x).sum())

    def settle(self) -> None:
        """Undo the small liberties taken with the bounds."""
        self.work.settle()

    def gradient_noise(self) -> float:
        """The rounding error in an element of the gradient."""
        return 0.0

    def ray_descends(self) -> bool:
        """Whether the slope of a ray is more than rounding error. If not, pricing becomes less fussy."""
        work = self.work
        variables, rates = (
            work.direction.variable[: work.progress.moving],
            work.direction.rate[: work.progress.moving],
        )
        terms = self.gradient[variables] * rates
        if -terms.sum() > 100 * EPS * np.abs(terms).sum() + self.gradient_noise() * np.abs(rates).sum():
            return True
        work.controls.optimality *= 4.0
        return False

    def has_level_move(self, candidates: IntVector) -> bool:
        """Whether one of these nonbasic variables, whose reduced costs are zero, has room to move."""
        work = self.work
        return select(has_level_edge, work.size * len(candidates))(
            work.model, work.basis, work.lu, work.vectors, work.direction, candidates, work.controls,
            work.progress,
        )  # fmt: skip


class FastSimplex(Simplex):
    """The simplex method with steepest-edge pricing."""

    expands = False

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
            # Factorize again once the updates have cost the solves about as much as that would.
            habits.affordable_waste = 2.0 * (work.scratch.done.tally.work + 3 * work.size + 10000)
        return select(fast_iterations, iterations * work.size)(
            work.model, work.basis, work.lu, work.vectors, work.direction, self._edges, self._extras,
            work.controls, work.progress,
        )  # fmt: skip

    def settle(self) -> None:
        habits = self._extras.habits
        if habits.widening:
            self.work.restore_bounds()
            self._extras.widened[:] = 0
            habits.widening, habits.stalled, habits.width = False, 0, 0.3 * habits.width
        self.work.settle()


class DualSimplex(Simplex):
    """The dual simplex method, from a slack basis whose reduced costs are optimal. It serves as phase 1."""

    expands = False

    def __init__(self, work: Workspace) -> None:
        super().__init__(work)
        total, cost, state = work.n + work.m, work.model.cost, work.basis.state
        away = 1.0 * (state == np.uint8(State.LOWER)) - (state == np.uint8(State.UPPER))
        perturbation = _COST_PERTURBATION * (1.0 + np.abs(cost)) * (1.0 + irregular(total))
        self._model = work.model._replace(cost=cost + away * perturbation)
        queues = allocate_queue(total), allocate_queue(total)
        self._duals = Duals(work.by_rows, np.zeros(total), np.ones(total), sparse_vector(total), *queues)

    def advance(self, iterations: int) -> int:
        work = self.work
        return select(dual_iterations, iterations * work.size)(
            self._model, work.basis, work.lu, work.vectors, work.direction, self._duals, work.controls,
            work.progress, 20 * work.m + 100,
        )  # fmt: skip
