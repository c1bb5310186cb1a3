"""From the caller's problem to the columns of (A, -I), first as given and then scaled."""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import Vector, entry, select
from nag_e04.sqopt.basis.state import Model
from nag_e04.sqopt.problem import HessianProduct, Problem, SparseMatrix
from nag_e04.sqopt.vectors import Compressed


class Units(NamedTuple):
    """How the solver's quantities relate to the caller's."""

    scales: Vector
    """The caller's variables over the solver's."""
    objective: float
    """The solver's objective over the caller's: negative for a maximisation."""


def objective_row(problem: Problem) -> Vector:
    """The entries of the objective row, if there is one, as a vector of n + m costs."""
    row = np.zeros(len(problem.lower))
    if problem.objective_row >= 0:
        start, index, value = problem.matrix
        places = np.flatnonzero(index[: start[-1]] == problem.objective_row)
        row[np.searchsorted(start, places, "right") - 1] = value[places]
    return row


def standard_form(problem: Problem, infinite_bound: float) -> Model:
    """The unscaled model. The objective row moves into the costs, and is left empty."""
    start, index, value = problem.matrix
    n = len(start) - 1
    m = len(problem.lower) - n
    index, value = index[: start[n]], value[: start[n]]
    cost, keep = objective_row(problem), value != 0.0
    if problem.cost is not None:
        cost[: len(problem.cost)] += problem.cost
    if problem.objective_row >= 0:
        keep &= index != problem.objective_row
    if not keep.all():
        start, index, value = np.concatenate(([0], np.cumsum(keep)))[start], index[keep], value[keep]
    rows = np.arange(m)
    matrix = Compressed(
        np.concatenate((start, rows + (len(value) + 1)), dtype=np.int64),
        np.concatenate((index, rows), dtype=np.int32, casting="unsafe"),
        np.concatenate((value, np.full(m, -1.0))),
    )
    lower = np.where(problem.lower <= -infinite_bound, -np.inf, problem.lower)
    upper = np.where(problem.upper >= infinite_bound, np.inf, problem.upper)
    return Model(matrix, cost, lower, upper)


def scaled_model(original: Model, n: int, units: Units) -> Model:
    """The model that the kernels work on."""
    scales = units.scales
    matrix = scaled_matrix(original.matrix, 1.0 / scales[n:], scales[:n])
    return Model(
        matrix, units.objective * original.cost * scales, original.lower / scales, original.upper / scales
    )


def scaled_hessian(hessian: SparseMatrix, units: Units) -> Compressed:
    """H in the solver's units."""
    scales = units.scales[: len(hessian.start) - 1]
    matrix = Compressed(hessian.start.astype(np.int64), hessian.index.astype(np.int32), hessian.value)
    return scaled_matrix(matrix, units.objective * scales, scales)


def scaled_matrix(matrix: Compressed, row_factors: Vector, column_factors: Vector) -> Compressed:
    """A copy whose first len(column_factors) columns are scaled."""
    result = Compressed(matrix.start, matrix.indices, np.array(matrix.value, np.float64))
    select(scale_entries, len(matrix.value))(result, row_factors, column_factors)
    return result


@entry
def scale_entries(matrix: Compressed, row_factors: Vector, column_factors: Vector) -> None:
    """a_ij *= row_factors[i] * column_factors[j]."""
    for j in range(len(column_factors)):
        for k in range(matrix.start[j], matrix.start[j + 1]):
            matrix.value[k] *= row_factors[matrix.indices[k]] * column_factors[j]


def hessian_columns(problem: Problem) -> int:
    """The order of the leading block of H."""
    hessian = problem.hessian
    if hessian is None:
        return 0
    return hessian.columns if isinstance(hessian, HessianProduct) else len(hessian.start) - 1
