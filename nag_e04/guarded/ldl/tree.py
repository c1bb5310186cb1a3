"""The shape of L, and so what a factorization will cost.

The *parent* of a column is the row of its first entry below the diagonal; the rest of its rows are among
its parent's. Neighbouring columns with nearly the same rows are stored together as a dense block, a
*supernode*, so that most of the arithmetic is products of dense matrices. *Thin* columns come first and
stand alone.
"""

import math
from typing import NamedTuple

import numpy as np

from nag_e04.guarded.ldl.ordering import NONE, Symmetric, minimum_degree
from nag_e04.jit import IntVector, entry, kernel, select

WIDEST = 96
"""The most columns in a supernode. Its square should fit the processor's fastest caches."""
_THIN, _THIN_IF_LONELY = 7, 32
"""A column with no more entries than the first gains nothing from being in a block. Nor does one with no more
than the second, if its parent has twice as many."""
_MOST_ENTRIES = 5e8
_BUSY = 48
"""A node with fewer neighbours than this never delays the ordering much."""


class Tree(NamedTuple):
    """The columns of L. The last five arrays are scratch, here and in the factorization."""

    order: IntVector
    """The node of K that each column stands for."""
    position: IntVector
    """The inverse of `order`."""
    supernode: IntVector
    parent: IntVector
    lengths: IntVector
    """The entries of each column below the diagonal."""
    mark: IntVector
    spare: IntVector
    cursor: IntVector


class Plan(NamedTuple):
    """An order of elimination with its supernodes. The three vectors are as in `Factors`."""

    tree: Tree
    first: IntVector
    row_start: IntVector
    value_start: IntVector
    supernodes: int
    thin: int
    pairs: int
    """Of entries, within the thin columns."""
    entries: float
    products: float
    """The multiplications of one factorization."""


def make_plan(matrix: Symmetric) -> Plan | None:
    """None if L would be too large.

    The ordering takes a time that grows as the squares of the nodes' degrees. So if a few nodes are much
    busier than the rest, they are first simply put last. That stands if it costs less than a better order.
    """
    size, entries = len(matrix.start) - 1, len(matrix.indices)
    crowded, busy = max(16, int(10 * math.sqrt(size))), max(_BUSY, 2 * entries // size)
    if entries > _BUSY**2 and busy < crowded:
        degrees = np.diff(matrix.start)
        degrees = degrees[degrees > busy]
        delay = float(np.square(degrees[degrees <= crowded]).sum())
        if delay > max(20 * entries, len(degrees) ** 3 / 12):
            hasty = _plan(matrix, busy)
            if hasty is not None and hasty.products <= 2 * delay:
                return hasty
    return _plan(matrix, crowded)


def _plan(matrix: Symmetric, crowded: int) -> Plan | None:
    order, entries = minimum_degree(matrix, crowded)
    if entries > _MOST_ENTRIES:
        return None
    tree = Tree(order, *np.empty((7, len(order)), np.int64))
    first, row_start, value_start = np.zeros((3, len(order) + 1), np.int64)
    run = select(find_supernodes, 10 * (len(order) + len(matrix.indices) + entries))
    plan = Plan(tree, first, row_start, value_start, *run(matrix, tree, first, row_start, value_start))
    return plan if plan.entries <= _MOST_ENTRIES else None


@entry
def find_supernodes(
    matrix: Symmetric, tree: Tree, first: IntVector, row_start: IntVector, value_start: IntVector
) -> tuple[int, int, int, float, float]:
    """Reorder and group the columns, and bound the room that each group needs.

    Returns the numbers that a `Plan` ends with.
    """
    _grow_tree(matrix, tree)
    thin = _gather_subtrees(tree)
    parent, count = tree.parent, tree.lengths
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
    entries = products = 0.0
    for j in range(len(count)):
        entries, products = entries + count[j], products + 0.5 * count[j] * count[j]
    return s, thin, pairs, entries, products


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
        parent[i], mark[i], tree.lengths[i] = NONE, i, 0
        for k in range(matrix.start[tree.order[i]], matrix.start[tree.order[i] + 1]):
            j = tree.position[matrix.indices[k]]
            while j < i and mark[j] != i:
                mark[j] = i
                tree.lengths[j] += 1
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
        most = _THIN if parent[j] == NONE else min(max(tree.lengths[parent[j]] // 2, _THIN), _THIN_IF_LONELY)
        if sizes[j] == 0 and tree.lengths[j] <= most:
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
        tree.supernode[new[j]] = tree.lengths[j]
    for j in range(len(parent)):
        tree.order[tree.position[j]] = j
        parent[j], tree.lengths[j] = tree.mark[j], tree.supernode[j]
    return thin
