"""Substitution with a triangular matrix, in two ways: following the nonzeros, or sweeping every entry.

Most lines of a factor hold two or three entries, and the processor loses more time on guessing where each
ends than it spends on the arithmetic. So a sweep takes the short lines as one *stream* of entries, with no
branches, ordered so that neighbours do not wait for each other.
"""

from typing import NamedTuple

from nag_e04.guarded.simplex.bits import GROUP, add_bit, is_empty_group, list_nonzeros, lowest_bit
from nag_e04.jit import Int32Vector, IntVector, Record, Vector, inlined, kernel
from nag_e04.sqopt.lu.elimination import Entries
from nag_e04.sqopt.lu.storage import Lines, allocate_lines
from nag_e04.sqopt.vectors import NEGLIGIBLE

_LONG_LINE = 24


class Extent(Record):
    """The size of a triangle, and of its stream."""

    slots: int
    entries: int
    streamed_slots: int
    streamed_entries: int


class Triangle(NamedTuple):
    """L, or the transpose of U: a lower triangular matrix."""

    rows: Lines
    columns: Lines
    reciprocal: Vector
    """Of the diagonal. Empty if that is all ones."""
    stream: Entries
    """The entries of the first rows again."""
    extent: Extent


class Fill(Record):
    """How many nonzeros a vector has, and how many it tends to have after each half of a solve."""

    count: int
    halfway: float
    usual: float


class Sparse(NamedTuple):
    """An array over the slots that is zero except at indices[:fill.count]."""

    value: Vector
    indices: Int32Vector
    fill: Fill


def allocate_triangle(slots: int, reciprocal: Vector, stream: Entries) -> Triangle:
    """Room for as many entries as the stream can hold."""
    capacity = len(stream.value)
    return Triangle(
        allocate_lines(slots, capacity), allocate_lines(slots, capacity), reciprocal, stream, Extent()
    )


@kernel
def form_stream(t: Triangle, clock: IntVector, times: Int32Vector, starts: Int32Vector) -> None:
    """List the entries of the rows up to where they become long. The other arguments are scratch.

    Each entry is due one tick after the last that shares a slot with it, and the stream is in that order.
    """
    rows, stream, slots, gain, best_gain = t.rows, t.stream, t.extent.slots, 0, 0
    for i in range(t.extent.slots - 1, -1, -1):
        clock[i], gain = 0, gain + rows.end[i] - rows.start[i] - _LONG_LINE
        if gain > best_gain:
            slots, best_gain = i, gain
    entries = rows.start[slots]
    for k in range(entries + 1):
        starts[k] = 0
    for i in range(slots):
        for k in range(rows.start[i], rows.end[i]):
            j = rows.indices[k]
            times[k] = due = max(clock[i], clock[j])
            clock[i] = clock[j] = due + 1
            starts[due + 1] += 1
    for k in range(entries):
        starts[k + 1] += starts[k]
    for i in range(slots):
        for k in range(rows.start[i], rows.end[i]):
            at = starts[times[k]]
            starts[times[k]] = at + 1
            stream.row[at], stream.column[at], stream.value[at] = i, rows.indices[k], rows.value[k]
    t.extent.streamed_slots, t.extent.streamed_entries = slots, entries


@inlined
def _subtract_line(lines: Lines, p: int, value: float, y: Vector) -> None:
    for k in range(lines.start[p], lines.end[p]):
        y[lines.indices[k]] -= value * lines.value[k]


@inlined
def _line_times(lines: Lines, p: int, y: Vector) -> float:
    k, end, a, b = lines.start[p], lines.end[p], 0.0, 0.0
    while k + 1 < end:
        a += lines.value[k] * y[lines.indices[k]]
        b += lines.value[k + 1] * y[lines.indices[k + 1]]
        k += 2
    return a + b + (lines.value[k] * y[lines.indices[k]] if k < end else 0.0)


@kernel
def _run_stream(t: Triangle, y: Vector, transposed: bool) -> None:
    stream, scale, count = t.stream, t.reciprocal, t.extent.streamed_entries
    source, target = (stream.row, stream.column) if transposed else (stream.column, stream.row)
    k, stride = (count - 1, -1) if transposed else (0, 1)
    if len(scale) == 0:
        for _ in range(count):
            y[target[k]] -= stream.value[k] * y[source[k]]
            k += stride
    else:
        for _ in range(count):
            y[target[k]] -= stream.value[k] * scale[source[k]] * y[source[k]]
            k += stride
        for i in range(t.extent.streamed_slots):
            y[i] *= scale[i]


@kernel
def _sweep(t: Triangle, v: Sparse, transposed: bool) -> None:
    y, scale, first, slots = v.value, t.reciprocal, t.extent.streamed_slots, t.extent.slots
    if transposed:
        for p in range(slots - 1, first - 1, -1):
            y[p] = value = y[p] * scale[p] if len(scale) > 0 else y[p]
            if abs(value) > NEGLIGIBLE:
                _subtract_line(t.rows, p, value, y)
    _run_stream(t, y, transposed)
    if not transposed:
        for p in range(first, slots):
            value = y[p] - _line_times(t.rows, p, y)
            y[p] = value * scale[p] if len(scale) > 0 else value
    for i in range(slots):
        y[i] = y[i] if abs(y[i]) > NEGLIGIBLE else 0.0
    v.fill.count = list_nonzeros(y, slots, v.indices)


@inlined
def _follow(lines: Lines, scale: Vector, v: Sparse, slots: int, backwards: bool, pending: IntVector) -> int:
    """Visit only the slots that a nonzero reaches. They wait in the set `pending`."""
    y, count, work = v.value, 0, 0
    mirror, groups = 63 if backwards else 0, (slots - 1) // (64 * GROUP) + 1
    for k in range(v.fill.count):
        add_bit(pending, v.indices[k], mirror)
    for step in range(groups):
        group = groups - 1 - step if backwards else step
        if is_empty_group(pending, group):
            continue
        for place in range(GROUP):
            word = GROUP * group + (GROUP - 1 - place if backwards else place)
            while pending[word] != 0:
                bits = pending[word]
                pending[word], p = bits & (bits - 1), 64 * word + (lowest_bit(bits) ^ mirror)
                value = y[p] * scale[p] if len(scale) > 0 else y[p]
                if not abs(value) > NEGLIGIBLE:
                    y[p] = 0.0
                    continue
                y[p], v.indices[count], k = value, p, lines.start[p]
                count, work = count + 1, work + lines.end[p] - k
                while k < lines.end[p]:  # not a `range`, which would be unrolled for lines far longer
                    i = lines.indices[k]
                    y[i] -= value * lines.value[k]
                    add_bit(pending, i, mirror)
                    k += 1
    v.fill.count = count
    return work + groups + 12 * count


@kernel
def substitute(t: Triangle, v: Sparse, transposed: bool, pending: IntVector) -> int:
    """v = T^-1 v, or the same with T', whose result lists its slots in falling order. Returns the work."""
    slots, entries, fill = t.extent.slots, t.extent.entries, v.fill
    expected, work = max(fill.usual if transposed else fill.halfway, fill.count), slots + 2 * entries // 3
    if expected * (12 * slots + 2 * entries) > work * slots:
        _sweep(t, v, transposed)
    elif transposed:
        work = _follow(t.rows, t.reciprocal, v, slots, True, pending)
    else:
        work = _follow(t.columns, t.reciprocal, v, slots, False, pending)
    if transposed:
        fill.usual += 0.1 * (fill.count - fill.usual)
    else:
        fill.halfway += 0.1 * (fill.count - fill.halfway)
    return work
