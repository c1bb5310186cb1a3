"""The Python side of the simplex iterations: what a phase asks of its method."""

import numpy as np

from nag_e04.jit import IntVector, Vector, select
from nag_e04.sqopt.basis.workspace import Workspace
from nag_e04.sqopt.events import Iteration
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.report.records import describe_iteration
from nag_e04.sqopt.simplex.iteration import has_level_edge, simplex_iterations


class Simplex:
    """The classical simplex method. The other methods share its interface."""

    def __init__(self, work: Workspace) -> None:
        self.work = work
        self.reset_every = max(work.parameters.expand_frequency, 1)
        """The iterations in one cycle of EXPAND."""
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

    def record(self, opening: bool) -> Iteration:
        """What an observer is told of the point just evaluated."""
        return describe_iteration(self.work, opening, self.gradient, self.diagonal)

    def settle(self) -> None:
        """End a cycle of EXPAND: the nonbasic variables return to their bounds."""
        self.work.settle()

    def has_level_move(self, candidates: IntVector) -> bool:
        """Whether one of these nonbasic variables, whose reduced costs are zero, has room to move."""
        work = self.work
        return select(has_level_edge, work.size * len(candidates))(
            work.model, work.basis, work.lu, work.vectors, work.direction, candidates, work.controls,
            work.progress,
        )  # fmt: skip
