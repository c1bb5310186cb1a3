"""Evaluating the functions near x, one variable at a time: slopes, curvatures, and the intervals that suit.

The rows of all the functions are stacked, the constraints first. No point lies outside the bounds.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nag_e04.guarded.sqp.state import Sqp
from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.npsol.problem import FUNCTION_PRECISION, VALUES, Function

Mask = NDArray[np.bool_]

FORWARD = (1.0,), (-1.0,)
CENTRAL = (1.0, -1.0), (1.0, 2.0), (-1.0, -2.0)
"""The points of a difference, in intervals from x. The first set that fits and is finite is used."""

_FACTOR, _MOST_CHANGES = 32.0, 9
_SMALL = 1e-3
"""An interval should be this share, or less, of the length over which a function is nonlinear."""


class Estimates(NamedTuple):
    """Derivatives along some of the variables, with a column for each."""

    intervals: Vector
    slopes: Matrix
    curvatures: Matrix
    erratic: Mask
    """Whether no interval shows a smooth function: it has a kink at x, or more noise than was thought."""


class Probe:
    """Samples the functions around the trial point, at which they have the values in `centre`."""

    def __init__(self, functions: list[Function], sqp: Sqp, shown: Vector) -> None:
        n, rows = len(shown), len(sqp.trial.c)
        self.sqp, self.x, self.shown = sqp, sqp.trial.x, shown
        self.lower, self.upper = sqp.iterate.lower[:n], sqp.iterate.upper[:n]
        self.parts = list(zip(functions[::-1], (slice(rows, None), slice(rows)), strict=False))[::-1]
        """Each function, with the place of its rows."""
        self.centre = np.zeros(rows + len(sqp.trial.f))
        self.intervals = np.full(n, np.inf)
        """Those of the last survey of each variable."""
        self.noise_of_objective = 0.0
        """The error in the values of its callback, if that has been measured."""
        self.forgiven: Exception | None = None
        """The last error of a callback that was counted as NaN."""

    def values_at(self, point: Vector) -> Vector:
        """Those of all the rows at a point that may be far from x, or NaN."""
        x, values = self.x.copy(), np.full(len(self.centre), np.nan)
        try:
            self.x[:] = point
            for function, rows in self.parts:
                function.needed[:] = 1
                function.evaluate(VALUES, self.shown)
                values[rows] = function.values
        except (ArithmeticError, ValueError):
            pass
        finally:
            self.x[:] = x
        return values

    def differentiate(
        self, columns: IntVector, intervals: Vector, wanted: Mask, central: bool, forgiving: bool = False
    ) -> Estimates:
        """Those of the `wanted` elements. They are NaN where no stencil works, and zero for a fixed variable.

        If `forgiving`, an arithmetic error in a callback counts as NaN.
        """
        x = self.x[columns]
        above, below = self.upper[columns] - x, x - self.lower[columns]
        intervals = np.minimum(intervals, np.maximum(above, below) * (0.499 if central else 0.999))
        tables = np.zeros((2, len(self.centre), len(columns)))
        found = Estimates(intervals, tables[0], tables[1], np.zeros(len(columns), np.bool_))
        pending = x + intervals != x
        for stencil in CENTRAL if central else FORWARD:
            fits = pending & (max(stencil) * intervals <= above) & (-min(stencil) * intervals <= below)
            every = fits.all()
            if every or fits.any():
                at = slice(None) if every else fits
                slopes, curvatures = self._fit(stencil, columns[at], intervals[at], wanted, forgiving)
                found.slopes[:, at], found.curvatures[:, at] = slopes, curvatures
                pending[at] = ~np.isfinite(slopes).all(axis=0)
                if not pending.any():
                    break
        return found

    def _fit(
        self, stencil: tuple[float, ...], columns: IntVector, intervals: Vector, wanted: Mask, forgiving: bool
    ) -> tuple[Matrix, Matrix | float]:
        """The slopes and curvatures at x of lines or parabolas."""
        x = self.x[columns]
        points = [x + multiple * intervals for multiple in stencil]
        changes = [self._changes(columns, moved, wanted, forgiving) for moved in points]
        with np.errstate(all="ignore"):
            slopes = changes[0] / (points[0] - x)
            if len(points) == 1:
                return slopes, 0.0
            halves = (changes[1] / (points[1] - x) - slopes) / (points[1] - points[0])
            return slopes - (points[0] - x) * halves, 2.0 * halves

    def _changes(self, columns: IntVector, moved: Vector, wanted: Mask, forgiving: bool) -> Matrix:
        """Those in the wanted rows when each of the variables is moved in turn."""
        x, shown, samples = self.x, self.shown, np.empty((len(columns), len(self.centre)))
        moves = list(zip(columns.tolist(), moved.tolist(), x[columns].tolist(), strict=True))
        for (evaluate, values, _, needed, _), rows in self.parts:
            mask = wanted[rows]
            whole = bool(mask.all())
            needed[:] = 1
            for sample, (j, value, original) in zip(
                samples[:, rows], moves if mask.any() else (), strict=False
            ):
                if not whole:
                    needed[:] = mask[:, j]
                    if not needed.any():
                        continue
                x[j] = value
                try:
                    evaluate(VALUES, shown)
                    sample[:] = values
                except (ArithmeticError, ValueError) as error:
                    if not forgiving:
                        raise
                    sample[:], self.forgiven = np.nan, error
                finally:
                    x[j] = original
        with np.errstate(all="ignore"):
            return np.where(wanted[:, columns], (samples - self.centre).T, 0.0)

    def grouped(self, table: Matrix) -> Matrix:
        """Magnitudes, with the residuals of a fit taken together as one row."""
        table, rows = np.abs(table), len(self.sqp.trial.c)
        if len(table) > rows + 1:
            table[rows] = table[rows:].max(axis=0)
        return table[: rows + 1]

    def survey(self, columns: IntVector, intervals: Vector, wanted: Mask, sizing: bool = False) -> Estimates:
        """Central differences, with each interval changed until it suits its variable, if any interval does.

        One is too long if the functions bend within it, unless a shorter one gives the same parabola. It is
        too short if they change by little more than their rounding errors.
        """
        with np.errstate(all="ignore"):
            found = self.differentiate(columns, intervals, wanted, True, True)
            sizes = self.grouped(self.centre[:, None])
            terms = self.grouped(np.where(np.isfinite(found.slopes), found.slopes * self.x[columns], 0.0))
            terms = sizes + column_sums(terms.T)[:, None]
            if sizing and terms.any():  # a row without terms says nothing of lengths
                terms[terms == 0.0] = np.inf
            bent, short = self._suitability(found, sizes, terms)
            if bent.any():
                self._shorten(found, bent, columns, wanted, sizes, terms)
            if (short := short & (found.intervals == intervals)).any():
                self._lengthen(found, np.flatnonzero(short), columns, wanted, sizes, terms)
        self.intervals[columns] = found.intervals
        return found

    def _suitability(self, found: Estimates, sizes: Matrix, terms: Matrix) -> tuple[Mask, Mask]:
        """Which rows bend within each interval, and which intervals are too short."""
        precision, h = self.sqp.limits.precision, found.intervals
        first, second = self.grouped(found.slopes) * h, self.grouped(found.curvatures) * (h * h)
        noise = precision * terms
        bent = ~(second <= _SMALL * (first + _SMALL * sizes) + 1e3 * noise)
        clear = (first > precision**-0.4 * noise) | (second > precision**-0.2 * noise)
        return bent, ~np.asarray((bent | clear).any(axis=0))

    def _shorten(
        self, found: Estimates, bent: Mask, columns: IntVector, wanted: Mask, sizes: Matrix, terms: Matrix
    ) -> None:
        """Until the `bent` rows are straight, or two parabolas agree. In that case one more interval is
        tried, which may show them to be coarse."""
        at = np.flatnonzero(bent.any(axis=0))
        last, least, found.erratic[at] = _take(found, at), np.full(len(at), np.inf), True
        for _ in range(_MOST_CHANGES):
            new = self.differentiate(columns[at], last.intervals / _FACTOR, wanted, True, True)
            bend, change = self.grouped(last.curvatures), self.grouped(new.slopes - last.slopes)
            error = change / last.intervals + 0.1 * self.grouped(new.curvatures - last.curvatures)
            error[-1] -= self.noise_of_objective / (new.intervals * new.intervals)
            same = np.asarray(((error <= _SMALL * bend) | ~bent[:, at]).all(axis=0) & (change[-1] < least))
            still_bent, short = self._suitability(new, sizes, terms)
            sharper = self.grouped(new.curvatures) > 4.0 * bend  # as at a kink, or in noise
            long = ((still_bent | sharper) & bent[:, at]).any(axis=0)
            suits = ~(same | long | short) & (least == np.inf)
            _put(found, at[same], _take(last, same))
            _put(found, at[suits], _take(new, suits))
            coarse = bent[-1, at] & (change[-1] > _SMALL * _SMALL * bend[-1] * last.intervals)
            going = np.where(same, coarse, long) & (least == np.inf)
            going &= new.intervals > 1e-11 * np.abs(self.x[columns[at]])
            at, last, least = at[going], _take(new, going), np.where(same, change[-1], least)[going]
            if not len(at):
                break

    def _lengthen(
        self, found: Estimates, at: IntVector, columns: IntVector, wanted: Mask, sizes: Matrix, terms: Matrix
    ) -> None:
        last = _take(found, at)
        for _ in range(_MOST_CHANGES):
            seen = last.slopes.any(axis=0) | last.curvatures.any(axis=0)
            longer = last.intervals * np.where(seen, _FACTOR, _FACTOR * _FACTOR)
            new = self.differentiate(columns[at], longer, wanted, True, True)
            bent, short = self._suitability(new, sizes, terms)
            better = np.asarray(~bent.any(axis=0) & (new.slopes.any(axis=0) | new.curvatures.any(axis=0)))
            _put(found, at[better], _take(new, better))
            going = short & (new.intervals == longer)
            at, last = at[going], _take(new, going)
            if not len(at):
                break

    def noise(self, intervals: Vector) -> tuple[Vector, Vector]:
        """The error in each row, from sixth differences along a line beside x, and its change along it.

        A kink at x adds nothing, and an error within that of rounding is given as zero.
        """
        above, below = self.upper - self.x, self.x - self.lower
        move = intervals * (0.5 + 0.5 * np.abs(pattern(len(self.x), 1)))
        move = np.where(above >= below, np.minimum(move, above / 12), -np.minimum(move, below / 12))
        with np.errstate(all="ignore"):
            samples = np.array([self.values_at(self.x + k * move) for k in range(1, 12)])
            errors = column_sums(np.abs(np.diff(samples, 6, axis=0))) / 40.0  # three standard deviations
            known = (errors > FUNCTION_PRECISION * np.abs(samples).max(axis=0)) & (errors < np.inf)
            return np.where(known, errors, 0.0), np.where(known, np.abs(samples[-1] - samples[0]), 0.0)


def column_sums(terms: Matrix) -> Vector:
    """In an order that is the same on every machine."""
    sums: Vector = np.add.accumulate(terms)[-1]
    return sums


def pattern(n: int, which: int) -> Vector:
    """Numbers between -1 and 1 that are evenly spread, and follow no pattern of a problem's."""
    return 2.0 * (np.arange(1, n + 1) * (which * 0.6180339887498949) % 1.0) - 1.0


def _take(estimates: Estimates, at: IntVector | Mask) -> Estimates:
    return Estimates._make(part[..., at] for part in estimates)


def _put(estimates: Estimates, at: IntVector, new: Estimates) -> None:
    for part, replacement in zip(estimates, new, strict=True):
        part[..., at] = replacement
