"""`solve_qp`, `solve_ls` and `solve_lp`: choosing a method and calling it.

A strictly convex problem goes to the dual method, a large sparse one to the sparse solver, and whatever
is left, or declined, to the classical dense method.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nag_e04.api import classical, sparse_route
from nag_e04.api.classical import Request
from nag_e04.api.covariance import Fit
from nag_e04.api.dense_arguments import Constraints, Given, as_array, as_constraints, as_matrix, as_vector
from nag_e04.api.result import Result, Status, check_warm_start, make_result
from nag_e04.guarded.dual import driver as dual
from nag_e04.guarded.dual.state import Arrays, Basis, Factorization
from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.machine import ROOT_EPS

Options = Mapping[str, Any] | None


# fmt: off
def solve_qp(
    P: Any, q: Any, G: Any = None, h: Any = None, A: Any = None, b: Any = None, lb: Any = None,
    ub: Any = None, *, x0: Any = None, options: Options = None, warm_start: Result | None = None,
    trace: bool = False, verbose: bool = False,
) -> Result:
    """Minimise x'Px/2 + q'x subject to G x <= h, A x = b and lb <= x <= ub.

    P must be symmetric; if it is not positive semidefinite the status is "indefinite". `x0` is a hint.
    The multipliers are those of the bounds, then of G's rows, then of A's.
    """
    given, request = Given(G, h, A, b, lb, ub), Request(x0, options, warm_start, trace, verbose)
    linear = np.ascontiguousarray(as_vector("q", q))
    n = len(linear)
    if sparse_route.suits(n, P, G, A):
        return sparse_route.solve_program(P, linear, given, request)
    hessian, constraints = as_matrix("P", P, n), as_constraints(given, n)
    if len(hessian) != n:
        raise ValueError(f"P has shape {hessian.shape}, but must be {n} by {n}, since q has {n} elements")
    quick = _dual_qp(hessian, linear, constraints, warm_start) if request.is_plain else None
    return quick or classical.solve_qp(hessian, linear, constraints, request)


def solve_ls(
    R: Any, s: Any, G: Any = None, h: Any = None, A: Any = None, b: Any = None, lb: Any = None,
    ub: Any = None, *, x0: Any = None, options: Options = None, warm_start: Result | None = None,
    trace: bool = False, verbose: bool = False,
) -> Result:
    """Minimise |R x - s|^2 / 2 subject to G x <= h, A x = b and lb <= x <= ub, without forming R'R.

    The result has a `covariance`. Otherwise as `solve_qp`.
    """
    given, request = Given(G, h, A, b, lb, ub), Request(x0, options, warm_start, trace, verbose)
    matrix = R if hasattr(R, "toarray") else as_array("R", R)
    if len(matrix.shape) != 2 or 0 in matrix.shape:
        raise ValueError(f"R has shape {matrix.shape}, but must be a matrix with at least one element")
    m, n = matrix.shape
    observations = as_vector("s", s, m, "one element a row of R")
    if sparse_route.suits(n, R, G, A):
        return sparse_route.solve_fit(R, observations, given, request)
    matrix, constraints = as_array("R", matrix), as_constraints(given, n)
    quick = _dual_ls(matrix, observations, constraints, warm_start) if request.is_plain else None
    return quick or classical.solve_ls(matrix, observations, constraints, request)


def solve_lp(
    c: Any, G: Any = None, h: Any = None, A: Any = None, b: Any = None, lb: Any = None,
    ub: Any = None, *, x0: Any = None, options: Options = None, warm_start: Result | None = None,
    trace: bool = False, verbose: bool = False,
) -> Result:
    """Minimise c'x subject to G x <= h, A x = b and lb <= x <= ub. Without `lb`, x may be negative.

    Otherwise as `solve_qp`.
    """
    given, request = Given(G, h, A, b, lb, ub), Request(x0, options, warm_start, trace, verbose)
    linear = np.ascontiguousarray(as_vector("c", c))
    if sparse_route.suits(len(linear), None, G, A):
        return sparse_route.solve_program(None, linear, given, request)
    return classical.solve_lp(linear, as_constraints(given, len(linear)), request)
# fmt: on


def _dual_qp(hessian: Matrix, linear: Vector, constraints: Constraints, warm: Result | None) -> Result | None:
    """A warm-started solve keeps its factors, since it is probably one of a sequence, and reuses any."""
    n, states = len(linear), _first_states(constraints, warm)
    hessian = hessian if hessian.flags.f_contiguous else np.ascontiguousarray(hessian).T
    normals = constraints.rows.T
    kept, basis = (
        None if warm is None else dict.get(warm, "_factorization"),
        dual.make_basis(n, states, ROOT_EPS),
    )
    if kept is not None and dual.inherits(hessian, normals, kept, basis):
        hessian, model, _ = kept
    else:
        if warm is not None:
            hessian, normals = hessian.copy("F"), normals.copy("F")
        if (model := dual.make_model(hessian, dual.NO_VECTOR, normals)) is None:
            return None
    point = dual.solve(model, basis, constraints.lower, constraints.upper, linear, dual.NO_VECTOR)
    if point is None:
        return None
    result = _optimum(basis, point, basis.tally.objective)
    if warm is not None:
        result["_factorization"] = Factorization(hessian, model, basis)
    return result


def _dual_ls(
    matrix: Matrix, observations: Vector, constraints: Constraints, warm: Result | None
) -> Result | None:
    (m, n), states = matrix.shape, _first_states(constraints, warm)
    factor, b = np.array(matrix, order="F"), np.array(observations)
    if (model := dual.make_model(factor, b, constraints.rows.T)) is None:
        return None
    basis = dual.make_basis(n, states, ROOT_EPS)
    point = dual.solve(model, basis, constraints.lower, constraints.upper, dual.NO_VECTOR, b)
    fun = basis.tally.objective + 0.5 * float(np.square(b[n:]).sum())
    if point is None or not fun < np.inf:
        return None
    result = _optimum(basis, point, fun)
    result["_fit"] = Fit(factor[:n].copy(), m, 2.0 * fun, constraints.rows.copy(), states)
    return result


def _first_states(constraints: Constraints, warm: Result | None) -> IntVector:
    if warm is None:
        return np.zeros(len(constraints.lower), np.int64)
    rows, n = constraints.rows.shape
    return np.array(check_warm_start(warm, n, rows)["states"], np.int64)


def _optimum(basis: Basis, point: Arrays, fun: float) -> Result:
    n, values = len(basis.members), point.values
    iterations = basis.tally.iterations
    return make_result(
        Status.OPTIMAL, values[:n], fun, iterations, point.multipliers, basis.states, values[n:]
    )
