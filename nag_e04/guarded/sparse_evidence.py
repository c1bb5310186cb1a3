"""A problem of E04NKF or E04NQF as the judge of verdicts needs it. Its H is known only by products."""

import functools

import numpy as np

from nag_e04 import sqopt
from nag_e04.guarded import verdict
from nag_e04.guarded.scaling import find_scales
from nag_e04.jit import Vector
from nag_e04.sparse_problem import SparseMatrix
from nag_e04.sqopt import Exit, Goal
from nag_e04.sqopt.prepare.standard_form import hessian_columns, standard_form

SUCCESSES = (Exit.OPTIMAL, Exit.WEAK)
_ROUNDING = 1e-14
"""Of H x, beside `Result.curvature_terms`, which is a generous estimate."""
_NOTHING = np.empty(0)


class Evidence:
    """The caller's data, against which results are judged to the accuracy that the options ask for."""

    def __init__(self, problem: sqopt.Problem, parameters: sqopt.Parameters) -> None:
        self.problem, self.goal = problem, parameters.goal
        (start, index, value), cost, self.lower, self.upper = standard_form(
            problem, parameters.infinite_bound
        )
        self.n = n = len(problem.matrix.start) - 1
        self.cost = cost[:n]
        entries = start[n]
        self.matrix = SparseMatrix(
            value[:entries], index[:entries].astype(np.int64), start[: n + 1], (len(cost) - n, n)
        )
        self._accuracy = verdict.Accuracy(
            min(verdict.Accuracy().feasibility, parameters.feasibility_tolerance),
            parameters.optimality_tolerance,
            parameters.feasibility_tolerance,
        )

    @functools.cached_property
    def units(self) -> Vector:
        """The size of each variable that the data suggest."""
        return find_scales(self.matrix, self.lower, self.upper, self.cost).columns

    def is_sound(self, result: sqopt.Result) -> bool:
        """Whether a point is optimal. This uses only the products with H that the result already holds."""
        if self.goal == Goal.FEASIBLE_POINT:
            return self._is_feasible(result)
        gradient, sign = result.gradient[: self.n], float(self.goal)
        noise = _ROUNDING / self._accuracy.optimality * result.curvature_terms
        terms = np.abs(self.cost) + np.abs(gradient - self.cost) + noise
        return self._accepts(
            verdict.Claim(result.x[: self.n], sign * result.multipliers, sign * gradient, terms)
        )

    def overturns(self, new: sqopt.Result, old: sqopt.Result) -> bool:
        """Whether a guarded result refutes a doubtful optimum, by a clearly better point or a proof."""
        if new.exit == Exit.UNBOUNDED:
            return True
        if not self._is_feasible(old):
            return new.exit in SUCCESSES or self.is_proved_infeasible(new)
        sizes, sign = np.abs(old.x[: self.n]), float(self.goal)
        terms = (np.abs(old.gradient[: self.n]) + _ROUNDING / verdict.NOISE * old.curvature_terms) * sizes
        lower = verdict.is_clearly_lower(sign * new.objective, sign * old.objective, float(terms.sum()))
        return new.exit in SUCCESSES and lower

    def is_proved_infeasible(self, result: sqopt.Result) -> bool:
        """Whether the result's certificate checks."""
        if result.exit != Exit.INFEASIBLE or result.certificate is None:
            return False
        weights = result.certificate[self.n :]
        return (
            verdict.proof_of_infeasibility(self.matrix, self.lower, self.upper, weights, self.units)
            is not None
        )

    @functools.cached_property
    def hessian(self) -> SparseMatrix | None:
        """H, n by n, from a product with each unit vector."""
        product, order = self.problem.hessian, hessian_columns(self.problem)
        if not isinstance(product, sqopt.HessianProduct) or self.goal == Goal.FEASIBLE_POINT:
            return None
        column, rows, values = np.zeros(order), [], []
        for j in range(order):
            product.multiply(np.eye(1, order, j)[0], column)
            rows.append(np.flatnonzero(column))
            values.append(column[rows[-1]])
        columns = np.repeat(np.arange(order), list(map(len, rows)))
        return SparseMatrix.from_entries(
            np.concatenate(values), np.concatenate(rows), columns, (self.n, self.n)
        )

    def _is_feasible(self, result: sqopt.Result) -> bool:
        return self._accepts(verdict.Claim(result.x[: self.n], _NOTHING, _NOTHING, _NOTHING))

    def _accepts(self, claim: verdict.Claim) -> bool:
        finding = verdict.judge(
            self.matrix, self.lower, self.upper, claim, lambda: self.units, self._accuracy
        )
        return finding == verdict.Finding.SOUND
