"""The layout of WORK and IWORK."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.linalg.rotations import Sweep
from nag_e04.lssol.state import Controls, Factors, Point, Problem, Progress, Sizes, Solver, WorkingSet


class Shape(NamedTuple):
    """What the amount of workspace depends on."""

    n: int
    nclin: int
    quadratic: bool
    linear: bool

    @property
    def simplex(self) -> bool:
        """Whether the method stays on vertices, which saves storage."""
        return not self.quadratic and self.nclin <= self.n

    @property
    def side(self) -> int:
        """The order of the arrays that hold Q and T."""
        if self.nclin == 0:
            return 0
        return min(self.n, self.nclin + 1) if self.simplex else self.n

    @property
    def lwork(self) -> int:
        """The documented LWORK."""
        return 2 * self.side**2 + (6 + 3 * self.quadratic + self.linear) * self.n + 6 * self.nclin


def layout(shape: Shape) -> dict[str, int]:
    """The length of each part of WORK, in order. R is in A, the multipliers in CLAMDA, the rows in IWORK."""
    n, nclin, square = shape.n, shape.nclin, shape.side**2
    residuals = n * shape.quadratic
    return {
        "q": square,
        "t": square,
        "values": n + nclin,
        "rates": n + nclin,
        "gradient": n,
        "scratch": n,
        "cosines": n,
        "sines": n,
        "linear": n * shape.linear,
        "observations": residuals,
        "residual": residuals,
        "change": residuals,
        "norms": nclin,
        "row_scratch": nclin,
    }


@functools.lru_cache(maxsize=64)
def _slices(shape: Shape) -> dict[str, slice]:
    lengths = layout(shape)
    ends = itertools.accumulate(lengths.values())
    return {name: slice(end - lengths[name], end) for name, end in zip(lengths, ends, strict=True)}


def carve(shape: Shape, work: Vector) -> dict[str, Vector]:
    """The parts of WORK, by name."""
    return {name: work[part] for name, part in _slices(shape).items()}


class Storage(NamedTuple):
    """The caller's arrays that the method works in."""

    work: Vector
    rows: IntVector
    states: IntVector
    order: IntVector
    r: Matrix
    multipliers: Vector


def assemble(
    shape: Shape,
    storage: Storage,
    c: Matrix,
    lower: Vector,
    upper: Vector,
    tolerances: Vector,
    linear: Vector,
    controls: Controls,
) -> Solver:
    """A solver over the caller's arrays. Its x is the start of `point.values`."""
    part, square = carve(shape, storage.work), (shape.side,) * 2
    return Solver(
        Problem(c, lower, upper, linear, tolerances, part["norms"]),
        WorkingSet(storage.states, storage.order, storage.rows, Sizes()),
        Factors(
            part["q"].reshape(square).T,
            part["t"].reshape(square).T,
            storage.r,
            part["gradient"],
            part["linear"],
            part["observations"],
            part["residual"],
            Sweep(part["cosines"], part["sines"]),
        ),
        Point(
            part["values"],
            part["rates"],
            storage.multipliers,
            part["change"],
            part["scratch"],
            part["row_scratch"],
        ),
        controls,
        Progress(),
    )


def allocate(shape: Shape, r: Matrix) -> Storage:
    """Storage of its own for a caller that has none. `r` holds the objective's matrix, and is overwritten."""
    n, constraints = shape.n, shape.n + shape.nclin
    rows, states = np.zeros(n, np.int64), np.zeros(constraints, np.int64)
    return Storage(
        np.empty(shape.lwork), rows, states, np.arange(n, dtype=np.int64), r, np.zeros(constraints)
    )
