"""Where the nonzeros of L lie.

The *parent* of a column is the row of its first entry below the diagonal; the rest of its rows are among
its parent's. Neighbouring columns with nearly the same rows are stored together as a dense block, a
*supernode*, so that most of the arithmetic is products of dense matrices. *Thin* columns come first and
stand alone; the place of each of their few products is worked out beforehand.
"""

from typing import NamedTuple

import numpy as np

from nag_e04.guarded.ldl.ordering import NONE, Symmetric
from nag_e04.jit import Int32Vector, IntVector, Vector, entry, inlined, kernel, select

WIDEST = 96
"""The most columns in a supernode. Its square should fit the processor's fastest caches."""
TILE = 8
"""The rows that `blocks.py` takes at a time. It may read this far beyond the end of a block."""
_THIN, _THIN_IF_LONELY = 7, 32
"""A column with no more entries than the first gains nothing from being in a block. Nor does one with no more
than the second, if its parent has twice as many."""


class Tree(NamedTuple):
    """The columns of L. The last five arrays are scratch, here and in the factorization."""

    order: IntVector
    """The node of K that each column stands for."""
    position: IntVector
    """The inverse of `order`."""
    supernode: IntVector
    parent: IntVector
    count: IntVector
    """The entries of each column below the diagonal."""
    mark: IntVector
    spare: IntVector
    cursor: IntVector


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


def analyse(matrix: Symmetric, order: IntVector, work: float) -> Factors:
    """Room for the factors of a matrix, in an order that is equivalent to the given one."""
    size, entries = len(order), int(matrix.start[-1]) // 2
    tree = Tree(order, *np.empty((7, size), np.int64))
    first, height, row_start, value_start = np.zeros((4, size + 1), np.int64)
    count, thin, pairs = select(find_supernodes, work)(matrix, tree, first, row_start, value_start)
    factors = Factors(
        tree,
        thin,
        first[: count + 1],
        height,
        row_start,
        value_start,
        np.empty(row_start[count], np.int32),
        np.zeros(value_start[count] + TILE),
        np.empty(entries, np.int64),
        np.empty(entries),
        np.empty(pairs, np.int32),
        np.empty(size),
        np.empty(size),
        np.empty(size),
        np.empty(size + (min(size, WIDEST) + 2 * TILE) ** 2),
    )
    select(lay_out, work)(matrix, factors)
    return factors


@entry
def find_supernodes(
    matrix: Symmetric, tree: Tree, first: IntVector, row_start: IntVector, value_start: IntVector
) -> tuple[int, int, int]:
    """Reorder and group the columns, and bound the room that each group needs.

    Returns the numbers of supernodes, of thin columns, and of the pairs of entries in those.
    """
    _grow_tree(matrix, tree)
    thin = _gather_subtrees(tree)
    parent, count = tree.parent, tree.count
    s, j, pairs = 0, 0, 0
    while j < len(parent):
        width, below, nonzeros = 1, count[j], count[j] + 1
        pairs += below * (below + 1) // 2 if j < thin else 0
        while thin <= j and j + width < len(parent) and width < WIDEST:
            k = j + width
            if parent[k - 1] == k:
                rows = count[k]
            elif parent[k - 1] == parent[k] != NONE:
                rows = min(count[parent[k]] + 1, below + count[k])
            else:
                break
            if not _pays(width + 1, rows, nonzeros + count[k] + 1, count[k] - count[k - 1]):
                break
            width, below, nonzeros = width + 1, rows, nonzeros + count[k] + 1
        for k in range(j, j + width):
            tree.supernode[k] = s
        j += width
        first[s + 1], row_start[s + 1] = j, row_start[s] + width + below
        value_start[s + 1] = value_start[s] + width * (width + below)
        s += 1
    return s, thin, pairs


@kernel
def _pays(width: int, below: int, nonzeros: int, growth: int) -> bool:
    """Whether a block is worth the zeros that it stores. The wider it is, the less another column gains."""
    stored = width * (width + 1) // 2 + width * below
    return stored <= nonzeros * (1.05 + 6.0 / (width + 2)) and growth * width <= 4 * below


@kernel
def _grow_tree(matrix: Symmetric, tree: Tree) -> None:
    """Row i of L has an entry in every column on the paths from the entries of row i of K up to i."""
    parent, mark = tree.parent, tree.mark
    for i in range(len(parent)):
        tree.position[tree.order[i]] = i
    for i in range(len(parent)):
        parent[i], mark[i], tree.count[i] = NONE, i, 0
        for k in range(matrix.start[tree.order[i]], matrix.start[tree.order[i] + 1]):
            j = tree.position[matrix.indices[k]]
            while j < i and mark[j] != i:
                mark[j] = i
                tree.count[j] += 1
                if parent[j] == NONE:
                    parent[j] = i
                j = parent[j]


@kernel
def _gather_subtrees(tree: Tree) -> int:
    """Renumber: the thin columns, whose number is returned; then the rest, each after its children."""
    parent, sizes, new = tree.parent, tree.mark, tree.spare
    thin, end = 0, len(parent)
    for j in range(len(parent)):
        sizes[j] = 0
    for j in range(len(parent)):
        most = _THIN if parent[j] == NONE else min(max(tree.count[parent[j]] // 2, _THIN), _THIN_IF_LONELY)
        if sizes[j] == 0 and tree.count[j] <= most:
            new[j] = thin
            thin += 1
        else:
            sizes[j] += 1
            if parent[j] != NONE:
                sizes[parent[j]] += sizes[j]
    for j in range(len(parent) - 1, -1, -1):  # a placed column keeps in `sizes` the end of the room below it
        if sizes[j] > 0:
            if parent[j] == NONE:
                new[j], end = end - 1, end - sizes[j]
            else:
                new[j] = sizes[parent[j]] - 1
                sizes[parent[j]] -= sizes[j]
            sizes[j] = new[j]
    for j in range(len(parent)):
        tree.position[tree.order[j]] = new[j]
        tree.mark[new[j]] = NONE if parent[j] == NONE else new[parent[j]]
        tree.supernode[new[j]] = tree.count[j]
    for j in range(len(parent)):
        tree.order[tree.position[j]] = j
        parent[j], tree.count[j] = tree.mark[j], tree.supernode[j]
    return thin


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
    waiting, link, done, placed, pairs = tree.parent, tree.count, tree.mark, 0, 0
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

    Once the tree has served its purpose, `parent` holds the heads of these lists and `count` their links.
    """
    waiting, link, done = factors.tree.parent, factors.tree.count, factors.tree.mark
    if done[s] < factors.height[s]:
        target = factors.tree.supernode[factors.rows[factors.row_start[s] + done[s]]]
        link[s], waiting[target] = waiting[target], s
