"""Where the factors live.

After t updates, B = L E_1^-1 ... E_t^-1 U, where each E differs from the identity in one row. Nothing is
ever permuted in memory. The basis is reordered so that column i of B has its pivot in row i; each triangle
then only needs to know the order in which a solve visits the pivots.
"""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import Int32Vector, IntVector, Record, Vector, inlined, kernel
from nag_e04.sqopt.vectors import Compressed, SparseVector, sparse_vector

ELBOW_ROOM = 4
"""Free places left after a line that may grow."""


class Lines(NamedTuple):
    """Rows or columns that can shrink and grow. Line i fills start[i]:end[i] and may reach limit[i].

    The last element of `start` marks the unused tail of the storage. A pattern has no values.
    """

    start: IntVector
    end: IntVector
    limit: IntVector
    indices: Int32Vector
    value: Vector


class Triangle(NamedTuple):
    """The off-diagonal part of a triangular matrix. A solve visits order[0], order[1], ...

    `rank` is the inverse of `order`. A slot that holds no pivot holds m.
    """

    lines: Lines
    order: Int32Vector
    rank: Int32Vector


class Sizes(Record):
    """How much the factors hold now."""

    updates: int
    len_l: int
    """The entries of L and of the updates E."""
    len_u: int
    """The entries of U, its diagonal among them."""


class Factors(NamedTuple):
    """L and U, each by columns (for solves with B) and by rows (for solves with B')."""

    l_columns: Triangle
    l_rows: Triangle
    u_columns: Triangle
    u_rows: Triangle
    diagonal: Vector
    etas: Compressed
    """Line t holds the multipliers of E_t, which belong in row eta_row[t]."""
    eta_row: IntVector
    spike: SparseVector
    """The entering column after L and the E, but before U: the next new column of U."""
    pending: IntVector
    """A set of ranks, 32 to a word, that a sparse solve has yet to visit. Empty between solves."""
    sizes: Sizes


def allocate_lines(count: int, capacity: int, pattern: bool = False) -> Lines:
    """Room for `count` lines with `capacity` entries in all."""
    start, end, limit = np.zeros((3, count + 1), np.int64)
    return Lines(start, end, limit, np.empty(capacity, np.int32), np.empty(0 if pattern else capacity))


def allocate_factors(m: int, capacity: int, most_updates: int) -> Factors:
    """Room for factors of order m with `capacity` entries in each triangle."""

    def triangle(slots: int) -> Triangle:
        return Triangle(allocate_lines(m, capacity), np.empty(slots, np.int32), np.empty(m, np.int32))

    slots = m + most_updates
    return Factors(
        triangle(m),
        triangle(m),
        triangle(slots),
        triangle(slots),
        np.empty(m),
        Compressed(np.zeros(most_updates + 2, np.int64), np.empty(capacity, np.int32), np.empty(capacity)),
        np.empty(most_updates + 1, np.int64),
        sparse_vector(m),
        np.zeros(slots // 32 + 1, np.int64),
        Sizes(),
    )


@kernel
def lay_out(lines: Lines, room: int) -> None:
    """Make every line empty, with space for the number of entries now in `end` and `room` more."""
    tail = 0
    for i in range(len(lines.start) - 1):
        lines.start[i] = tail
        tail += lines.end[i] + room
        lines.end[i] = lines.start[i]
        lines.limit[i] = tail
    lines.start[len(lines.start) - 1] = tail


@kernel
def move_to_tail(lines: Lines, i: int, extra: int) -> bool:
    """Move line i to where it can take `extra` more entries. False if the storage is full."""
    last = len(lines.start) - 1
    old, new, length = lines.start[i], lines.start[last], lines.end[i] - lines.start[i]
    limit = new + length + extra + length // 2 + ELBOW_ROOM
    if limit > len(lines.indices):
        return False
    for k in range(length):
        lines.indices[new + k] = lines.indices[old + k]
    if len(lines.value) > 0:
        for k in range(length):
            lines.value[new + k] = lines.value[old + k]
    lines.start[i], lines.end[i], lines.limit[i] = new, new + length, limit
    lines.start[last] = limit
    return True


@inlined
def make_room(lines: Lines, i: int, extra: int) -> bool:
    """See that line i can take `extra` more entries. False if the storage is full."""
    return bool(lines.end[i] + extra <= lines.limit[i]) or move_to_tail(lines, i, extra)


@inlined
def append(lines: Lines, i: int, index: int, value: float) -> None:
    """Add an entry to line i, which must have room."""
    k = lines.end[i]
    lines.indices[k] = index
    if len(lines.value) > 0:
        lines.value[k] = value
    lines.end[i] = k + 1


@inlined
def find(lines: Lines, i: int, index: int) -> int:
    """The place of an entry that line i is known to have."""
    k: int = lines.start[i]
    while lines.indices[k] != index:
        k += 1
    return k


@inlined
def remove(lines: Lines, i: int, k: int) -> None:
    """Take the entry at place k out of line i."""
    last = lines.end[i] - 1
    lines.indices[k] = lines.indices[last]
    if len(lines.value) > 0:
        lines.value[k] = lines.value[last]
    lines.end[i] = last
