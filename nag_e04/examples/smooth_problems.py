"""The functions of the example programs for unconstrained problems, simple bounds and derivatives."""

import math
from typing import NamedTuple

import numpy as np

from nag_e04.examples import deck
from nag_e04.jit import Matrix, Vector

HEXAGON_PAIRS = tuple(
    divmod(int(pair), 10) for pair in "01 12 13 14 15 02 23 24 25 03 34 35 04 45 05".split()
)
_CORNERS = ((9, 9), (0, 5), (1, 6), (2, 9), (3, 7), (4, 8))
"""The variables that are each corner's coordinates; 9 stands for a zero."""


def exponential(x: Vector, gradient: Vector | None = None) -> float:
    """exp(x1) times a quadratic, with its minimum at (0.5, -1)."""
    x1, x2 = x.tolist()
    growth = math.exp(x1) if not x1 > 709.0 else math.inf
    value: float = growth * (4.0 * (x1 * x1) + 2.0 * (x2 * x2) + 4.0 * x1 * x2 + 2.0 * x2 + 1.0)
    if gradient is not None:
        gradient[:] = 4.0 * growth * (2.0 * x1 + x2) + value, 2.0 * growth * (2.0 * x2 + 2.0 * x1 + 1.0)
    return value


def powell(x: Vector, gradient: Vector | None = None) -> float:
    """Powell's quartic function of four variables."""
    x1, x2, x3, x4 = x.tolist()
    a, b, c, d = x1 + 10.0 * x2, x3 - x4, x2 - 2.0 * x3, x1 - x4
    if gradient is not None:
        c3, d3 = c * c * c, d * d * d
        gradient[:] = 2.0 * a + 40.0 * d3, 20.0 * a + 4.0 * c3, 10.0 * b - 8.0 * c3, -10.0 * b - 40.0 * d3
    return float(a * a + 5.0 * (b * b) + (c * c) * (c * c) + 10.0 * ((d * d) * (d * d)))


class Bard(NamedTuple):
    """Bard's fit of x1 + t1 / (x2 t2 + x3 t3) to y."""

    y: Vector
    t1: Vector
    t2: Vector
    t3: Vector

    @classmethod
    def read(cls) -> "Bard":
        """A title, and 15 lines of observations."""
        deck.skip()
        return cls(*np.array([deck.vector(f"Y({i}) and T({i},*)", 4) for i in range(1, 16)]).T)

    def fill(self, x: Vector, residuals: Vector, jacobian: Matrix | None = None) -> None:
        """The residuals, and their derivatives if these are wanted."""
        with np.errstate(all="ignore"):
            denominators = x[1] * self.t2 + x[2] * self.t3
            residuals[:] = x[0] + self.t1 / denominators - self.y
            if jacobian is not None:
                slopes = -self.t1 / (denominators * denominators)
                jacobian[:, 0], jacobian[:, 1], jacobian[:, 2] = 1.0, slopes * self.t2, slopes * self.t3


def hexagon_area(x: Vector, gradient: Vector) -> float:
    """Minus twice the area of a hexagon."""
    x1, x2, x3, x4, x5, x6, x7, x8, x9 = x.tolist()
    gradient[:] = x7, -x6, x8 - x7, x9, -x8, -x2, x1 - x3, x3 - x5, x4
    return float(-(x2 * x6 - x1 * x7 + x3 * x7 + x5 * x8 - x4 * x9 - x3 * x8))


def hexagon_distances(x: Vector, values: Vector, jacobian: Matrix) -> None:
    """The squared distances between its corners. Elements of the Jacobian that are always 0 are not set."""
    coordinates = [*x.tolist(), 0.0]
    for row, (first, second) in enumerate(HEXAGON_PAIRS):
        values[row] = 0.0
        for j, k in zip(_CORNERS[first], _CORNERS[second], strict=True):
            gap = coordinates[j] - coordinates[k]
            values[row] += gap * gap
            for column, slope in ((j, 2.0 * gap), (k, -2.0 * gap)):
                if column < len(x):
                    jacobian[row, column] = slope
