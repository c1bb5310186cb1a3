"""From the user's units to the methods' and back. The factors are powers of two, so nothing is rounded."""

import numpy as np

from nag_e04.guarded.interior.kkt import NO_HESSIAN, Columns
from nag_e04.guarded.program import Point, Program
from nag_e04.guarded.scaling import find_scales
from nag_e04.jit import Vector, entry, select
from nag_e04.sparse_problem import SparseMatrix
from nag_e04.sqopt import Event, Iteration, Scaling, Watch


class Units:
    """A program, and its scaled twin."""

    def __init__(self, program: Program, x_scale: Vector | None, wanted: bool) -> None:
        matrix, cost, lower, upper, hessian = program
        n, diagonal, curvature = len(cost), None, NO_HESSIAN
        if hessian is not None:
            diagonal, curvature = np.zeros(n), Columns(*hessian[:3])
            select(find_diagonal, len(hessian.data))(curvature, diagonal)
        if x_scale is None:
            columns, rows, objective = find_scales(matrix, lower, upper, cost, diagonal)
        else:
            columns, rows, objective = _scales_for(program, diagonal, x_scale)
        self.sizes = columns
        """The natural size of each variable, which the judge needs even if nothing is scaled."""
        if not wanted:
            columns, rows, objective = np.ones(n), np.ones(len(rows)), 1.0
        self.objective = objective
        """The methods' objective over the user's."""
        self.values, self._prices, *scaled = np.empty((5, len(lower)))
        """The user's n + m values over the methods'; and the same for multipliers."""
        a = SparseMatrix(np.empty(len(matrix.data)), *matrix[1:])
        h = hessian and SparseMatrix(np.empty(len(hessian.data)), *hessian[1:])
        self.program = Program(a, scaled[0][:n], scaled[1], scaled[2], h)
        select(rescale, len(a.data) + len(lower) + len(curvature.data))(
            Columns(*matrix[:3]), curvature, cost, lower, upper, columns, rows, objective,
            a.data, h.data if h else curvature.data, scaled[0], scaled[1], scaled[2],
            self.values, self._prices,
        )  # fmt: skip

    def to_method(self, point: Point) -> Point:
        return Point(point.x / self.values, point.multipliers / self._prices, point.states)

    def to_user(self, point: Point) -> Point:
        return Point(point.x * self.values, point.multipliers * self._prices, point.states)

    def translate(self, watch: Watch, sign: float, offset: int) -> Watch:
        """A watch for a run that begins after `offset` iterations, of an objective that has this sign."""
        objective = sign * self.objective

        def observe(event: Event) -> None:
            if isinstance(event, Scaling):
                event = event._replace(scales=event.scales * self.values)
            else:
                event = event._replace(itn=event.itn + offset)
            if isinstance(event, Iteration):
                event = event._replace(objective=event.objective / objective + 0.0)
                if (seen := event.snapshot) is not None:
                    multipliers = seen.multipliers / (self.values * (objective if event.phase == 2 else 1.0))
                    x, direction = seen.x * self.values, seen.direction * self.values
                    event = event._replace(
                        snapshot=seen._replace(x=x, direction=direction, multipliers=multipliers)
                    )
            watch.observer(event)

        return watch._replace(observer=observe)


def _scales_for(program: Program, diagonal: Vector | None, x_scale: Vector) -> tuple[Vector, Vector, float]:
    """The variables' units, and those that bring the largest entry of each row and of the costs near 1."""
    matrix, columns = program.matrix, _power_of_two(x_scale)
    largest = np.zeros(matrix.shape[0])
    np.maximum.at(largest, matrix.indices, np.abs(matrix.data) * columns[matrix.columns()])
    terms = np.abs(program.cost) * columns + (0.0 if diagonal is None else np.abs(diagonal) * columns**2)
    return columns, 1.0 / _power_of_two(largest), 1.0 / float(_power_of_two(terms.max(keepdims=True))[0])


def _power_of_two(sizes: Vector) -> Vector:
    return np.ldexp(1.0, np.frexp(sizes * 0.7)[1])


@entry
def rescale(
    a: Columns, h: Columns, cost: Vector, lower: Vector, upper: Vector, columns: Vector, rows: Vector,
    objective: float, new_a: Vector, new_h: Vector, new_cost: Vector, new_lower: Vector, new_upper: Vector,
    values: Vector, prices: Vector,
) -> None:  # fmt: skip
    """Write the scaled data, and the factors that take values and multipliers back."""
    n = len(cost)
    for j in range(len(lower)):
        values[j] = columns[j] if j < n else 1.0 / rows[j - n]
        prices[j] = 1.0 / (objective * values[j])
        new_lower[j], new_upper[j] = lower[j] / values[j], upper[j] / values[j]
    for j in range(n):
        new_cost[j] = cost[j] * (objective * columns[j])
        for k in range(a.indptr[j], a.indptr[j + 1]):
            new_a[k] = a.data[k] * (rows[a.indices[k]] * columns[j])
    for j in range(len(h.indptr) - 1):
        for k in range(h.indptr[j], h.indptr[j + 1]):
            new_h[k] = h.data[k] * (objective * columns[h.indices[k]]) * columns[j]


@entry
def find_diagonal(matrix: Columns, diagonal: Vector) -> None:
    """Copy the entries on the diagonal."""
    for j in range(len(diagonal)):
        for k in range(matrix.indptr[j], matrix.indptr[j + 1]):
            if matrix.indices[k] == j:
                diagonal[j] = matrix.data[k]
