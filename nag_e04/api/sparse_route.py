"""Handing a large sparse call of `solve_qp`, `solve_ls` or `solve_lp` to the sparse solver."""

import re
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from nag_e04.api.classical import Request
from nag_e04.api.covariance import Fit
from nag_e04.api.dense_arguments import Given, as_matrix, as_vector, check_bounds, is_sparse, require_finite
from nag_e04.api.result import Result, check_warm_start, make_result
from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.lssol.state import State

if TYPE_CHECKING:
    from nag_e04.sparse_problem import SparseMatrix

_LARGE = 500
_INFINITE = 1e20


def suits(n: int, objective: Any, g: Any, a: Any) -> bool:
    """Whether a matrix is sparse and there are more than 500 variables or rows."""
    if not (hasattr(objective, "toarray") or hasattr(g, "toarray") or hasattr(a, "toarray")):
        return False
    return max(n, sum(matrix.shape[0] for matrix in (g, a) if is_sparse(matrix))) > _LARGE


class _Entries(NamedTuple):
    """A matrix as a list of its entries."""

    values: Vector
    rows: IntVector
    columns: IntVector
    height: int

    def toarray(self, width: int) -> Matrix:
        matrix = np.zeros((self.height, width))
        np.add.at(matrix, (self.rows, self.columns), self.values)
        return matrix

    def compressed(self, width: int) -> "SparseMatrix":
        from nag_e04.sparse_problem import SparseMatrix

        order = np.lexsort((self.rows, self.columns))
        values, rows, columns = self.values[order], self.rows[order], self.columns[order]
        return SparseMatrix.from_entries(values, rows, columns, (self.height, width))


def _entries(name: str, value: Any, n: int) -> _Entries:
    if value is None or not is_sparse(value):
        dense = np.empty((0, n)) if value is None else as_matrix(name, value, n)
        rows, columns = np.nonzero(dense)
        entries = _Entries(dense[rows, columns], rows, columns, len(dense))
    else:
        if len(value.shape) != 2 or value.shape[1] != n:
            raise ValueError(f"{name} has shape {value.shape}, but must have {n} columns, one a variable")
        if hasattr(value, "tocsc"):
            value = value.tocsc(copy=True)
            value.sum_duplicates()
        columns = np.repeat(np.arange(n), np.diff(value.indptr))
        values = as_vector(name, value.data, len(columns))
        entries = _Entries(values, value.indices.astype(np.int64), columns, value.shape[0])
    require_finite(f"{name}.data", entries.values)
    return entries


def _stack(top: _Entries, bottom: _Entries) -> _Entries:
    values, columns = np.r_[top.values, bottom.values], np.r_[top.columns, bottom.columns]
    return _Entries(values, np.r_[top.rows, bottom.rows + top.height], columns, top.height + bottom.height)


def _constraints(given: Given, n: int) -> tuple[_Entries, Vector, Vector]:
    g, a = _entries("G", given.G, n), _entries("A", given.A, n)
    lower, upper = given.bounds(n, g.height, a.height)
    check_bounds(lower, upper, n, g.height, _INFINITE)
    return _stack(g, a), lower, upper


def _solve(
    hessian: _Entries | None, linear: Vector, rows: _Entries, lower: Vector, upper: Vector, request: Request
) -> Result:
    """The sparse solver starts from a basis, so `x0` is of no use to it."""
    from nag_e04.api.sparse import solve
    from nag_e04.sparse_problem import SparseProblem

    n = len(linear)
    bounds = lower[n:], upper[n:], lower[:n], upper[:n]
    try:
        problem = SparseProblem(
            linear, rows.compressed(n), *bounds, hessian.compressed(n) if hessian else None
        )
    except ValueError as error:
        raise ValueError(re.sub(r"^H ", "P ", str(error))) from None
    _, options, warm_start, trace, verbose = request
    return solve(problem, options=options, warm_start=warm_start, trace=trace, verbose=verbose)


def solve_program(hessian: Any, linear: Vector, given: Given, request: Request) -> Result:
    """An LP, or a QP."""
    require_finite("c" if hessian is None else "q", linear)
    n = len(linear)
    return _solve(
        None if hessian is None else _entries("P", hessian, n), linear, *_constraints(given, n), request
    )


class _SparseFit(NamedTuple):
    """A `Fit` whose matrices are made dense only if the covariance is asked for."""

    jacobian: _Entries
    sum_of_squares: float
    rows: _Entries
    states: IntVector

    def covariance(self) -> Matrix:
        n, m = len(self.states) - self.rows.height, self.jacobian.height
        return Fit(
            self.jacobian.toarray(n), m, self.sum_of_squares, self.rows.toarray(n), self.states
        ).covariance()


def solve_fit(matrix: Any, observations: Vector, given: Given, request: Request) -> Result:
    """Least squares without R'R: the residuals r become variables, with R x - r = s and objective r'r/2."""
    require_finite("s", observations)
    m, n = np.shape(matrix) if not is_sparse(matrix) else matrix.shape
    fit, (rows, lower, upper) = _entries("R", matrix, n), _constraints(given, n)
    each, residuals = np.arange(m), np.arange(n, n + m)
    defining = _Entries(
        np.r_[fit.values, -np.ones(m)], np.r_[fit.rows, each], np.r_[fit.columns, residuals], m
    )
    lower, upper = (
        np.r_[bound[:n], np.full(m, absent), bound[n:], observations]
        for bound, absent in ((lower, -np.inf), (upper, np.inf))
    )
    if request.warm_start is not None:
        request = request._replace(warm_start=_enlarged(request.warm_start, n, m, rows.height))
    hessian = _Entries(np.ones(m), residuals, residuals, n + m)
    whole = _solve(hessian, np.zeros(n + m), _stack(rows, defining), lower, upper, request)
    ours = np.r_[:n, n + m : n + m + rows.height]
    x, states = whole.x[:n], whole.states[ours]
    errors = np.bincount(fit.rows, fit.values * x[fit.columns], m) - observations
    fun = 0.5 * float(np.square(errors).sum())
    result = make_result(
        whole.status, x, fun, whole.nit, whole.multipliers[ours], states, whole.row_values[:-m]
    )
    result.update(
        message=whole.message, trace=whole.trace, _whole=whole, _fit=_SparseFit(fit, 2.0 * fun, rows, states)
    )
    return result


def _enlarged(earlier: Result, n: int, m: int, rows: int) -> Result:
    """An earlier result, as one of the problem that has the residuals as variables."""
    whole = check_warm_start(earlier, n, rows).get("_whole")
    if isinstance(whole, Result) and len(whole.x) == n + m:
        return whole
    states = np.r_[earlier.states[:n], np.full(m, State.FREE), earlier.states[n:], np.full(m, State.EQUAL)]
    x, row_values = np.r_[earlier.x, np.zeros(m)], np.r_[earlier.row_values, np.zeros(m)]
    return make_result(earlier.status, x, earlier.fun, 0, np.zeros(len(states)), states, row_values)
