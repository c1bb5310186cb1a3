"""Robust fits. With z = (r / scale)^2, each residual r counts for scale^2 rho(z) in place of r^2.

The solver is given the residuals sign(r) scale sqrt(rho(z)), whose plain sum of squares that is.
"""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nag_e04.api.dense_arguments import as_array
from nag_e04.jit import Matrix, Vector
from nag_e04.npsol import DERIVATIVES, VALUES, Function

LossFunction = Callable[[NDArray[np.float64]], ArrayLike]
"""Gives three rows: rho(z) and its first and second derivatives."""


def _soft_l1(z: Vector) -> ArrayLike:
    root = np.sqrt(1.0 + z)
    return 2.0 * z / (root + 1.0), 1.0 / root, -0.5 / root**3


def _huber(z: Vector) -> ArrayLike:
    root = np.sqrt(np.maximum(z, 1.0))
    return np.where(z > 1.0, 2.0 * root - 1.0, z), 1.0 / root, np.where(z > 1.0, -0.5 / root**3, 0.0)


_LOSSES: dict[str, LossFunction] = {
    "soft_l1": _soft_l1,
    "huber": _huber,
    "cauchy": lambda z: (np.log1p(z), 1.0 / (1.0 + z), -1.0 / (1.0 + z) ** 2),
    "arctan": lambda z: (np.arctan(z), 1.0 / (1.0 + z * z), -2.0 * z / (1.0 + z * z) ** 2),
}


class Loss(NamedTuple):
    """rho, and the size of residual at which it begins to differ from z."""

    function: LossFunction
    scale: float

    @classmethod
    def checked(cls, loss: Any, scale: Any) -> "Loss | None":
        """None stands for plain least squares."""
        if not (isinstance(scale, Real) and 0.0 < float(scale) < math.inf):
            raise ValueError(f"f_scale is {scale!r}; it must be a positive number")
        if callable(loss):
            return cls(loss, float(scale))
        if not (isinstance(loss, str) and (loss == "linear" or loss in _LOSSES)):
            raise ValueError(
                f"loss is {loss!r}; it must be a function, or one of linear, {', '.join(_LOSSES)}"
            )
        return None if loss == "linear" else cls(_LOSSES[loss], float(scale))

    def _terms(self, residuals: Vector) -> tuple[Vector, Vector, Vector]:
        """The solver's residuals; their slopes in r; and the curvatures of half their squares."""
        with np.errstate(all="ignore"):
            z = (residuals / self.scale) ** 2
            table = as_array("the value of loss", self.function(z))
            if table.shape != (3, len(z)):
                raise ValueError(f"loss must return an array of shape (3, {len(z)}), not {table.shape}")
            rho, slope, bend = table
            slopes = np.where(rho > 0.0, slope * np.sqrt(z / rho), np.sqrt(slope))
            return np.copysign(self.scale * np.sqrt(rho), residuals), slopes, slope + 2.0 * bend * z

    def applied(self, plain: Function) -> Function:
        """The solver's function, given that of the user's residuals."""
        slopes, last = np.ones(len(plain.values)), b""
        robust = plain._replace(values=np.zeros(len(slopes)), jacobian=np.zeros_like(plain.jacobian))

        def evaluate(mode: int, x: Vector) -> None:
            nonlocal last
            if mode != DERIVATIVES or (plain.complete and x.tobytes() != last):
                plain.evaluate(VALUES, x)
                robust.values[:], slopes[:], _ = self._terms(plain.values)
                last = x.tobytes()
            if mode != VALUES and plain.complete:
                plain.evaluate(DERIVATIVES, x)
                np.multiply(plain.jacobian, slopes[:, None], out=robust.jacobian)

        return robust._replace(evaluate=evaluate)

    def for_result(self, residuals: Vector, jacobian: Matrix) -> tuple[Vector, Matrix]:
        """The user's residuals and, from the solver's Jacobian, SciPy's: that whose J'J has the curvature."""
        _, slopes, curvatures = self._terms(residuals)
        factors = np.sqrt(np.maximum(curvatures, np.finfo(float).eps))
        return residuals, jacobian * np.divide(factors, slopes, out=np.zeros(len(slopes)), where=slopes > 0)[
            :, None
        ]
