"""Completing a Jacobian: finding the elements that a callback leaves unset, and estimating them."""

import numpy as np

from nag_e04.guarded.sqp.stencils import CENTRAL, FORWARD, Choice, Mask, Probe, choose_intervals
from nag_e04.jit import Matrix, Vector
from nag_e04.npsol.problem import DERIVATIVES, Parameters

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
        shape = len(probe.values), len(probe.x)
        self.missing = np.ones(shape, np.bool_)
        """The elements that the callback left unset at the last point."""
        self.forward_intervals = self.central_intervals = self._scales = np.empty(0)
        self._chosen = self._supplies_none = False
        self._constants: Constants | None = None
        self._jacobian = np.zeros(shape)

    def use_central(self) -> None:
        """Go over to second-order differences. Automatic intervals are chosen anew, at the next point."""
        self.central = True
        self._chosen = self.parameters.forward_interval is not None

    def complete(self) -> None:
        """Fill the function's Jacobian at the probe's x, where its values have just been computed."""
        probe, function, rows = self.probe, self.probe.function, len(self._jacobian)
        probe.values[:] = function.values
        if not self._supplies_none:
            function.jacobian[:rows] = UNSET
            function.evaluate(DERIVATIVES, probe.shown)
            self._jacobian[:] = function.jacobian[:rows]
            np.equal(self._jacobian, UNSET, out=self.missing)
            self._supplies_none = bool(self.missing.all())
        if self._supplies_none or self.missing.any():
            self._estimate()
        function.values[:], function.jacobian[:rows], function.needed[:] = probe.values, self._jacobian, 1

    def _estimate(self) -> None:
        x, constants = self.probe.x, self._constants
        if not self._chosen:
            self._difference(self._choose_intervals())
        elif constants and constants.hold_at(x):
            np.copyto(self._jacobian, constants.values, where=self.missing & constants.mask)
            self._difference(self.missing & ~constants.mask)
        else:
            self._difference(self.missing)
            if constants:
                with np.errstate(all="ignore"):
                    constants.confirm(x, self._jacobian, self._noise() / self._intervals())
                self._constants = constants if constants.mask.any() else None

    def _difference(self, wanted: Mask) -> None:
        probe = self.probe
        if wanted.any():
            slopes = probe.differentiate(
                wanted, self._intervals(), CENTRAL if self.central else FORWARD
            ).slopes
            if not np.isfinite(slopes).all():  # only its own multiplier depends on a fixed variable's column
                slopes[~np.isfinite(slopes) & (probe.lower == probe.upper)] = 0.0
            np.copyto(self._jacobian, slopes, where=wanted)

    def _noise(self) -> Matrix:
        """A column of bounds on the rounding error in a difference of the function's values."""
        return 4.0 * self.parameters.function_precision * (1.0 + np.abs(self.probe.values))[:, None]

    def _intervals(self) -> Vector:
        """Automatic intervals follow the size of x. None may fall to the level of its rounding error."""
        intervals = self.central_intervals if self.central else self.forward_intervals
        x = np.abs(self.probe.x)
        if self.parameters.forward_interval is None:
            intervals = intervals * ((1.0 + x) / self._scales)
        return np.maximum(intervals, 1e-14 * x)

    def _choice(self) -> Choice:
        """If the function proves noisier than declared along many variables, choose again for that noise."""
        choice = choose_intervals(self.probe, self.missing, self.parameters.function_precision, 1)
        if 3 * np.count_nonzero(choice.noise) > np.count_nonzero(choice.trials):
            return choose_intervals(self.probe, self.missing, float(choice.noise.max()), 0)
        return choice

    def _choose_intervals(self) -> Mask:
        """Set the intervals. Return the missing elements that this has not already estimated."""
        given, central = self.parameters.forward_interval, self.parameters.central_interval
        self._chosen, self._scales = True, 1.0 + np.abs(self.probe.x)
        if given is not None:
            self.forward_intervals = given * self._scales
            self.central_intervals = (central or given ** (2.0 / 3.0)) * self._scales
            return self.missing
        choice = self._choice()
        tried, slopes, curvatures = choice.last
        best_central = np.minimum(_CENTRAL_OVER_FORWARD * choice.forward, 3.0 * tried)
        self.forward_intervals = np.where(choice.linear, tried, choice.forward)
        self.central_intervals = central * self._scales if central else best_central
        done = (
            self.missing
            & (tried <= 3.0 * best_central)
            & np.isfinite(slopes)
            & (not (central and self.central))
        )
        np.copyto(self._jacobian, slopes, where=done)
        flat = done & (np.abs(curvatures) <= self._noise() / (tried * tried))
        self._constants = Constants(self.probe.x, self._jacobian, flat) if flat.any() else None
        return self.missing & ~done
