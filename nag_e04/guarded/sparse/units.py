"""From the user's units to the methods' and back. The factors are powers of two, so nothing is rounded."""

import numpy as np

from nag_e04.guarded.interior.kkt import Columns
from nag_e04.guarded.program import Point, Program
from nag_e04.guarded.scaling import find_scales
from nag_e04.jit import Vector, entry, select
from nag_e04.sparse_problem import SparseMatrix
from nag_e04.sqopt import Event, Iteration, Scaling, Watch


class Units:
    """A program, and its scaled twin."""

    def __init__(self, program: Program, x_scale: Vector | None, wanted: bool) -> None:
        matrix, cost, lower, upper, hessian = program
        n, diagonal = len(cost), None
        if hessian is not None:
            diagonal = np.zeros(n)
            select(find_diagonal, len(hessian.data))(Columns(*hessian[:3]), diagonal)
        if x_scale is None:
            columns, rows, objective = find_scales(matrix, lower, upper, cost, diagonal)
        else:
            columns, rows, objective = _scales_for(program, diagonal, x_scale)
        self.sizes = columns
        """The natural size of each variable, which the judge needs even if nothing is scaled."""
        if not wanted:
            columns, rows, objective = np.ones(n), np.ones(len(rows)), 1.0
        self.values = np.concatenate((columns, 1.0 / rows))
        """The user's n + m values over the methods'."""
        self.objective = objective
        """The methods' objective over the user's."""
        weights = objective * columns
        self.program = Program(
            _scaled(matrix, rows, columns),
            cost * weights,
            lower / self.values,
            upper / self.values,
            None if hessian is None else _scaled(hessian, weights, columns),
        )

    def to_method(self, point: Point) -> Point:
        return Point(point.x / self.values, point.multipliers * (self.objective * self.values), point.states)

    def to_user(self, point: Point) -> Point:
        return Point(point.x * self.values, point.multipliers / (self.objective * self.values), point.states)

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


def _scaled(matrix: SparseMatrix, rows: Vector, columns: Vector) -> SparseMatrix:
    data = np.empty(len(matrix.data))
    select(scale_entries, len(data))(Columns(*matrix[:3]), rows, columns, data)
    return SparseMatrix(data, *matrix[1:])


@entry
def scale_entries(matrix: Columns, rows: Vector, columns: Vector, data: Vector) -> None:
    """data = the entries, each times the factors of its row and column."""
    for j in range(len(columns)):
        for k in range(matrix.indptr[j], matrix.indptr[j + 1]):
            data[k] = matrix.data[k] * (rows[matrix.indices[k]] * columns[j])


@entry
def find_diagonal(matrix: Columns, diagonal: Vector) -> None:
    """Copy the entries on the diagonal."""
    for j in range(len(diagonal)):
        for k in range(matrix.indptr[j], matrix.indptr[j + 1]):
            if matrix.indices[k] == j:
                diagonal[j] = matrix.data[k]
