"""Asking the callbacks for values and derivatives, and keeping those of the best point."""

from nag_e04.jit import Matrix, Vector, kernel
from nag_e04.linalg.products import add_combination
from nag_e04.linalg.vectors import copy, fill
from nag_e04.npsol.problem import BOTH, UNSET, VALUES
from nag_e04.npsol.state import VALUE, Callback, Evaluator, Mark, Pause, Remark

LARGEST = 1e150
"""Values and derivatives beyond this count as infinite, since their squares would be."""


@kernel
def ask(callback: Callback, mode: int) -> None:
    """Ask for every row. A derivative that is not promised is first marked, to show whether it is set."""
    rows = len(callback.values)
    if rows == 0:
        return
    callback.call.mode = mode
    for i in range(rows):
        callback.needed[i] = 1
    if mode != VALUES and len(callback.marks) > 0:
        for j in range(callback.jacobian.shape[1]):
            for i in range(rows):
                constant = callback.marks[j * rows + i] == Mark.CONSTANT
                if constant or not callback.call.complete:
                    callback.jacobian[i, j] = callback.best_jacobian[i, j] if constant else UNSET


@kernel
def ask_at_point(evaluator: Evaluator, mode: int) -> int:
    """Ask for the values and derivatives of a complete function, and for `mode` of any other."""
    for callback in evaluator.callbacks:
        ask(callback, BOTH if callback.call.complete else mode)
    return Pause.EVALUATE


@kernel
def keep_point(evaluator: Evaluator) -> None:
    """Keep the answers to `ask_at_point` as those of the best point."""
    for callback in evaluator.callbacks:
        copy(callback.best_values, callback.values)
        if callback.call.complete:
            copy_matrix(callback.best_jacobian, callback.jacobian, len(callback.values))


@kernel
def keep_supplied_derivatives(callback: Callback) -> None:
    """Keep the derivatives that an incomplete function has set, and mark the others as missing."""
    rows = 0 if callback.call.complete else len(callback.values)
    for j in range(callback.jacobian.shape[1]):
        for i in range(rows):
            element = callback.jacobian[i, j]
            if element == UNSET:
                if callback.marks[j * rows + i] == Mark.SUPPLIED:
                    callback.marks[j * rows + i] = Mark.MISSING
            elif callback.marks[j * rows + i] != Mark.CONSTANT or element != callback.best_jacobian[i, j]:
                callback.marks[j * rows + i], callback.best_jacobian[i, j] = Mark.SUPPLIED, element


@kernel
def copy_matrix(target: Matrix, source: Matrix, rows: int) -> None:
    """Copy the first rows of a matrix."""
    for j in range(target.shape[1]):
        for i in range(rows):
            target[i, j] = source[i, j]


@kernel
def multiply(a: Matrix, x: Vector, product: Vector) -> None:
    """product = A x, with as many rows of A as the product has."""
    if len(product) > 0:
        fill(product, 0.0)
        add_combination(product, 1.0, a, x)


@kernel
def objective_value(f: Vector, observations: Vector) -> float:
    """F: the only element of f, or  |f - y|^2 / 2."""
    if len(observations) == 0:
        return float(f[0])
    squares = 0.0
    for i in range(len(f)):
        squares += (f[i] - observations[i]) * (f[i] - observations[i])
    return 0.5 * float(squares)


@kernel
def objective_gradient(f: Vector, jacobian: Matrix, observations: Vector, g: Vector) -> None:
    """g: the only row of the Jacobian, or  J'(f - y)."""
    for j in range(len(g)):
        total = jacobian[0, j] if len(observations) == 0 else 0.0
        for i in range(len(observations)):
            total += (f[i] - observations[i]) * jacobian[i, j]
        g[j] = total


@kernel
def note(remark: Remark, callback: int, row: int, column: int, supplied: float, estimate: float) -> None:
    """Fill in a remark."""
    remark.callback, remark.row, remark.column = callback, row, column
    remark.supplied, remark.estimate, remark.noted = supplied, estimate, True


@kernel
def is_finite(k: int, values: Vector, jacobian: Matrix, columns: int, remark: Remark) -> bool:
    """Whether the values of callback k and some columns of its Jacobian are finite. If not, which is not."""
    for i in range(len(values)):
        if not abs(values[i]) < LARGEST:
            note(remark, k, i, VALUE, values[i], 0.0)
            return False
    for j in range(columns):
        for i in range(len(values)):
            if not abs(jacobian[i, j]) < LARGEST:
                note(remark, k, i, j, jacobian[i, j], 0.0)
                return False
    return True


@kernel
def are_answers_finite(evaluator: Evaluator, remark: Remark) -> bool:
    """Whether all the answers to `ask_at_point` are finite."""
    for k in range(2):
        callback = evaluator.callbacks[k]
        columns = len(evaluator.x) if callback.call.complete else 0
        if not is_finite(k, callback.values, callback.jacobian, columns, remark):
            return False
    return True
