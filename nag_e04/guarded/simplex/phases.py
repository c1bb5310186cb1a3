"""From any basis to an optimal one, by turns of the dual and primal methods.

Each method may shift the data that the other relies on: the dual method costs, the primal method bounds. A
turn ends by undoing that, and the other method mends what this spoils, which is less each time.
"""

from collections.abc import Callable

import numpy as np

from nag_e04.guarded.simplex import dual, primal
from nag_e04.guarded.simplex.dual_ratio import allocate_breakpoints
from nag_e04.guarded.simplex.monitor import Monitor
from nag_e04.guarded.simplex.problem import Outcome
from nag_e04.guarded.simplex.race import Race
from nag_e04.guarded.simplex.ranking import allocate_ranking
from nag_e04.guarded.simplex.state import Pause
from nag_e04.guarded.simplex.tableau import Tableau

_MOST_TURNS = 12
_PERTURBATION = 1e-6
"""The relative size of the first turn's shifts."""
_FREE_BOX = 1000.0


class Phases:
    """One optimization of a tableau. A race may end it by raising an exception."""

    def __init__(self, tableau: Tableau, monitor: Monitor, race: Race | None = None) -> None:
        self.tableau, self.monitor, self.control, self._race = tableau, monitor, monitor.control, race

    def optimize(self, cold: bool = False) -> Outcome:
        """Iterate until the basis is optimal for the true costs and bounds, or a ray is found.

        A `cold` basis is first made dual feasible by iterations. For one that is near its goal, shifts do.
        """
        t, control = self.tableau, self.control
        for turn in range(_MOST_TURNS):
            infeasible = t.refresh_values(2) > control.feasibility
            violation, unboxed = t.refresh_costs(2)
            if not infeasible and violation <= control.optimality:
                self.monitor.report(t)
                return Outcome.OPTIMAL
            if turn == _MOST_TURNS // 2:
                t.be_cautious()
            if turn >= _MOST_TURNS // 3:
                self._factorize()
            fading = _PERTURBATION * 0.3**turn
            if infeasible or (turn == 0 and unboxed <= control.optimality):
                if not self._dual(fading, cold and turn == 0 and unboxed > control.optimality):
                    return Outcome.INFEASIBLE
            elif not self._primal(fading):
                return Outcome.UNBOUNDED
        return Outcome.FAILED

    def _factorize(self) -> None:
        t = self.tableau
        if t.factorize() > 0:
            t.be_cautious()
            t.set_bounds(t.v.lower, t.v.upper)

    def _run(self, iterate: Callable[[], int], renew: Callable[[], None], searching: bool = False) -> int:
        """Call compiled iterations, and factorize when they ask, until they are done or find a ray."""
        t, monitor, control = self.tableau, self.monitor, self.control
        renew()
        monitor.report(t, searching)
        give_up = control.iterations + 200 * len(t.v.x) + 10_000
        while control.iterations < give_up:
            monitor.allow()
            if self._race:
                control.last_work = min(control.last_work, self._race.next_look)
            pause = iterate()
            monitor.report(t, searching)
            if pause in (Pause.DONE, Pause.NO_LIMIT):
                return pause
            if pause == Pause.BREAK:
                monitor.check()
            if self._race:
                self._race.look()
            if pause == Pause.FACTORIZE:
                self._factorize()
                renew()
        return Pause.DONE

    def _dual(self, perturbation: float, needs_phase_1: bool) -> bool:
        """Reach a feasible basis. False means that there is none."""
        t, v, control, program = self.tableau, self.tableau.v, self.control, self.tableau.program
        ranking, points = allocate_ranking(t.slots), allocate_breakpoints(len(v.x))
        control.edge_work = control.other_work = 0.0

        def renew() -> None:
            if t.refresh_costs()[0] > control.optimality:
                t.compiled(dual.make_dual_feasible)(v, control.optimality, True)
            t.refresh_values()

        def iterate() -> int:
            run = t.compiled(dual.dual_iterations, self._sweeps())
            return run(t.matrix, t.rows, v, t.basics, t.lu, t.vectors, ranking, points, control)

        t.compiled(dual.make_dual_feasible)(v, control.optimality, False)
        t.compiled(dual.perturb_costs)(v, t.n, perturbation)
        try:
            if needs_phase_1:
                # With these bounds every basis can be made dual feasible, and the objective is minus the sum
                # of the dual violations for the true ones.
                no_lower, no_upper = program.lower == -np.inf, program.upper == np.inf
                reach = np.where(no_lower & no_upper, _FREE_BOX, 1.0)
                t.set_bounds(0.0 - reach * no_lower, reach * no_upper)
                try:
                    self._run(iterate, renew, searching=True)
                finally:
                    t.set_bounds(program.lower, program.upper)
            return self._run(iterate, renew) == Pause.DONE
        finally:
            t.restore_costs()

    def _primal(self, widening: float) -> bool:
        """From a feasible basis, lower the objective. False means that it falls for ever."""
        t, v, control = self.tableau, self.tableau.v, self.control
        ranking, weights = allocate_ranking(len(v.x)), np.ones(len(v.x))
        control.widening, control.stalled = widening, 0

        def renew() -> None:
            t.refresh_costs()
            t.refresh_values()

        def iterate() -> int:
            run = t.compiled(primal.primal_iterations, self._sweeps())
            return run(t.matrix, t.rows, v, t.basics, t.lu, t.vectors, ranking, weights, control)

        try:
            bounded = self._run(iterate, renew) == Pause.DONE
        finally:
            t.set_bounds(t.program.lower, t.program.upper)
        return bounded or t.refresh_values(2) > control.feasibility

    def _sweeps(self) -> int:
        return min(self.tableau.m, 100, self.control.last_iteration - self.control.iterations) + 1
