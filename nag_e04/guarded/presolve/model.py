"""The problem while it shrinks: a matrix whose entries can come and go, and a queue of what has changed.

A *line* is a column j < n or a row n + i, and shares its number with the variable that holds its value.
Entry e has two *nodes*: 2e is linked into its column, and 2e + 1 into its row.
"""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import Bytes, Int32Vector, Record, Vector, inlined, kernel
from nag_e04.sqopt.vectors import Compressed

END = -1
GONE = -1
"""The length of a line that has been removed."""
TOLERANCE = 1e-9
CANCELLED = 1e-12
"""A sum this small beside one of its terms is zero."""


class Program(NamedTuple):
    """Minimize cost'x subject to lower <= (x, Ax) <= upper. An absent bound is infinite; none cross."""

    matrix: Compressed
    cost: Vector
    lower: Vector
    upper: Vector


class Counts(Record):
    """The scalars of a presolve."""

    n: int
    entries: int
    """All that there have ever been."""
    removed: int
    head: int
    waiting: int
    steps: int
    saved: int
    constant: float
    hopeless: bool
    """The problem looks infeasible. Proving that is left to the simplex method."""


class Links(NamedTuple):
    """The matrix, as doubly linked lists."""

    first: Int32Vector
    length: Int32Vector
    after: Int32Vector
    before: Int32Vector
    crossing: Int32Vector
    """For each node, the other line through its entry."""
    value: Vector


class Model(NamedTuple):
    """The problem as it stands."""

    links: Links
    cost: Vector
    lower: Vector
    upper: Vector
    queue: Int32Vector
    flags: Bytes
    counts: Counts


QUEUED, STALE = 1, 2
"""Flags of a line. STALE means that it has changed since its range of values was last found."""


def allocate_model(program: Program, capacity: int) -> Model:
    """A model with no entries yet, and room for `capacity`."""
    lines, nodes = np.zeros((3, len(program.lower)), np.int32), np.empty((3, 2 * capacity), np.int32)
    return Model(
        Links(lines[0], lines[1], nodes[0], nodes[1], nodes[2], np.empty(capacity)),
        program.cost.copy(),
        program.lower.copy(),
        program.upper.copy(),
        lines[2],
        np.zeros(len(program.lower), np.uint8),
        Counts(n=len(program.cost)),
    )


@inlined
def touch(queue: Int32Vector, flags: Bytes, counts: Counts, line: int) -> None:
    """Have a line looked at again."""
    if not flags[line] & QUEUED:
        at = counts.head + counts.waiting
        queue[at - len(queue) if at >= len(queue) else at] = line
        counts.waiting += 1
    flags[line] = QUEUED | STALE


@kernel
def touch_with_crossing(model: Model, line: int) -> None:
    """Have a line looked at again, and all that cross it."""
    touch(model.queue, model.flags, model.counts, line)
    node = model.links.first[line]
    while node != END:
        touch(model.queue, model.flags, model.counts, model.links.crossing[node])
        node = model.links.after[node]


@inlined
def insert(links: Links, e: int, j: int, r: int, value: float) -> None:
    """Make e the entry of column j in the row with line number r."""
    links.value[e] = value
    for half in range(2):
        node, line = 2 * e + half, r if half else j
        following = links.first[line]
        links.after[node], links.before[node], links.crossing[node] = following, END, j if half else r
        if following != END:
            links.before[following] = node
        links.first[line] = node
        links.length[line] += 1


@inlined
def unlink(links: Links, node: int) -> None:
    """Take a node out of its line."""
    line, after, before = links.crossing[node ^ 1], links.after[node], links.before[node]
    if before == END:
        links.first[line] = after
    else:
        links.after[before] = after
    if after != END:
        links.before[after] = before
    links.length[line] -= 1


@kernel
def remove_line(model: Model, line: int) -> None:
    """Remove a row or column with its entries."""
    links = model.links
    node = links.first[line]
    while node != END:
        unlink(links, node ^ 1)
        touch(model.queue, model.flags, model.counts, links.crossing[node])
        node = links.after[node]
    links.first[line], links.length[line] = END, GONE
    model.counts.removed += 1


@kernel
def find(links: Links, j: int, r: int) -> int:
    """The entry where two lines cross, or END."""
    line, other = (j, r) if links.length[j] < links.length[r] else (r, j)
    node: int = links.first[line]
    while node != END and links.crossing[node] != other:
        node = links.after[node]
    return node >> 1


@inlined
def net(old: float, change: float) -> float:
    """old + change, or zero if that is only rounding error."""
    return 0.0 if abs(old + change) < CANCELLED * abs(old) else old + change


@kernel
def add_to_entry(links: Links, counts: Counts, j: int, r: int, amount: float) -> None:
    """Change an entry, which may appear or vanish."""
    e = find(links, j, r)
    if e == END:
        insert(links, counts.entries, j, r, amount)
        counts.entries += 1
    else:
        links.value[e] = net(links.value[e], amount)
        if links.value[e] == 0.0:
            unlink(links, 2 * e)
            unlink(links, 2 * e + 1)


@kernel
def load(matrix: Compressed, model: Model) -> None:
    """Link the entries, and queue the rows and then the columns."""
    links, n, lines, e = model.links, model.counts.n, len(model.lower), 0
    for line in range(lines):
        links.first[line] = END
        touch(model.queue, model.flags, model.counts, line + n if line + n < lines else line + n - lines)
    for j in range(n - 1, -1, -1):
        for k in range(matrix.start[j + 1] - 1, matrix.start[j] - 1, -1):
            if matrix.value[k] != 0.0:
                insert(links, e, j, n + matrix.indices[k], matrix.value[k])
                e += 1
    model.counts.entries = e
