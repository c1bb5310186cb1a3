"""Elastic mode: bounds that may be violated, at a price for each unit of violation.

The objective is then linear or quadratic in pieces. A variable below its elastic lower bound l is treated as
one with bounds (-inf, l) and a cost lowered by the weight; likewise above. The ordinary method minimises over
one choice of pieces, and the nonbasic variables whose multipliers show that the next piece is better move
over to it. No point changes in that move, so the objective only falls.
"""

import numpy as np

from nag_e04.jit import Vector
from nag_e04.sqopt.events import Note
from nag_e04.sqopt.phases import Phases
from nag_e04.sqopt.problem import Exit, Goal, State

_IDLE_ROUNDS = 100
"""Rounds in a row that may change pieces without an iteration."""


class Elastic:
    """The pieces that the elastic variables are on."""

    def __init__(self, phases: Phases) -> None:
        self.phases, self.work = phases, phases.work
        work, parameters = self.work, phases.work.parameters
        assert work.problem.elastic is not None
        self.lower, self.upper = work.lower.copy(), work.upper.copy()
        self.below = (work.problem.elastic & 1 == 1) & np.isfinite(self.lower)
        self.above = (work.problem.elastic & 2 == 2) & np.isfinite(self.upper)
        self.side = np.zeros(len(self.lower))

        self.cost = work.model.cost.copy()
        weight = parameters.elastic_weight if parameters.elastic_objective == 1 else 0.0
        if parameters.elastic_objective == 2 or parameters.goal == Goal.FEASIBLE_POINT:
            weight, phases.quadratic = 1.0, False
            self.cost[:] = 0.0
            work.units = work.units._replace(objective=1.0)
        self.price = weight * abs(work.units.objective) * work.units.scales
        """Of a unit of scaled violation."""
        work.remark(Note.ELASTIC, weight)

    def solve(self) -> Exit:
        """Meet the other bounds, then minimise the elastic objective."""
        phases, work = self.phases, self.work
        self._impose(np.where(self.below, -np.inf, self.lower), np.where(self.above, np.inf, self.upper))
        if not phases.find_feasible_point(exactly=True):
            return Exit.INFEASIBLE
        x = work.basis.x
        self.side = (self.above & (x > self.upper)) - 1.0 * (self.below & (x < self.lower))
        phases.has_objective, idle = True, 0
        while idle < _IDLE_ROUNDS:  # the other rounds count against the iteration limit
            itn = work.progress.itn
            self._impose_pieces()
            verdict = phases.solve()
            phases.silent = True
            if verdict != Exit.OPTIMAL or not self._change_pieces():
                return verdict
            idle = idle + 1 if work.progress.itn == itn else 0
        return Exit.INACCURATE

    def conclude(self, x: Vector) -> Exit:
        """The exit for the unscaled minimiser x. Variables on a bound get the state of that bound back."""
        work = self.work
        beyond = np.maximum(work.original.lower - x, x - work.original.upper)
        state = work.basis.state
        state[(self.side < 0.0) & (state == State.UPPER)] = State.LOWER
        state[(self.side > 0.0) & (state == State.LOWER)] = State.UPPER
        return Exit.ELASTIC_OPTIMAL if beyond.max() > work.parameters.feasibility_tolerance else Exit.OPTIMAL

    def _impose(self, lower: Vector, upper: Vector) -> None:
        work = self.work
        work.lower, work.upper = lower, upper
        work.restore_bounds()
        work.hold(np.flatnonzero(work.basis.state != State.BASIC))
        work.settle()

    def _impose_pieces(self) -> None:
        work, below, above = self.work, self.side < 0.0, self.side > 0.0
        self.phases.penalty = self.side * self.price
        work.model.cost[:] = self.cost + self.phases.penalty
        corners = np.where(below, self.lower, np.where(above, self.upper, 0.0))
        work.objective_offset = -float((self.phases.penalty * corners).sum())
        self._impose(
            np.where(below, -np.inf, np.where(above, self.upper, self.lower)),
            np.where(above, np.inf, np.where(below, self.lower, self.upper)),
        )

    def _change_pieces(self) -> bool:
        """Move over every variable that sits where two pieces meet and would gain by crossing."""
        work, side, state = self.work, self.side, self.work.basis.state
        reduced, pi_norm = work.reduced_costs(self.phases.optimizer.gradient)
        beyond = self.price + work.controls.optimality * pi_norm
        at_lower = (state == State.LOWER) | (state == State.FIXED)
        at_upper = (state == State.UPPER) | (state == State.FIXED)
        down = at_lower & (reduced > beyond) & ((side > 0.0) | self.below)
        up = at_upper & (reduced < -beyond) & ((side < 0.0) | self.above)
        side += up - 1.0 * down
        return bool(down.any() or up.any())


def solve_or_stretch(phases: Phases) -> tuple[Exit, Elastic | None]:
    """Both phases; in elastic mode if the options ask for it, at once or when there is no feasible point."""
    marked, parameters = phases.work.problem.elastic, phases.work.parameters
    if marked is None or not marked.any() or parameters.elastic_mode == 0:
        return phases.solve(), None
    # To minimise only the violations from the outset is to begin with phase 1.
    at_once = parameters.elastic_mode == 2 and parameters.elastic_objective != 2
    if not at_once and (verdict := phases.solve()) != Exit.INFEASIBLE:
        return verdict, None
    elastic = Elastic(phases)
    return elastic.solve(), elastic
