"""Completing a Jacobian: finding the elements that a callback leaves unset, and estimating them."""

import numpy as np
from numpy.typing import NDArray

from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.npsol.problem import DERIVATIVES, Parameters
from nag_e04.npsol.stencils import Probe, choose_interval, fit_parabola, forward_difference

Mask = NDArray[np.bool_]

UNSET = -11111.0625
"""Marks an element before the call. A derivative that happens to equal it is merely estimated."""

_CENTRAL_OVER_FORWARD = 30.0
_TRUSTED_DRIFT = 10.0


class Constants:
    """Missing elements that seem to be constant, and so need not be estimated again.

    An element without curvature along its own variable may still depend on the others. So the values are
    trusted only while each variable is within ten times the distance at which they were last confirmed.
    """

    def __init__(self, x: Vector, values: Matrix, candidates: Mask) -> None:
        self.origin = x.copy()
        self.values = values.copy()
        self.mask = candidates
        self.confirmed = np.zeros_like(x)

    def hold_at(self, x: Vector) -> bool:
        """Whether the values can be used at x."""
        return bool((np.abs(x - self.origin) <= _TRUSTED_DRIFT * self.confirmed).all())

    def confirm(self, x: Vector, estimates: Matrix, errors: Matrix) -> None:
        """Keep the elements whose fresh estimates at x agree."""
        self.mask &= np.abs(estimates - self.values) <= errors
        np.maximum(self.confirmed, np.abs(x - self.origin), out=self.confirmed)


