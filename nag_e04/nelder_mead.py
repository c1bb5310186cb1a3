"""The simplex method of Nelder and Mead (1965), which needs only values of the function.

A simplex has n + 1 vertices. Each iteration tries points on the line from the worst vertex w through the
centroid c of the others,

    x(t) = c + t (c - w),    t = 1 (reflection), 2 (expansion), 1/2 or -1/2 (contraction),

and puts one of them in the place of w. That multiplies the volume by |t|. If none will do, every vertex
moves half way to the best.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nag_e04.jit import Matrix, Vector
from nag_e04.machine import ROOT_EPS

_FIRST_EDGE = 0.5
_REFLECT, _EXPAND, _CONTRACT = 1.0, 2.0, 0.5


class Iteration(NamedTuple):
    """The state after a move."""

    least: float
    greatest: float
    calls: int
    spread: float
    """The standard deviation of the values at the vertices."""
    size: float
    """The n-th root of the volume, as a share of the first simplex's."""


class _OutOfCalls(Exception):
    pass


class Search:
    """One run. `x` and `f` are always the lowest point so far; NaN counts as infinity."""

    def __init__(
        self, function: Callable[[Vector], float], x: Vector, vertices: Matrix, values: Vector, limit: int
    ) -> None:
        """`vertices` has a row for each vertex. At most `limit` calls of the function are made."""
        self.function, self.x, self.vertices, self.values, self.limit = function, x, vertices, values, limit
        self.f = math.nan
        self.calls = 0

    def run(self, spread: float, size: float, observer: Callable[[Iteration], object]) -> bool:
        """Iterate until either measure is below its tolerance (True), or the calls are used up (False)."""
        halvings = 0.0
        try:
            self._start()
            while True:
                halvings -= self._move()
                record = self._record(0.5 ** (max(halvings / len(self.x), -1000.0)))
                observer(record)
                if (record.spread < spread or record.size < size) and math.isfinite(self.f):
                    return True
        except _OutOfCalls:
            return False

    def _start(self) -> None:
        """The first vertices are x and x + e_j / 2. A longer edge is taken where x_j would swallow that."""
        self.vertices[:] = self.x
        for j, value in enumerate(self.x.tolist()):
            self.vertices[j + 1, j] += max(_FIRST_EDGE, ROOT_EPS * abs(value))
        for i, vertex in enumerate(self.vertices):
            self.values[i] = self._value(vertex.copy())

    def _move(self) -> float:
        """One iteration. Returns the logarithm to base 2 of the factor by which the volume has changed."""
        order = self.values.argsort(kind="stable")
        best, second_worst, worst = self.values[[order[0], order[-2], order[-1]]].tolist()
        with np.errstate(all="ignore"):
            centroid = np.add.accumulate(self.vertices[order[:-1]])[-1] / len(self.x)
            away = centroid - self.vertices[order[-1]]

        def trial(t: float) -> tuple[float, float, Vector]:
            with np.errstate(all="ignore"):
                point = centroid + t * away
            return self._value(point), abs(t), point

        chosen = reflected = trial(_REFLECT)
        if reflected[0] < best:
            expanded = trial(_EXPAND)
            chosen = expanded if expanded[0] < reflected[0] else reflected
        elif reflected[0] >= second_worst:
            chosen = trial(_CONTRACT if reflected[0] < worst else -_CONTRACT)
            if not (chosen[0] <= reflected[0] and chosen[0] < worst):
                return self._shrink(int(order[0]))
        self.values[order[-1]], factor, self.vertices[order[-1]] = chosen
        return math.log2(factor)

    def _shrink(self, best: int) -> float:
        for i in range(len(self.values)):
            if i != best:
                with np.errstate(all="ignore"):
                    vertex = 0.5 * self.vertices[i] + 0.5 * self.vertices[best]
                self.values[i], self.vertices[i] = self._value(vertex), vertex
        return -len(self.x)

    def _value(self, point: Vector) -> float:
        if self.calls == self.limit:
            raise _OutOfCalls
        self.calls += 1
        point.flags.writeable = False
        value = self.function(point)
        if value < self.f or (math.isnan(self.f) and not math.isnan(value)):
            self.f, self.x[:] = value, point
        return math.inf if math.isnan(value) else value

    def _record(self, size: float) -> Iteration:
        values = self.values.tolist()
        mean = math.fsum(values) / len(values) if max(map(abs, values)) < 1e300 else math.nan
        spread = math.hypot(*(value - mean for value in values)) / math.sqrt(len(values))
        return Iteration(min(values), max(values), self.calls, spread, size)
