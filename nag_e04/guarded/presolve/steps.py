"""The six elementary changes that every rule is made of. Each leaves on a tape what undoing it will need."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from nag_e04.guarded.presolve.model import (
    END,
    TOLERANCE,
    Counts,
    Links,
    Model,
    add_to_entry,
    net,
    remove_line,
    touch,
    touch_with_crossing,
)
from nag_e04.jit import Int32Vector, IntVector, Vector, inlined, kernel

BY_SIGN = -1
"""In place of a state: both bounds hold, so the multiplier decides."""
INTEGERS, REALS = 6, 3
"""The fields of a step. The integers are its kind, two lines, a code, and the span of its saved entries."""


class Step(IntEnum):
    """The kinds of change."""

    DROP_ROW = 0
    FIX_COLUMN = 1
    TIGHTEN = 2
    FORCE = 3
    SUBSTITUTE = 4
    MERGE = 5


class Tape(NamedTuple):
    """The steps taken, and the entries that they saved."""

    integers: IntVector
    reals: Vector
    lines: Int32Vector
    values: Vector


def allocate_tape(lines: int, capacity: int) -> Tape:
    """Room for two steps a line, and to save each entry twice."""
    return Tape(
        np.empty(2 * lines * INTEGERS, np.int64),
        np.empty(2 * lines * REALS),
        np.empty(2 * capacity, np.int32),
        np.empty(2 * capacity),
    )


@kernel
def _note(tape: Tape, counts: Counts, kind: int, line: int, partner: int, code: int) -> int:
    """Begin a step. Returns the place of its reals."""
    at, integers = INTEGERS * counts.steps, tape.integers
    integers[at], integers[at + 1], integers[at + 2], integers[at + 3] = kind, line, partner, code
    integers[at + 4] = integers[at + 5] = counts.saved
    counts.steps += 1
    return REALS * (counts.steps - 1)


@kernel
def _save(tape: Tape, counts: Counts, links: Links, line: int, but: int) -> int:
    """Add the entries of a line, but for one, to the last step. Returns where they end."""
    node, end = links.first[line], counts.saved
    while node != END:
        if links.crossing[node] != but:
            tape.lines[end], tape.values[end] = links.crossing[node], links.value[node >> 1]
            end += 1
        node = links.after[node]
    counts.saved = tape.integers[INTEGERS * counts.steps - 1] = end
    return end


@inlined
def _shift_row(lower: Vector, upper: Vector, r: int, amount: float) -> None:
    lower[r], upper[r] = net(lower[r], -amount), net(upper[r], -amount)


@kernel
def drop_row(model: Model, tape: Tape, r: int) -> None:
    """Remove a row that the rest imply."""
    _note(tape, model.counts, Step.DROP_ROW, r, END, 0)
    _save(tape, model.counts, model.links, r, END)
    remove_line(model, r)


@kernel
def fix_column(model: Model, tape: Tape, j: int, value: float, state: int) -> None:
    """Remove a variable whose value is known."""
    counts, begin = model.counts, model.counts.saved
    at = _note(tape, counts, Step.FIX_COLUMN, j, END, state)
    tape.reals[at], tape.reals[at + 1] = value, model.cost[j]
    for k in range(begin, _save(tape, counts, model.links, j, END)):
        _shift_row(model.lower, model.upper, tape.lines[k], tape.values[k] * value)
    counts.constant += model.cost[j] * value
    remove_line(model, j)


@kernel
def tighten(model: Model, tape: Tape, line: int, source: int, ratio: float, offset: float, r: int) -> bool:
    """Give a variable the bounds of a source that equals ratio * variable + offset. False if they conflict.

    If the source is a column, row r is the equation that says so.
    """
    ends = (model.lower[source] - offset) / ratio, (model.upper[source] - offset) / ratio
    lower, upper = model.lower[line], model.upper[line]
    low, high = min(ends[0], ends[1]), max(ends[0], ends[1])
    if max(low - upper, lower - high) > TOLERANCE * min(1.0, 1.0 / abs(ratio)):
        model.counts.hopeless = True
        return False
    code = (1 if low > lower else 0) + (2 if high < upper else 0)
    at = _note(tape, model.counts, Step.TIGHTEN, line, source, code)
    tape.reals[at], tape.reals[at + 1] = ratio, 0.0
    if r != END:
        _save(tape, model.counts, model.links, r, line)
        tape.reals[at + 1] = r
    if code != 0:
        lower, upper = min(max(low, lower), upper), max(min(high, upper), lower)
        model.lower[line], model.upper[line] = lower, upper if net(upper, -lower) != 0.0 else lower
        touch_with_crossing(model, line)
    return True


@kernel
def force(model: Model, tape: Tape, r: int, at_lower: bool) -> None:
    """Fix all the variables of a row that can only just reach its lower (or upper) bound."""
    begin = model.counts.saved
    _note(tape, model.counts, Step.FORCE, r, END, 0 if at_lower else 1)
    for k in range(begin, _save(tape, model.counts, model.links, r, END)):
        j = int(tape.lines[k])
        value = model.upper[j] if (tape.values[k] > 0.0) == at_lower else model.lower[j]
        fix_column(model, tape, j, value, BY_SIGN)
    drop_row(model, tape, r)


@kernel
def substitute(model: Model, tape: Tape, j: int, r: int, pivot: float, right: float) -> None:
    """Eliminate a variable whose bounds do not matter, by row r held at the value `right`."""
    counts, begin, cost = model.counts, model.counts.saved, model.cost[j]
    at = _note(tape, counts, Step.SUBSTITUTE, j, r, 0)
    tape.reals[at], tape.reals[at + 1], tape.reals[at + 2] = pivot, right, cost
    middle = _save(tape, counts, model.links, r, j)
    end = _save(tape, counts, model.links, j, r)
    remove_line(model, r)
    remove_line(model, j)
    for k in range(begin, middle):
        other, factor = int(tape.lines[k]), -tape.values[k] / pivot
        model.cost[other] = net(model.cost[other], factor * cost)
        for t in range(middle, end):
            add_to_entry(model.links, counts, other, int(tape.lines[t]), factor * tape.values[t])
    for t in range(middle, end):
        _shift_row(model.lower, model.upper, tape.lines[t], tape.values[t] * right / pivot)
    counts.constant += cost * right / pivot


@kernel
def merge(model: Model, tape: Tape, line: int, j: int, ratio: float) -> None:
    """Let a variable stand for itself plus ratio * x_j, where column j and its cost are that multiple."""
    counts, lower, upper = model.counts, model.lower, model.upper
    at = _note(tape, counts, Step.MERGE, line, j, 0)
    tape.reals[at], tape.reals[at + 1], tape.reals[at + 2] = ratio, lower[line], upper[line]
    ends = ratio * lower[j], ratio * upper[j]
    lower[line], upper[line] = lower[line] + min(ends[0], ends[1]), upper[line] + max(ends[0], ends[1])
    remove_line(model, j)
    touch(model.queue, model.flags, counts, line)
