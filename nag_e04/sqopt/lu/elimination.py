"""The record of a Gaussian elimination, which its three stages fill in turn.

A *column* here is a position in the basis as it was handed in.
"""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import Int32Vector, IntVector, Record, Vector, inlined

UNPIVOTED = -1
DEPENDENT = -2
"""Marks a column that has no acceptable pivot left."""


class Thresholds(NamedTuple):
    """What makes a pivot acceptable."""

    multiplier: float
    """The largest multiplier allowed in L."""
    singleton_multiplier: float
    """The same for a pivot alone in its row, which changes no other entry."""
    singularity: float
    density: float
    """The share of nonzeros at which the rest is treated as a dense matrix."""


class Tally(Record):
    """Running totals of an elimination."""

    pivots: int
    len_l: int
    len_u: int
    column_singletons: int
    row_singletons: int
    dense: int
    merit: int
    """The sum of the Markowitz counts of the pivots."""
    work: int
    """A rough count of operations."""


class Entries(NamedTuple):
    """Matrix entries in the order in which they were found."""

    row: Int32Vector
    column: Int32Vector
    value: Vector


class Elimination(NamedTuple):
    """The pivots so far, and the off-diagonal entries of L and U."""

    sequence: IntVector
    """The pivot rows in order."""
    row_of: IntVector
    """The pivot row of each column, or UNPIVOTED or DEPENDENT."""
    column_of: IntVector
    pivot: Vector
    """By row."""
    floor: Vector
    """By column: a pivot must be larger than this."""
    lower: Entries
    upper: Entries
    tally: Tally


def allocate_elimination(m: int, capacity: int) -> Elimination:
    """Room for m pivots and `capacity` entries in each triangle."""
    lower, upper = (
        Entries(np.empty(capacity, np.int32), np.empty(capacity, np.int32), np.empty(capacity))
        for _ in range(2)
    )
    sequence, row_of, column_of = np.empty((3, m), np.int64)
    return Elimination(sequence, row_of, column_of, np.empty(m), np.empty(m), lower, upper, Tally())


@inlined
def record_pivot(done: Elimination, r: int, c: int, value: float) -> None:
    """Make entry (r, c) the next pivot."""
    done.sequence[done.tally.pivots] = r
    done.tally.pivots += 1
    done.row_of[c], done.column_of[r], done.pivot[r] = r, c, value


@inlined
def record_multiplier(done: Elimination, i: int, c: int, value: float) -> None:
    """Add an entry to L."""
    k = done.tally.len_l
    done.lower.row[k], done.lower.column[k], done.lower.value[k] = i, c, value
    done.tally.len_l = k + 1


@inlined
def record_upper(done: Elimination, i: int, c: int, value: float) -> None:
    """Add an entry to U."""
    k = done.tally.len_u
    done.upper.row[k], done.upper.column[k], done.upper.value[k] = i, c, value
    done.tally.len_u = k + 1


@inlined
def has_room(done: Elimination, extra: int) -> bool:
    """Whether each triangle can take `extra` more entries."""
    return max(done.tally.len_l, done.tally.len_u) + extra <= len(done.lower.value)
