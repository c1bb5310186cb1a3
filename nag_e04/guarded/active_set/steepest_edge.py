"""Projected steepest-edge pricing (Forrest and Goldfarb), with reduced costs that are updated.

The edge of a nonbasic variable j is the direction in which it alone moves. Its *weight* is the squared
length of that edge, counting only the variables of a reference set. The best edge has the largest
d_j^2 / weight_j: the objective falls fastest for the distance travelled.
"""

from typing import NamedTuple

from nag_e04.jit import Bytes, Vector, inlined, kernel
from nag_e04.sqopt.basis.state import Basis, gain, is_movable
from nag_e04.sqopt.vectors import NEGLIGIBLE, Compressed, SparseVector, add_line, clear, line_dot

BLOCK_BITS = 6
"""Scores are searched in blocks of 2^6."""
_LEAST_WEIGHT = 1e-6
_BY_ROWS = 0.25
"""A row of the tableau is formed from the rows of A if they hold less than this share of its entries."""


class Edges(NamedTuple):
    """What pricing knows about each variable."""

    reduced_cost: Vector
    weight: Vector
    reference: Vector
    """1 for a member of the reference set, else 0."""
    score: Vector
    """d^2 / weight if the variable can improve the objective, else 0."""
    ceiling: Vector
    """For each block, a number that none of its scores exceeds."""


@inlined
def rescore(edges: Edges, state: int, j: int, tolerance: float) -> None:
    """Bring the score of variable j up to date."""
    slope = gain(state, edges.reduced_cost[j])
    score = slope * slope / edges.weight[j] if slope > tolerance else 0.0
    edges.score[j] = score
    edges.ceiling[j >> BLOCK_BITS] = max(edges.ceiling[j >> BLOCK_BITS], score)


@kernel
def steepest(edges: Edges) -> int:
    """The variable with the highest score, or -1. Only blocks that might hold it are searched."""
    best_block, best = -1, 0.0
    for block in range(len(edges.ceiling)):
        if edges.ceiling[block] > best:
            scores = edges.score[block << BLOCK_BITS : (block + 1) << BLOCK_BITS]
            a = b = c = d = 0.0
            for k in range(0, 1 << BLOCK_BITS, 4):
                a, b, c, d = (
                    max(a, scores[k]),
                    max(b, scores[k + 1]),
                    max(c, scores[k + 2]),
                    max(d, scores[k + 3]),
                )
            highest = max(a, b, c, d)
            edges.ceiling[block] = highest
            if highest > best:
                best_block, best = block, highest
    if best_block < 0:
        return -1
    q = best_block << BLOCK_BITS
    while edges.score[q] != best:
        q += 1
    return q


@kernel
def measure_edge(
    edges: Edges, basis: Basis, gradient: Vector, q: int, column: SparseVector, part: SparseVector
) -> float:
    """Recompute the reduced cost and weight of q from column = B^-1 a_q.

    `part` receives the elements of the column that belong to the reference set. Returns the size of the
    terms that make up the reduced cost.
    """
    clear(part)
    reduced_cost, size, weight, count = gradient[q], abs(gradient[q]), edges.reference[q], 0
    for k in range(column.fill.count):
        i = column.indices[k]
        j = basis.basic[i]
        term, counted = gradient[j] * column.value[i], edges.reference[j] * column.value[i]
        reduced_cost -= term
        size += abs(term)
        weight += counted * counted
        part.value[i], part.indices[count] = counted, i
        count += counted != 0.0
    part.fill.count = count
    edges.reduced_cost[q], edges.weight[q] = reduced_cost, max(weight, _LEAST_WEIGHT)
    return float(size)


@inlined
def update_edge(
    edges: Edges, j: int, ratio: float, overlap: float, entering: tuple[float, float, float]
) -> None:
    """Edge j loses `ratio` times the entering edge, with which its inner product is `overlap`."""
    reduced_cost, weight, reference = entering
    edges.reduced_cost[j] -= ratio * reduced_cost
    least = max(edges.reference[j] + reference * ratio * ratio, _LEAST_WEIGHT)
    edges.weight[j] = max(edges.weight[j] + ratio * (ratio * weight - 2.0 * overlap), least)


@kernel
def is_worth_using_rows(by_rows: Compressed, y: SparseVector) -> bool:
    """Whether y'A is cheaper as a sum of rows than as a product with each column."""
    entries = 0
    for k in range(y.fill.count):
        entries += by_rows.start[y.indices[k] + 1] - by_rows.start[y.indices[k]]
    return entries < _BY_ROWS * len(by_rows.value)


@kernel
def sum_rows(by_rows: Compressed, y: SparseVector, total: SparseVector) -> None:
    """total = y'(A, -I). The caller zeroes each element as it uses it."""
    total.fill.count = 0
    for k in range(y.fill.count):
        add_line(total, by_rows, y.indices[k], y.value[y.indices[k]])


@kernel
def update_edges(
    matrix: Compressed, by_rows: Compressed, state: Bytes, edges: Edges, q: int, leaving: int, pivot: float,
    row: SparseVector, overlaps: Vector, tableau_row: SparseVector, tolerance: float,
) -> None:  # fmt: skip
    """Update every edge for the exchange of q and `leaving`, which `state` must both show as basic.

    `row` is the pivot row of B^-1, and `overlaps` is B'^-1 times the reference part of B^-1 a_q.
    """
    entering, inverse = (edges.reduced_cost[q], edges.weight[q], edges.reference[q]), 1.0 / pivot
    if is_worth_using_rows(by_rows, row):
        sum_rows(by_rows, row, tableau_row)
        for k in range(tableau_row.fill.count):
            j = tableau_row.indices[k]
            element, tableau_row.value[j] = tableau_row.value[j], 0.0
            if is_movable(state[j]) and abs(element) > NEGLIGIBLE:
                update_edge(edges, j, element * inverse, line_dot(matrix, j, overlaps), entering)
                rescore(edges, state[j], j, tolerance)
    else:
        for j in range(len(state)):
            if is_movable(state[j]):
                element, overlap = 0.0, 0.0
                for k in range(matrix.start[j], matrix.start[j + 1]):
                    element += matrix.value[k] * row.value[matrix.indices[k]]
                    overlap += matrix.value[k] * overlaps[matrix.indices[k]]
                update_edge(edges, j, element * inverse, overlap, entering)
                rescore(edges, state[j], j, tolerance)
    edges.reduced_cost[leaving] = -entering[0] * inverse
    edges.weight[leaving] = max(entering[1] * inverse * inverse, _LEAST_WEIGHT)
    edges.score[q] = 0.0


@kernel
def change_costs(
    matrix: Compressed, by_rows: Compressed, state: Bytes, edges: Edges, pi_change: SparseVector,
    scratch: SparseVector, tolerance: float,
) -> None:  # fmt: skip
    """Update the reduced costs for a change in pi."""
    if is_worth_using_rows(by_rows, pi_change):
        sum_rows(by_rows, pi_change, scratch)
        for k in range(scratch.fill.count):
            j = scratch.indices[k]
            edges.reduced_cost[j] -= scratch.value[j]
            scratch.value[j] = 0.0
            rescore(edges, state[j], j, tolerance)
    else:
        for j in range(len(state)):
            if is_movable(state[j]):
                edges.reduced_cost[j] -= line_dot(matrix, j, pi_change.value)
                rescore(edges, state[j], j, tolerance)
