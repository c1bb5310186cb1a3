"""What the translators of the solvers' records share."""

from dataclasses import dataclass

import numpy as np

from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.teaching.steps import Landscape, Method, Outline

_INFINITE_BOUND = 1e20


@dataclass
class Quadratic:
    """The landscape of constant + c'x + x'Hx/2 with linear rows."""

    constant: float
    c: Vector
    h: Matrix
    rows: Matrix

    def __call__(self, x: Vector) -> tuple[float, Vector]:
        return float(self.constant + (self.c + 0.5 * self.h @ x) @ x), self.rows @ x


def outline(method: Method, n: int, lower: Vector, upper: Vector, landscape: Landscape | None) -> Outline:
    """An outline with its own copy of the bounds, and with names that count from 0."""
    names = [f"x[{j}]" for j in range(n)] + [f"row {i}" for i in range(len(lower) - n)]
    lower = np.where(lower > -_INFINITE_BOUND, lower, -np.inf)
    upper = np.where(upper < _INFINITE_BOUND, upper, np.inf)
    return Outline(method, n, lower, upper, names, landscape)


def whole_q(q_free: Matrix, order: IntVector) -> Matrix:
    """diag(Q_FR, I), with its rows put back in the order of the variables."""
    q = np.eye(len(order))
    q[: len(q_free), : len(q_free)] = q_free
    return q[np.argsort(order)]
