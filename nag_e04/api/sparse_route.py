"""Handing a large sparse call of `solve_qp`, `solve_ls` or `solve_lp` to `solve`."""

import re
from typing import Any, NamedTuple

import numpy as np

from nag_e04.api.covariance import Fit
from nag_e04.api.dense_arguments import Given, Request, as_matrix, check_bounds, is_sparse, require_finite
from nag_e04.api.result import Result, Status, check_warm_start, make_result
from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.lssol.state import State
from nag_e04.sparse_problem import INFINITE_BOUND, SparseMatrix, SparseProblem, as_sparse, stacked

_LARGE = 500


def suits(n: int, objective: Any, g: Any, a: Any) -> bool:
    """Whether a matrix is sparse and there are more than 500 variables or rows."""
    if not (hasattr(objective, "toarray") or hasattr(g, "toarray") or hasattr(a, "toarray")):
        return False
    return max(n, sum(matrix.shape[0] for matrix in (g, a) if is_sparse(matrix))) > _LARGE


def _matrix(name: str, value: Any, n: int) -> SparseMatrix:
    if not is_sparse(value):
        value = np.empty((0, n)) if value is None else as_matrix(name, value, n)
    return as_sparse(name, value, n)


def _constraints(given: Given, n: int) -> tuple[SparseMatrix, Vector, Vector]:
    g, a = _matrix("G", given.G, n), _matrix("A", given.A, n)
    lower, upper = given.bounds(n, g.shape[0], a.shape[0])
    check_bounds(lower, upper, n, g.shape[0], INFINITE_BOUND)
    return stacked(g, a), lower, upper


def _solve(
    hessian: Any, linear: Vector, rows: SparseMatrix, lower: Vector, upper: Vector, request: Request
) -> Result:
    """No sparse method can begin from a mere point, so `x0` is of no use."""
    from nag_e04.api.sparse import solve

    n = len(linear)
    try:
        problem = SparseProblem(linear, rows, lower[n:], upper[n:], lower[:n], upper[:n], hessian)
    except ValueError as error:
        raise ValueError(re.sub(r"^H ", "P ", str(error))) from None
    return solve(problem, **{name: value for name, value in request._asdict().items() if name != "x0"})


def solve_program(hessian: Any, linear: Vector, given: Given, request: Request) -> Result:
    """An LP, or a QP."""
    require_finite("c" if hessian is None else "q", linear)
    return _solve(hessian, linear, *_constraints(given, len(linear)), request)


class _Entries(NamedTuple):
    """A matrix as a list of its entries, which is how a pickled fit holds it."""

    values: Vector
    rows: IntVector
    columns: IntVector
    height: int

    @staticmethod
    def of(matrix: SparseMatrix) -> "_Entries":
        return _Entries(matrix.data, matrix.indices, matrix.columns(), matrix.shape[0])

    def toarray(self, width: int) -> Matrix:
        matrix = np.zeros((self.height, width))
        np.add.at(matrix, (self.rows, self.columns), self.values)
        return matrix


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
    fit, (rows, lower, upper) = _matrix("R", matrix, n), _constraints(given, n)
    each, k, both = np.arange(m), rows.shape[0], stacked(rows, fit)
    enlarged = SparseMatrix(
        np.r_[both.data, -np.ones(m)],
        np.r_[both.indices, k + each],
        np.r_[both.indptr, len(both.data) + 1 + each],
        (k + m, n + m),
    )
    lower, upper = (
        np.r_[bound[:n], np.full(m, absent), bound[n:], observations]
        for bound, absent in ((lower, -np.inf), (upper, np.inf))
    )
    if request.warm_start is not None:
        request = request._replace(warm_start=_enlarged(request.warm_start, n, m, k))
    if (units := request.units(n)) is not None:
        size = fit._replace(data=np.abs(fit.data)).times(units).max(initial=0.0) or 1.0
        request = request._replace(x_scale=np.r_[units, np.full(m, size)])
    hessian = SparseMatrix.from_entries(np.ones(m), n + each, n + each, (n + m, n + m))
    whole = _solve(hessian, np.zeros(n + m), enlarged, lower, upper, request)
    ours = np.r_[:n, n + m : n + m + k]
    x, states = whole.x[:n], whole.states[ours]
    fun = 0.5 * float(np.square(fit.times(x) - observations).sum())
    result = make_result(
        whole.status, x, fun, whole.nit, whole.multipliers[ours], states, whole.row_values[:k]
    )
    result.update(message=whole.message, trace=whole.trace, _whole=whole)
    result["_fit"] = _SparseFit(_Entries.of(fit), 2.0 * fun, _Entries.of(rows), states)
    if whole.status is Status.INFEASIBLE and whole.certificate is not None:
        result["certificate"] = whole.certificate[ours]
    return result


def _enlarged(earlier: Result, n: int, m: int, rows: int) -> Result:
    """An earlier result, as one of the problem that has the residuals as variables."""
    whole = check_warm_start(earlier, n, rows).get("_whole")
    if isinstance(whole, Result) and len(whole.x) == n + m:
        return whole
    states = np.r_[earlier.states[:n], np.full(m, State.FREE), earlier.states[n:], np.full(m, State.EQUAL)]
    x, row_values = np.r_[earlier.x, np.zeros(m)], np.r_[earlier.row_values, np.zeros(m)]
    return make_result(earlier.status, x, earlier.fun, 0, np.zeros(len(states)), states, row_values)
