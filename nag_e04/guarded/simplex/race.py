"""Choosing between the simplex method and an interior-point method, by watching how the first gets on.

The rule counts operations and reads no clock, so the same program always takes the same path.
"""

import functools
from collections.abc import Callable

import numpy as np

from nag_e04.guarded.presolve import Program
from nag_e04.guarded.simplex.problem import Rival
from nag_e04.guarded.simplex.tableau import Tableau

_SECONDS_OF_WORK = 1e-9
_ITERATIONS_A_VIOLATION = 4
_FASTEST_RIVAL = 1800
"""No rival takes less work than this for each entry and variable, so a shorter forecast sets none up."""
_WORTH_ASKING = 2_500_000


class Overtaken(Exception):
    """The rival should take over."""


class Race:
    """Compares a forecast of the simplex method's remaining time with the rival's estimate of its own."""

    def __init__(self, tableau: Tableau, set_up: Callable[[Program], Rival]) -> None:
        self._tableau, self._set_up = tableau, set_up
        self._start = self._work = tableau.control.work
        self._iterations = tableau.control.iterations

    @functools.cached_property
    def rival(self) -> Rival:
        """The interior-point method."""
        return self._set_up(self._tableau.program)

    @property
    def next_look(self) -> int:
        """The count of work at which `look` is due."""
        return self._work + max(30 * self._tableau.size, (self._work - self._start) // 4, _WORTH_ASKING // 4)

    def look(self) -> None:
        """Raise `Overtaken` if the simplex method seems the slower way to the end."""
        t, control = self._tableau, self._tableau.control
        if control.work < self.next_look:
            return
        _, value, lower, upper, _ = (array[: t.lu.sizes.slots] for array in t.basics)
        violations = np.count_nonzero(np.maximum(lower - value, value - upper) > control.feasibility)
        pace = (control.work - self._work) / max(control.iterations - self._iterations, 1)
        self._work, self._iterations = control.work, control.iterations
        forecast = 2 * (control.work - self._start) + _ITERATIONS_A_VIOLATION * violations * pace
        if (
            forecast > _FASTEST_RIVAL * t.size + _WORTH_ASKING
            and forecast * _SECONDS_OF_WORK > self.rival.seconds
        ):
            raise Overtaken
