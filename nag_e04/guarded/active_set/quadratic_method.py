"""The Python side of the guarded reduced-gradient iterations, and what extra products with H can tell."""

import time

import numpy as np

from nag_e04.guarded.active_set.quadratic_iteration import (
    ENLARGE,
    PRODUCT,
    Course,
    Stage,
    quadratic_iterations,
)
from nag_e04.jit import select
from nag_e04.sqopt import Exit
from nag_e04.sqopt.basis.state import Outcome
from nag_e04.sqopt.basis.workspace import Stop, Workspace
from nag_e04.sqopt.quadratic.curvature import SQUARED_ERROR
from nag_e04.sqopt.quadratic.method import ReducedGradient
from nag_e04.sqopt.vectors import irregular

_STEPS_BETWEEN_RETURNS = 400_000_000


class GuardedReducedGradient(ReducedGradient):
    """Phase 2 of a QP."""

    def __init__(self, work: Workspace) -> None:
        super().__init__(work)
        self._course = Course()
        # Learn the size of H from an irregular vector. The first directions may be in its null space.
        v, product = self.quadratic.argument, self.quadratic.product
        v[:] = irregular(len(v)) - 0.5
        self.multiply(v, product)
        self.search.hessian_norm = float(np.abs(product).max() / np.abs(v).max())

    def begin(self) -> None:
        super().begin()
        self._course.stage, self._course.newton_steps = Stage.RESTART, 0

    def advance(self, iterations: int) -> int:
        work, course, hessian = self.work, self._course, self.quadratic.hessian
        self.take_stock()
        if work.progress.stale:
            work.progress.stale, course.stage = False, Stage.RESTART
        while True:  # each pass moves on by at least one stage
            cost = work.size + len(hessian.value) + len(self.free.variable) ** 2
            outcome = select(quadratic_iterations, cost * (iterations if len(hessian.start) > 1 else 1))(
                work.model, self.quadratic, work.basis, work.lu, work.vectors, work.direction, self.free,
                course, work.controls, work.progress, 1 + _STEPS_BETWEEN_RETURNS // cost,
            )  # fmt: skip
            if outcome == PRODUCT:
                self.multiply(self.quadratic.argument, self.quadratic.product)
            elif outcome == ENLARGE:
                self.make_room()
            elif outcome == Outcome.UNBOUNDED and self._curvature_is_real():
                course.trusted = True
            elif outcome != Outcome.CONTINUE:
                return outcome
            elif time.monotonic() >= work.parameters.deadline:  # computing a large R afresh has no pauses
                raise Stop(Exit.TIME_LIMIT)

    def _curvature_is_real(self) -> bool:
        """Whether the curvature of an unbounded direction p seems tiny only because H is badly scaled.

        Mixing up the signs of p spoils any cancellation in p'Hp, and so shows the size of its terms.
        """
        p, search, work = self.quadratic.argument, self.search, self.work
        rates = work.direction.rate[: work.progress.moving]
        error = SQUARED_ERROR * search.hessian_norm * (rates * rates).sum()
        if not self._course.flat or search.curvature <= error:
            return False
        size, product, places = 0.0, np.zeros(len(p)), np.cumsum(p != 0.0)
        for period in (1, 2, 3):
            mixed = np.where(places // period % 2 == 0, p, -p)
            self.multiply(mixed, product)
            size = max(size, float((mixed * product).sum()))
        return search.curvature > 1e4 * work.controls.rank * size
