"""Room for L and D, and the place in it of every entry and of each product of a thin column."""

from typing import NamedTuple

import numpy as np

from nag_e04.guarded.ldl.ordering import NONE, Symmetric
from nag_e04.guarded.ldl.tree import WIDEST, Plan, Tree
from nag_e04.jit import Int32Vector, IntVector, Vector, entry, inlined, kernel, select

TILE = 8
"""The rows that `blocks.py` takes at a time. It may read this far beyond the end of a block."""


class Factors(NamedTuple):
    """L and D. Supernode s has the columns from first[s] and the rows listed from row_start[s], its own
    columns first. Its block, height[s] rows by columns, begins at value_start[s]."""

    tree: Tree
    thin: int
    """The number of thin columns."""
    first: IntVector
    height: IntVector
    row_start: IntVector
    value_start: IntVector
    rows: Int32Vector
    values: Vector
    places: IntVector
    """Where in `values` each of `entries` belongs."""
    entries: Vector
    """Those of K below the diagonal."""
    targets: Int32Vector
    """Where in `values` the product of each pair of entries of a thin column belongs."""
    pivots: Vector
    inverses: Vector
    """The reciprocals of the pivots. Both are zero for an unknown that is left out."""
    permuted: Vector
    scratch: Vector


def allocate(matrix: Symmetric, plan: Plan) -> Factors:
    """The factors, not yet computed. They take the plan's arrays over."""
    size, entries, count = len(plan.tree.order), len(matrix.indices) // 2, plan.supernodes
    factors = Factors(
        plan.tree,
        plan.thin,
        plan.first[: count + 1],
        np.zeros(count, np.int64),
        plan.row_start,
        plan.value_start,
        np.empty(plan.row_start[count], np.int32),
        np.zeros(plan.value_start[count] + TILE),
        np.empty(entries, np.int64),
        np.empty(entries),
        np.empty(plan.pairs, np.int32),
        np.empty(size),
        np.empty(size),
        np.empty(size),
        np.empty(size + (min(size, WIDEST) + 2 * TILE) ** 2),
    )
    select(lay_out, 10 * (size + entries + plan.pairs))(matrix, factors)
    return factors


@entry
def lay_out(matrix: Symmetric, factors: Factors) -> None:
    """List the rows of each supernode, and find the place of each entry of K."""
    tree, first, height = factors.tree, factors.first, factors.height
    for i in range(len(tree.order)):
        own = tree.supernode[i]
        tree.mark[own] = i
        factors.rows[factors.row_start[own] + height[own]] = i
        height[own] += 1
        for k in range(matrix.start[tree.order[i]], matrix.start[tree.order[i] + 1]):
            s = tree.supernode[tree.position[matrix.indices[k]]]
            while s < own and tree.mark[s] != i:
                tree.mark[s] = i
                factors.rows[factors.row_start[s] + height[s]] = i
                height[s] += 1
                s = tree.supernode[tree.parent[first[s + 1] - 1]]
    _find_places(matrix, factors)


@kernel
def _find_places(matrix: Symmetric, factors: Factors) -> None:
    """Fill `value_start`, `places`, `entries` and `targets`."""
    tree, first, height, rows = factors.tree, factors.first, factors.height, factors.rows
    waiting, link, done, placed, pairs = tree.parent, tree.lengths, tree.mark, 0, 0
    next_pair = factors.tree.cursor
    for s in range(len(first) - 1):
        waiting[s] = NONE
    for s in range(len(first) - 1):
        factors.value_start[s + 1] = factors.value_start[s] + height[s] * (first[s + 1] - first[s])
        for r in range(height[s]):
            tree.spare[factors.rows[factors.row_start[s] + r]] = r
        for j in range(first[s], first[s + 1]):
            column = factors.value_start[s] + (j - first[s]) * height[s]
            for k in range(matrix.start[tree.order[j]], matrix.start[tree.order[j] + 1]):
                i = tree.position[matrix.indices[k]]
                if i > j:
                    factors.places[placed], factors.entries[placed] = column + tree.spare[i], matrix.value[k]
                    placed += 1
        source = waiting[s]
        while source != NONE:
            following, end = link[source], factors.row_start[source + 1]
            for c in range(factors.row_start[source] + done[source], end):
                if rows[c] >= first[s + 1]:
                    break
                for r in range(c, end):
                    place = factors.value_start[s] + tree.spare[rows[c]] * height[s] + tree.spare[rows[r]]
                    factors.targets[next_pair[source] + r - c] = place
                next_pair[source], done[source] = next_pair[source] + end - c, done[source] + 1
            enlist(factors, source)
            source = following
        if s < factors.thin:
            next_pair[s], done[s], pairs = pairs, 1, pairs + height[s] * (height[s] - 1) // 2
            enlist(factors, s)


@inlined
def enlist(factors: Factors, s: int) -> None:
    """Put a supernode, `mark[s]` of whose rows are done with, on the list of the next one that it updates.

    Once the tree has served its purpose, `parent` holds the heads of these lists and `lengths` their links.
    """
    waiting, link, done = factors.tree.parent, factors.tree.lengths, factors.tree.mark
    if done[s] < factors.height[s]:
        target = factors.tree.supernode[factors.rows[factors.row_start[s] + done[s]]]
        link[s], waiting[target] = waiting[target], s
