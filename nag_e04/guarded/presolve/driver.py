"""Applying the rules until they no longer pay, and copying out what is left."""

from typing import NamedTuple

import numpy as np

from nag_e04.guarded.presolve.columns import aggregate, examine_column, remove_dominated
from nag_e04.guarded.presolve.duplicates import remove_duplicates
from nag_e04.guarded.presolve.model import GONE, STALE, Model, Program, allocate_model, load
from nag_e04.guarded.presolve.postsolve import Point, undo
from nag_e04.guarded.presolve.rows import Ranges, allocate_ranges, examine_row
from nag_e04.guarded.presolve.steps import Tape, allocate_tape
from nag_e04.jit import Bytes, Int32Vector, IntVector, Vector, entry, kernel, select
from nag_e04.sqopt.vectors import Compressed

_MOST_ROUNDS, _MOST_SWEEPS = 8, 30
_WORTH_A_ROUND = 0.02
"""The share of the lines that a round must remove for another to follow."""
_WORTH_COPYING = 0.01


class Reduction(NamedTuple):
    """A smaller program with the same optimum, and the way back."""

    program: Program
    constant: float
    """What the smaller objective lacks."""
    kept: IntVector
    """The original number of each of its variables."""
    model: Model
    tape: Tape

    def restore(self, point: Point) -> Point:
        """The original's basic solution for one of the smaller program. If that is optimal, so is this."""
        model, size = self.model, len(self.model.lower)
        whole = Point(np.zeros(size), np.zeros(size), np.zeros(size, np.int64))
        for long, short in zip(whole, point, strict=True):
            long[self.kept] = short
        run = select(undo, size + model.counts.saved)
        run(self.tape, model.counts.steps, model.counts.n, model.lower, model.upper, whole)
        return whole


class _Scratch(NamedTuple):
    table: Int32Vector
    numbers: Int32Vector
    least: Vector
    most: Vector
    marks: Bytes


def reduce(program: Program) -> Reduction | None:
    """Presolve. None means that next to nothing could be removed, or that the program looks infeasible."""
    n, lines, entries = len(program.cost), len(program.lower), len(program.matrix.value)
    capacity = 3 * entries + 100
    model, tape = allocate_model(program, capacity), allocate_tape(lines, capacity)
    table, bounds = np.empty(2 << lines.bit_length(), np.int32), np.empty((2, lines))
    scratch = _Scratch(table, np.empty(lines, np.int32), bounds[0], bounds[1], np.empty(n, np.uint8))
    select(_shrink, 30 * (entries + lines))(program.matrix, model, tape, allocate_ranges(lines - n), scratch)
    if model.counts.hopeless or model.counts.removed <= _WORTH_COPYING * lines:
        return None
    kept = np.flatnonzero(model.links.length != GONE)
    columns = kept[: kept.searchsorted(n)]
    start = np.zeros(len(columns) + 1, np.int64)
    model.links.length[columns].cumsum(out=start[1:])
    matrix = Compressed(start, np.empty(start[-1], np.int32), np.empty(start[-1]))
    select(_copy_out, entries)(model, kept, scratch.numbers, matrix)
    smaller = Program(matrix, model.cost[columns], model.lower[kept], model.upper[kept])
    return Reduction(smaller, model.counts.constant, kept, model, tape)


@kernel
def _drain(model: Model, tape: Tape, ranges: Ranges) -> None:
    """Examine the lines that have changed, until none has or a cascade has grown too long."""
    counts, allowance = model.counts, _MOST_SWEEPS * (model.counts.entries + len(model.queue))
    while counts.waiting > 0 and allowance > 0 and not counts.hopeless:
        line = int(model.queue[counts.head])
        counts.head = counts.head + 1 if counts.head + 1 < len(model.queue) else 0
        counts.waiting -= 1
        model.flags[line] &= STALE
        allowance -= model.links.length[line] + 1
        if model.links.length[line] != GONE:
            if line < counts.n:
                examine_column(model, tape, ranges, line)
            else:
                examine_row(model, tape, ranges, line)


@entry
def _shrink(matrix: Compressed, model: Model, tape: Tape, ranges: Ranges, scratch: _Scratch) -> None:
    counts, lines = model.counts, len(model.lower)
    load(matrix, model)
    _drain(model, tape, ranges)
    for _ in range(_MOST_ROUNDS):
        before = counts.removed
        for stage in range(3):
            if counts.hopeless:
                return
            if stage == 0:
                remove_duplicates(model, tape, scratch.table, scratch.numbers, scratch.least)
            elif stage == 1:
                remove_dominated(model, tape, scratch.least, scratch.most, scratch.marks)
            else:
                for j in range(counts.n):
                    if model.links.length[j] > 0:
                        aggregate(model, tape, ranges, j)
            _drain(model, tape, ranges)
        if counts.removed - before <= _WORTH_A_ROUND * (lines - before):
            break


@entry
def _copy_out(model: Model, kept: IntVector, numbers: Int32Vector, matrix: Compressed) -> None:
    links, n = model.links, len(matrix.start) - 1
    for k in range(n, len(kept)):
        numbers[kept[k]] = k - n
    for j in range(n):
        node = links.first[kept[j]]
        for k in range(matrix.start[j], matrix.start[j + 1]):
            matrix.indices[k], matrix.value[k] = numbers[links.crossing[node]], links.value[node >> 1]
            node = links.after[node]
