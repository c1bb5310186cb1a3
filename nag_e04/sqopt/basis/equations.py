"""Steps that every kind of iteration shares: basic values, multipliers, directions and exchanges."""

import math

from nag_e04.jit import Bytes, IntVector, Vector, entry, kernel
from nag_e04.machine import EPS
from nag_e04.sqopt.basis.state import Basis, Direction, Model, Progress, state_on_bound, violated_side
from nag_e04.sqopt.lu.solves import solve, solve_transposed
from nag_e04.sqopt.lu.storage import Factors
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.vectors import Compressed, SparseVector, line_dot, list_nonzeros, multiply

_REFINEMENTS = 2


@entry
def row_residual(matrix: Compressed, x: Vector, residual: SparseVector) -> float:
    """residual = Ax - s. Returns its largest element over 1 + the largest variable; infinity for a NaN."""
    multiply(matrix, x, residual.value)
    list_nonzeros(residual)
    largest, size = 0.0, 0.0
    for i in range(len(residual.value)):
        largest = max(largest, abs(residual.value[i]))
    for j in range(len(x)):
        if not abs(x[j]) < math.inf:
            return math.inf
        size = max(size, abs(x[j]))
    return largest / (1.0 + size)


@kernel
def correct_basics(basis: Basis, lu: Factors, residual: SparseVector) -> None:
    """Change the basic variables so as to cancel a residual of Ax - s, which this overwrites."""
    solve(lu, residual, False)
    for k in range(residual.fill.count):
        i = residual.indices[k]
        basis.x[basis.basic[i]] -= residual.value[i]


@entry
def compute_basics(matrix: Compressed, basis: Basis, lu: Factors, scratch: SparseVector) -> float:
    """Solve Ax - s = 0 for the basic variables, with iterative refinement. Returns the `row_residual`."""
    for i in range(len(basis.basic)):
        basis.x[basis.basic[i]] = 0.0
    usual = scratch.fill.usual
    error = row_residual(matrix, basis.x, scratch)
    for _ in range(1 + _REFINEMENTS):
        correct_basics(basis, lu, scratch)
        error = row_residual(matrix, basis.x, scratch)
        if error <= 4.0 * EPS:
            break
    scratch.fill.usual = usual
    return error


@kernel
def measure_violations(
    model: Model, basis: Basis, tolerance: float, gradient: Vector, progress: Progress
) -> None:
    """Set ninf and sinf, and put the gradient of sinf for the basic variables, by row, into `gradient`."""
    ninf, sinf = 0, 0.0
    for i in range(len(basis.basic)):
        j = basis.basic[i]
        side = violated_side(basis.x[j], model.lower[j], model.upper[j], tolerance)
        gradient[i] = side
        if side != 0:
            ninf += 1
            sinf += max(basis.x[j] - model.upper[j], model.lower[j] - basis.x[j])
    progress.ninf, progress.sinf = ninf, sinf


@kernel
def solve_multipliers(lu: Factors, pi: SparseVector) -> float:
    """Solve B'pi = g_B, given g_B in pi.value. Returns max(1, sum|pi|/sqrt(m))."""
    list_nonzeros(pi)
    solve_transposed(lu, pi, -1)
    total = 0.0
    for k in range(pi.fill.count):
        total += abs(pi.value[pi.indices[k]])
    return max(1.0, total / math.sqrt(max(1, len(lu.diagonal))))


@kernel
def compute_multipliers(basis: Basis, lu: Factors, gradient: Vector, pi: SparseVector) -> float:
    """`solve_multipliers` for the gradient of all n + m variables."""
    for i in range(len(basis.basic)):
        pi.value[i] = gradient[basis.basic[i]]
    return solve_multipliers(lu, pi)


@entry
def compute_reduced_costs(
    matrix: Compressed, basis: Basis, lu: Factors, gradient: Vector, pi: SparseVector, reduced: Vector
) -> float:
    """reduced = g - (A, -I)'pi. Returns the size of pi."""
    pi_norm = compute_multipliers(basis, lu, gradient, pi)
    for j in range(len(reduced)):
        reduced[j] = gradient[j] - line_dot(matrix, j, pi.value)
    return pi_norm


@kernel
def set_basic_rates(basis: Basis, column: SparseVector, sign: float, direction: Direction) -> int:
    """Start a direction with p_B = -sign * column, which keeps Ax - s = 0. Returns its length so far."""
    for k in range(column.fill.count):
        i = column.indices[k]
        direction.variable[k], direction.rate[k] = basis.basic[i], -sign * column.value[i]
    return column.fill.count


@kernel
def set_edge(basis: Basis, column: SparseVector, q: int, sign: float, direction: Direction) -> int:
    """The direction in which nonbasic variable q alone moves, given column = B^-1 a_q. Returns its length."""
    count = set_basic_rates(basis, column, sign, direction)
    direction.variable[count], direction.rate[count] = q, sign
    return count + 1


@kernel
def take_step(x: Vector, direction: Direction, step: float, progress: Progress) -> None:
    """x += step * direction, which completes an iteration."""
    for k in range(progress.moving):
        x[direction.variable[k]] += step * direction.rate[k]
    progress.step = step
    progress.itn += 1


@entry
def hold_at_values(variables: IntVector, lower: Vector, upper: Vector, x: Vector, state: Bytes) -> None:
    """Move each variable inside its bounds, and give it the nonbasic state that fits."""
    for k in range(len(variables)):
        j = variables[k]
        x[j] = min(max(x[j] if abs(x[j]) < math.inf else 0.0, lower[j]), upper[j])
        if lower[j] < x[j] < upper[j]:
            state[j] = State.BETWEEN
        else:
            state[j] = state_on_bound(lower[j], upper[j], x[j] == upper[j])


@entry
def return_to_bounds(lower: Vector, upper: Vector, x: Vector, state: Bytes) -> int:
    """Put each variable that is held on a bound exactly there. Returns how many moved."""
    moved = 0
    for j in range(len(x)):
        if state[j] <= State.UPPER or state[j] == State.FIXED:
            bound = upper[j] if state[j] == State.UPPER else lower[j]
            moved += x[j] != bound
            x[j] = bound
    return moved
