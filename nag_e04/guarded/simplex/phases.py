"""From any basis to an optimal one, by turns of the dual and primal methods.

Each method may shift the data that the other relies on: the dual method costs, the primal method bounds. A
turn ends by undoing that, and the other method mends what this spoils, which is less each time.
"""

from collections.abc import Callable

import numpy as np

from nag_e04.guarded.simplex import dual, primal
from nag_e04.guarded.simplex.dual_ratio import allocate_breakpoints
from nag_e04.guarded.simplex.monitor import Monitor, Stop
from nag_e04.guarded.simplex.problem import Outcome
from nag_e04.guarded.simplex.race import Race
from nag_e04.guarded.simplex.ranking import allocate_ranking
from nag_e04.guarded.simplex.state import Pause
from nag_e04.guarded.simplex.tableau import Tableau
from nag_e04.jit import Vector

_MOST_TURNS, _MOST_TROUBLES = 12, 45
_PERTURBATION = 1e-6
"""The relative size of the first turn's shifts."""
_FREE_BOX = 1000.0
_ROUNDING = 1e-14
_FEW_TO_PRICE, _PRICING_PATIENCE = 500, 4
"""Once the pivot rows of a wide program have cost so many factorizations, the dual method prices only the
m + few variables with the least reduced costs. It chooses them again at each factorization."""


def _tolerating(tolerance: float, violation: float, values: Vector) -> float:
    """A tolerance that lets a violation pass, if the rounding errors of these values would explain it."""
    explained = violation <= _ROUNDING * np.abs(values).max(initial=0.0) < np.inf
    return max(tolerance, 2.0 * violation) if explained else tolerance


class Phases:
    """One optimization of a tableau. A race may end it by raising an exception."""

    def __init__(self, tableau: Tableau, monitor: Monitor, race: Race | None = None) -> None:
        self.tableau, self.monitor, self.control, self._race = tableau, monitor, monitor.control, race
        self._priced = tableau.m + _FEW_TO_PRICE

    def optimize(self, cold: bool = False) -> Outcome:
        """Iterate until the basis is optimal for the true costs and bounds, or a ray is found.

        A `cold` basis is first made dual feasible by iterations. For one that is near its goal, shifts do.
        """
        t, control, ray = self.tableau, self.control, None
        for turn in range(_MOST_TURNS):
            if turn == _MOST_TURNS // 2:
                t.be_cautious()
            if turn >= _MOST_TURNS // 3:
                self._factorize()
            beyond, (violation, unboxed) = t.refresh_values(2), t.refresh_costs(2)
            if turn >= _MOST_TURNS // 3:
                control.feasibility = _tolerating(control.feasibility, beyond, t.v.x)
                control.optimality = _tolerating(control.optimality, violation, t.y)
            if beyond <= control.feasibility and violation <= control.optimality:
                self.monitor.report(t)
                return Outcome.OPTIMAL
            if beyond <= control.feasibility and ray is not None:
                t.ray = ray
                return Outcome.UNBOUNDED
            fading, flips_suffice = _PERTURBATION * 0.3**turn, unboxed <= control.optimality
            if beyond <= control.feasibility and not (turn == 0 and flips_suffice):
                ray = self._primal(fading)
            elif not self._dual(fading, cold and turn == 0 and not flips_suffice):
                before = control.feasibility
                control.feasibility = _tolerating(before, control.step, t.v.x)
                if control.feasibility == before:
                    t.ray = t.row_weights()
                    return Outcome.INFEASIBLE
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
        give_up, troubles = control.iterations + 50 * len(t.v.x) + 10_000, 0
        while control.iterations < give_up and troubles < _MOST_TROUBLES:
            monitor.allow()
            if self._race:
                control.last_work = min(control.last_work, self._race.next_look)
            pause = iterate()
            monitor.report(t, searching)
            if pause == Pause.NO_LIMIT and t.is_partly_priced:
                t.price_all()
                control.row_work = 0
                renew()
            elif pause in (Pause.DONE, Pause.NO_LIMIT):
                return pause
            if pause == Pause.BREAK:
                monitor.check()
            if self._race:
                self._race.look()
            if pause == Pause.FACTORIZE:
                # Factors that keep failing at once mean a basis too ill-conditioned to go on from.
                troubles = troubles + 1 if t.lu.sizes.slots - t.m < 3 else max(troubles - 1, 0)
                if troubles == _MOST_TROUBLES // 3:
                    t.be_cautious()
                self._factorize()
                renew()
        raise Stop(Outcome.FAILED)

    def _dual(self, perturbation: float, needs_phase_1: bool) -> bool:
        """Reach a feasible basis. False means that there is none."""
        t, v, control, program = self.tableau, self.tableau.v, self.control, self.tableau.program
        ranking, points = allocate_ranking(t.slots), allocate_breakpoints(len(v.x))
        control.edge_work = control.other_work = 0.0
        control.row_work = 0

        def renew() -> None:
            violation = t.refresh_costs()[0]
            if violation > control.optimality:
                t.compiled(dual.make_dual_feasible)(v, control.optimality, True)
            t.refresh_values()
            self._choose_priced(missed_some=violation > _PERTURBATION)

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
            t.price_all()

    def _choose_priced(self, missed_some: bool) -> None:
        """Price few columns of a wide program, or more if a column left out turned out to matter."""
        t, control = self.tableau, self.control
        if missed_some and t.is_partly_priced:
            self._priced *= 4
        wide = t.n > 2 * self._priced + t.m
        if wide and (t.is_partly_priced or control.row_work > control.last_row_work):
            t.price_only(self._priced)
        else:
            t.price_all()
        control.row_work, control.last_row_work = (
            0,
            _PRICING_PATIENCE * control.factor_work if wide else 2**62,
        )

    def _primal(self, widening: float) -> Vector | None:
        """From a feasible basis, lower the objective. Returns a ray if it falls for ever."""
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
            return None if self._run(iterate, renew) == Pause.DONE else control.sign * t.edge()[: t.n]
        finally:
            t.set_bounds(t.program.lower, t.program.upper)

    def _sweeps(self) -> int:
        return min(self.tableau.m, 100, self.control.last_iteration - self.control.iterations) + 1
