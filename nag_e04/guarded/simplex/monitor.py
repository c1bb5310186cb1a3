"""What happens when compiled iterations pause: limits are checked, and an observer gets a record."""

import time

import numpy as np

from nag_e04.guarded.simplex.problem import Outcome, Settings
from nag_e04.guarded.simplex.state import Control
from nag_e04.guarded.simplex.tableau import Tableau
from nag_e04.sqopt.events import Event, Iteration, Snapshot, Watch
from nag_e04.sqopt.problem import State

_WORK_BETWEEN_PAUSES = 30_000_000


class Stop(Exception):
    """A limit has been reached, or the iterations are getting nowhere."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


class Monitor:
    """The counts and limits of one solve, which may use several tableaus in turn."""

    def __init__(self, settings: Settings, watch: Watch | None) -> None:
        self.settings, self.watch = settings, watch
        self.control = Control(feasibility=settings.feasibility, optimality=settings.optimality)
        self.follows_steps = watch is not None and (watch.every > 0 or watch.snapshots)
        self.sign, self.constant = 1.0, 0.0
        """The true objective is sign * (that of the current tableau) + constant."""
        self._reported = -1

    def allow(self) -> None:
        """Say how far the next compiled run may go."""
        control, every = self.control, self.watch.every if self.watch else 0
        due = (control.iterations // every + 1) * every if every else self.settings.iteration_limit
        control.last_iteration = min(due, self.settings.iteration_limit)
        control.last_work = control.work + _WORK_BETWEEN_PAUSES
        if time.monotonic() >= self.settings.deadline:
            control.last_work = 0

    def check(self) -> None:
        """Raise `Stop` if the iterations, which have more to do, may not go on."""
        if self.control.iterations >= self.settings.iteration_limit:
            raise Stop(Outcome.ITERATION_LIMIT)
        if time.monotonic() >= self.settings.deadline:
            raise Stop(Outcome.TIME_LIMIT)

    def for_rival(self) -> tuple[int, Watch | None]:
        """The iterations that are left, and an observer that restates another method's records as ours."""
        watch, done = self.watch, self.control.iterations

        def restate(event: Event) -> None:
            if watch is not None and isinstance(event, Iteration):
                objective = self.sign * event.objective + self.constant
                watch.observer(event._replace(itn=done + event.itn, objective=objective))

        return self.settings.iteration_limit - done, watch and watch._replace(observer=restate)

    def report(self, tableau: Tableau, searching: bool = False) -> None:
        """Give the observer a record if one is due. `searching` is for the dual method's first phase."""
        watch, control, itn = self.watch, self.control, self.control.iterations
        opening = self._reported < 0
        if watch is None or itn == self._reported or (watch.every and itn % watch.every and not opening):
            return
        self._reported = itn
        v = tableau.v
        x, multipliers, states = tableau.point()
        beyond = np.maximum(v.lower - x, x - v.upper)
        beyond = beyond[beyond > control.feasibility]
        snapshot = None
        if watch.snapshots:
            states[(states != State.BASIC) & (v.side == 0.0)] = State.BETWEEN
            direction = np.zeros(len(x)) if opening else np.copysign(1.0, control.step) * tableau.edge()
            snapshot = Snapshot(x, states, direction, multipliers)
        entering, leaving = (-1, -1) if opening else (control.entering, control.leaving)
        linear = float((tableau.program.cost * x[: tableau.n]).sum())
        objective = 0.0 if searching else self.sign * linear + self.constant
        watch.observer(
            Iteration(
                itn=itn, phase=1 if searching else 2, opening=opening, ninf=len(beyond),
                step=0.0 if opening else abs(control.step), sinf=float(beyond.sum()), objective=objective,
                norm_rg=0.0, segment=1, reduced_cost=control.reduced_cost, entering=entering,
                leaving_superbasic=entering, leaving_basic=leaving if leaving != entering else -1,
                pivot=control.pivot, len_l=tableau.lu.lower.extent.entries, compressions=0, superbasics=0,
                len_u=tableau.lu.upper.extent.entries + tableau.m, cond_hz=0.0, snapshot=snapshot,
            )
        )  # fmt: skip