class Differences:
    """The estimates for one function. Intervals are chosen when first needed."""

    def __init__(self, probe: Probe, parameters: Parameters) -> None:
        self.probe = probe
        self.parameters = parameters
        self.central = False
        shape = len(probe.function.values), len(probe.x)
        self.missing = np.ones(shape, np.bool_, order="F")
        """The elements that the callback left unset at the last point."""
        self.forward_intervals = np.zeros(len(probe.x))
        self.central_intervals = np.zeros(len(probe.x))
        self._scales = np.ones(len(probe.x))
        self._supplies_none = False
        self._constants: Constants | None = None
        self._values = np.empty(shape[0])
        self._jacobian, self._ahead, self._behind = (np.zeros(shape, order="F") for _ in range(3))

    @property
    def constant(self) -> int:
        """How many missing elements are taken to be constant."""
        return int(self._constants.mask.sum()) if self._constants else 0

    def use_central(self) -> None:
        """Go over to second-order differences. Automatic intervals are chosen anew, at the next point."""
        self.central = True
        if self.parameters.forward_interval is None:
            self.forward_intervals[:] = 0.0

    def complete(self) -> None:
        """Fill the function's Jacobian at the probe's x, where its values have just been computed."""
        function, rows = self.probe.function, len(self._values)
        self._values[:] = function.values
        if not self._supplies_none:
            function.jacobian[:rows] = UNSET
            function.evaluate(DERIVATIVES, self.probe.shown)
            self._jacobian[:] = function.jacobian[:rows]
            np.equal(self._jacobian, UNSET, out=self.missing)
            self._supplies_none = bool(self.missing.all())
        if self.missing.any():
            self._estimate()
        function.values[:], function.jacobian[:rows], function.needed[:] = self._values, self._jacobian, 1

    def _estimate(self) -> None:
        x, wanted = self.probe.x, self.missing
        if not self.forward_intervals.any():
            wanted = self._choose_intervals()
            self._difference(wanted, self._intervals())
            return
        constants, intervals = self._constants, self._intervals()
        if constants and constants.hold_at(x):
            np.copyto(self._jacobian, constants.values, where=wanted & constants.mask)
            self._difference(wanted & ~constants.mask, intervals)
            return
        self._difference(wanted, intervals)
        if constants:
            with np.errstate(all="ignore"):
                constants.confirm(x, self._jacobian, np.outer(self._noise(), 1.0 / intervals))
            self._constants = constants if constants.mask.any() else None

    def _noise(self) -> Vector:
        """A bound on the rounding error in a difference of the function's values."""
        return 4.0 * self.parameters.function_precision * (1.0 + np.abs(self._values))

    def _intervals(self) -> Vector:
        """Automatic intervals follow the size of x; the user's do so only to stay above rounding."""
        intervals = self.central_intervals if self.central else self.forward_intervals
        sizes = 1.0 + np.abs(self.probe.x)
        if self.parameters.forward_interval is None:
            return intervals * (sizes / self._scales)
        return np.maximum(intervals, 1e-14 * sizes)

    def _choose_intervals(self) -> Mask:
        """Set the intervals. Return the missing elements that this has not already estimated."""
        given, central = self.parameters.forward_interval, self.parameters.central_interval
        self._scales = 1.0 + np.abs(self.probe.x)
        forward = given or self.parameters.function_precision**0.5
        self.forward_intervals[:] = forward * self._scales
        self.central_intervals[:] = (central or forward ** (2.0 / 3.0)) * self._scales
        wanted = self.missing.copy()
        if given is None:
            flat = np.zeros_like(wanted)
            for j in np.flatnonzero(wanted.any(axis=0)).tolist():
                self._choose_for_column(j, wanted[:, j], flat[:, j])
            self._constants = Constants(self.probe.x, self._jacobian, flat) if flat.any() else None
        return wanted

    def _choose_for_column(self, j: int, wanted: Mask, flat: Mask) -> None:
        rows = np.flatnonzero(wanted)
        axis = self.probe.axis(j, self._values, rows)
        found = choose_interval(axis, self.parameters.function_precision, longer_trials=1)
        tried, slopes, curvatures = found.parabola
        self.forward_intervals[j] = tried if found.linear else found.forward
        central = min(_CENTRAL_OVER_FORWARD * found.forward, 3.0 * tried)
        if self.parameters.central_interval is None:
            self.central_intervals[j] = central
        elif self.central:
            return
        if tried <= 3.0 * central and np.isfinite(slopes).all():
            self._jacobian[rows, j] = slopes
            flat[rows] = np.abs(curvatures) * (tried * tried) <= self._noise()[rows]
            wanted[:] = False

    def _difference(self, wanted: Mask, intervals: Vector) -> None:
        """Estimate the wanted elements: all together where the bounds leave room, the rest one by one."""
        probe, x = self.probe, self.probe.x
        ahead, behind = x + intervals, x - intervals
        fits_ahead, fits_behind = ahead <= probe.upper, behind >= probe.lower
        if self.central:
            fits = fits_ahead & fits_behind
        else:
            fits, ahead, behind = fits_ahead | fits_behind, np.where(fits_ahead, ahead, behind), x
        columns = np.flatnonzero(fits & wanted.any(axis=0))
        self._sample(columns, wanted, ahead, self._ahead)
        if self.central:
            self._sample(columns, wanted, behind, self._behind)
        with np.errstate(all="ignore"):
            slopes = (self._ahead - (self._behind if self.central else self._values[:, None])) / (
                ahead - behind
            )
        done = wanted & fits & np.isfinite(slopes)
        np.copyto(self._jacobian, slopes, where=done)
        for j in np.flatnonzero((wanted & ~done).any(axis=0)).tolist():
            self._difference_with_care(j, np.flatnonzero(wanted[:, j]), float(intervals[j]))

    def _sample(self, columns: IntVector, wanted: Mask, moved: Vector, samples: Matrix) -> None:
        """Put in column j of `samples` the values with variable j moved."""
        needed, sample = self.probe.function.needed, self.probe.sample
        needed[:] = 1
        every_row = wanted[:, columns].all()
        for j, value in zip(columns.tolist(), moved[columns].tolist(), strict=True):
            if not every_row:
                needed[:] = wanted[:, j]
            samples[:, j] = sample(j, value)

    def _difference_with_care(self, j: int, rows: IntVector, interval: float) -> None:
        axis = self.probe.axis(j, self._values, rows)
        slopes = fit_parabola(axis, interval).slopes if self.central else forward_difference(axis, interval)
        if axis.lower == axis.upper:  # only the multiplier of a fixed variable depends on these
            slopes = np.where(np.isfinite(slopes), slopes, 0.0)
        self._jacobian[rows, j] = slopes
