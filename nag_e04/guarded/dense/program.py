"""A dense problem in the user's units, and the judge's view of a point of it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nag_e04.guarded.verdict import NOISE, Accuracy, Claim, Finding, Rows, as_rows, judge, judge_point
from nag_e04.guarded.verdict.rows import multiply, product
from nag_e04.jit import Matrix, Vector, entry, select
from nag_e04.linalg.vectors import dot, fill
from nag_e04.lssol.state import Form

if TYPE_CHECKING:
    from nag_e04.guarded.scaling import Scales

NOTHING = np.empty(0)
_CANCELLED = NOISE / Accuracy().optimality
"""What cancels within H x, or within a residual, counts among the terms only for its rounding error."""


class Program(NamedTuple):
    """Minimise linear'x + q(x) + constant subject to lower <= (x, rows x) <= upper. Never changed.

    q is nothing if the form is ABSENT, x'Mx/2 for a whole symmetric HESSIAN M, and |observations - M x|^2 / 2
    for a MATRIX M. An absent bound is infinite. Without a linear term or a q, any feasible point will do.
    """

    rows: Matrix
    lower: Vector
    upper: Vector
    linear: Vector = NOTHING
    form: Form = Form.ABSENT
    matrix: Matrix = np.empty((0, 0))
    observations: Vector = NOTHING
    constant: float = 0.0

    def values(self, x: Vector) -> Vector:
        """(x, rows x)."""
        return np.concatenate((x, product(self.rows, x, x)[0]))

    def evaluate(self, x: Vector) -> tuple[float, Vector, Vector]:
        """The objective, its gradient, and the size of the terms of that."""
        work, n = np.empty(3 * len(x) + 2 * len(self.observations)), len(x)
        value = select(evaluate, 4 * self.matrix.size + n)(self.objective(), x, work)
        return value + self.constant, work[:n], work[n : 2 * n]

    def objective(self) -> "Objective":
        """The objective as kernels take it."""
        return Objective(int(self.form), as_rows(self.matrix), self.observations, self.linear)

    def scales(self) -> "Scales":
        """Units for the variables, the rows and the objective."""
        from nag_e04.guarded.scaling import find_scales

        diagonal = None
        if self.form != Form.ABSENT:
            with np.errstate(over="ignore"):
                squares = np.square(self.matrix).sum(axis=0) if self.form == Form.MATRIX else None
            diagonal = self.matrix.diagonal() if squares is None else squares.clip(max=1e308)
        linear = self.linear if len(self.linear) else None
        if linear is None and self.form == Form.MATRIX:  # the observations say how large x will be
            linear = product(self.matrix, self.observations, abs(self.observations), transpose=True)[1]
        return find_scales(self.rows, self.lower, self.upper, linear, diagonal)

    def is_plainly_optimal(self, x: Vector, multipliers: Vector, accuracy: Accuracy) -> bool:
        """Whether the judge is satisfied even though nothing is put down to noise, which needs no units."""
        work = np.empty(3 * len(x) + 4 * len(self.lower) + 2 * len(self.observations))
        test = select(judge_optimum, 4 * (self.matrix.size + self.rows.size) + len(work))
        bounds = self.lower, self.upper
        return not test(self.objective(), as_rows(self.rows), *bounds, x, multipliers, accuracy, work)

    def judge(
        self,
        x: Vector,
        multipliers: Vector,
        units: Vector | Callable[[], Vector],
        accuracy: Accuracy,
        reach: float = 0.0,
    ) -> Finding:
        """What the judge thinks of x; with no `multipliers`, only of its feasibility."""
        gradient = self.evaluate(x)[1:] if len(multipliers) else (NOTHING, NOTHING)
        claim = Claim(x, multipliers, gradient[0], gradient[1], reach=reach)
        return judge(self.rows, self.lower, self.upper, claim, units, accuracy)


class Objective(NamedTuple):
    """The fields of a `Program` that have these names."""

    form: int
    matrix: Rows
    observations: Vector
    linear: Vector


@entry
def evaluate(objective: Objective, x: Vector, work: Vector) -> float:
    """The objective. `work`, of 3 n and two an observation, begins with the gradient and its terms."""
    form, matrix, observations, linear = objective
    n, m = len(x), len(observations)
    gradient, terms, sizes = work[:n], work[n : 2 * n], work[2 * n : 3 * n]
    for j in range(n):
        sizes[j] = _CANCELLED * abs(x[j])
    value = dot(linear, x)
    if form == Form.HESSIAN:
        multiply(matrix, matrix.transposed, x, sizes, gradient, terms)
        value += 0.5 * dot(x, gradient)
        for j in range(n):
            terms[j] += abs(gradient[j])
    elif form == Form.MATRIX:
        residuals, errors = work[3 * n : 3 * n + m], work[3 * n + m : 3 * n + 2 * m]
        multiply(matrix, False, x, sizes, residuals, errors)
        for i in range(m):
            residuals[i] -= observations[i]
            errors[i] += abs(residuals[i]) + _CANCELLED * abs(observations[i])
        multiply(matrix, True, residuals, errors, gradient, terms)
        value += 0.5 * dot(residuals, residuals)
    else:
        fill(work[: 2 * n], 0.0)
    for j in range(len(linear)):
        gradient[j] += linear[j]
        terms[j] += abs(linear[j])
    return value


@entry
def judge_optimum(
    objective: Objective,
    rows: Rows,
    lower: Vector,
    upper: Vector,
    x: Vector,
    multipliers: Vector,
    accuracy: Accuracy,
    work: Vector,
) -> int:
    """The judge's `Finding`, without units. The objective is left in work[0], and the rows from 3 n on.

    `work` has four elements a constraint more than `evaluate` needs.
    """
    n = len(x)
    value = evaluate(objective, x, work)
    claim = Claim(x, multipliers, work[:n], work[n : 2 * n], work[:0], 0.0)
    finding = judge_point(rows, lower, upper, claim, work[:0], accuracy, work[2 * n :])
    work[0] = value
    return finding


@entry
def copy_symmetric(upper: Matrix, whole: Matrix) -> None:
    """Fill a square matrix from the upper triangle of its leading block. The rest is zero."""
    for j in range(whole.shape[1]):
        fill(whole[:, j], 0.0)
    for j in range(upper.shape[0]):
        for i in range(j + 1):
            whole[i, j] = whole[j, i] = upper[i, j]
