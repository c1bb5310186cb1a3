"""The sections that define the bounds on rows and columns: RHS, RANGES and BOUNDS."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from nag_e04.mps.faults import Fault, Findings
from nag_e04.mps.fields import BOUNDS_WITH_VALUE, Cards, Field
from nag_e04.mps.matrix import Columns, Rows, RowType, check_names, illegal_names, look_up
from nag_e04.mps.numbers import read_values
from nag_e04.mps.rules import INTEGER_ADVICE, Rules
from nag_e04.mps.sections import quoted
from nag_e04.sparse_problem import Indices, Mask, Values, repeats


class BoundType(IntEnum):
    LO = 0
    UP = 1
    FX = 2
    FR = 3
    MI = 4
    PL = 5
    BV = 6  # this and the rest are unknown to the strict rules
    LI = 7
    UI = 8
    SC = 9


class ChosenSet(NamedTuple):
    name: str
    cards: Mask


class RowValues(NamedTuple):
    """An RHS or RANGES set: a value for every row, and the line that gives it, or -1."""

    value: Values
    lines: Indices


class Bounds(NamedTuple):
    lower: Values
    upper: Values


def choose_set(
    cards: Cards, keyword: str, wanted: str, end: int, rules: Rules, findings: Findings
) -> ChosenSet:
    """The set named ``wanted``, or else the first. ``end`` is the line that closes the section."""
    sets = cards.field(Field.OWNER)
    if rules.strict:
        check_names(sets, illegal_names(sets), cards.lines, Fault.ILLEGAL_LINE, f"{keyword} set", findings)
    else:
        sets = sets.blanks_continued()
    if wanted:
        chosen = sets.index_in([wanted]) == 0
        if not chosen.any():
            findings.add(Fault.UNKNOWN_SET, end, f"the file has no {keyword} set called {wanted!r}")
        return ChosenSet(wanted, chosen)
    name = sets.text(0) if sets.size else ""
    chosen = (sets.packed == sets.packed[:, :1]).all(axis=0)
    findings.note(
        ~chosen,
        cards.lines,
        lambda i: f"{keyword} set {sets.text(i)!r} is ignored: only the first, {name!r}, is used",
    )
    return ChosenSet(name, chosen)


def read_row_values(cards: Cards, chosen: Mask, rows: Rows, rules: Rules, findings: Findings) -> RowValues:
    card, names, numbers = cards.entries()
    lines = cards.lines[card]
    row = look_up(names, rows.names, lines, Fault.UNKNOWN_ROW, findings)
    value = read_values(numbers, lines, findings, strict=rules.strict, finite=False)
    used = chosen[card] & (row >= 0)
    row, value, lines = row[used], value[used], lines[used]
    findings.check(
        repeats(row),
        lines,
        Fault.ILLEGAL_LINE,
        lambda i: f"row {rows.names.text(row[i])!r} is given a second value",
    )
    result = RowValues(np.zeros(rows.names.size), np.full(rows.names.size, -1))
    result.value[row], result.lines[row] = value, lines
    return result


def row_bounds(rows: Rows, rhs: RowValues, ranges: RowValues, rules: Rules, findings: Findings) -> Bounds:
    """With right-hand side b and range r, a G row lies in [b, b + |r|] and an L row in [b - |r|, b].

    An E row is read as G if r is positive, and as L if r is negative. A free row stays free.
    """
    b, r, types = rhs.value, ranges.value, rows.types
    ranged, free = ranges.lines >= 0, types == RowType.N

    def row(i: int) -> str:
        return f"row {rows.names.text(i)!r}"

    findings.note(ranged & free, ranges.lines, lambda i: f"the range of the free {row(i)} is ignored")
    endless = ranged & ~free & np.isinf(b)
    findings.check(
        endless, ranges.lines, Fault.ILLEGAL_LINE, lambda i: f"{row(i)} has a range but no finite RHS"
    )
    reaches_down = (types == RowType.L) | ((types == RowType.E) & (r < 0))
    reaches_up = (types == RowType.G) | ((types == RowType.E) & (r > 0))
    with np.errstate(invalid="ignore", over="ignore"):
        lower = np.where(reaches_down, np.where(ranged, b - np.abs(r), -rules.infinity), b)
        upper = np.where(reaches_up, np.where(ranged, b + np.abs(r), rules.infinity), b)
    lower[free], upper[free] = -rules.infinity, rules.infinity
    return Bounds(lower, upper)


def column_bounds(cards: Cards, chosen: Mask, columns: Columns, rules: Rules, findings: Findings) -> Bounds:
    """Apply the chosen cards in order, so that the last word on each bound stands."""
    kind, value = _read_bound_cards(cards, chosen, rules, findings)
    column = look_up(cards.field(Field.NAME), columns.names, cards.lines, Fault.UNKNOWN_COLUMN, findings)
    kind = np.where(chosen & (column >= 0), kind, -1)
    sets_lower = _is_one_of(kind, "LO", "FX", "FR", "MI", "BV", "LI")
    sets_upper = _is_one_of(kind, "UP", "FX", "FR", "PL", "BV", "UI")
    binary = kind == BoundType.BV
    low = np.where(_is_one_of(kind, "FR", "MI"), -rules.infinity, np.where(binary, 0.0, value))
    high = np.where(_is_one_of(kind, "FR", "PL"), rules.infinity, np.where(binary, 1.0, value))
    n = columns.names.size
    bounds = Bounds(np.full(n, rules.default_lower), np.full(n, rules.default_upper))
    bounds.lower[column[sets_lower]] = low[sets_lower]
    bounds.upper[column[sets_upper]] = high[sets_upper]
    if rules.strict or not n:
        return bounds

    def name(i: int) -> str:
        return f"column {columns.names.text(column[i])!r}"

    has_lower = np.zeros(n, dtype=np.bool_)
    has_lower[column[sets_lower]] = True
    negative = sets_upper & (bounds.upper[column] < 0) & ~has_lower[column]
    bounds.lower[column[negative]] = -rules.infinity
    findings.note(
        negative,
        cards.lines,
        lambda i: f"{name(i)} has a negative upper bound and no lower one, which becomes -inf",
    )
    again = (kind >= 0) & repeats(column * len(BoundType) + kind)
    findings.note(
        again, cards.lines, lambda i: f"this bound on {name(i)} replaces an earlier one of its type"
    )
    return bounds


def _is_one_of(kind: Indices, *codes: str) -> Mask:
    """An unknown type, -1, picks the table's spare last entry."""
    return np.array([*(bound.name in codes for bound in BoundType), False])[kind]


def _read_bound_cards(cards: Cards, chosen: Mask, rules: Rules, findings: Findings) -> tuple[Indices, Values]:
    codes, numbers, lines = cards.field(Field.CODE), cards.field(Field.VALUE), cards.lines
    known = [bound.name for bound in BoundType if bound < BoundType.BV or not rules.strict]
    kind = (codes if rules.strict else codes.upper()).index_in(known)
    findings.check(
        kind < 0,
        lines,
        Fault.BOUND_TYPE,
        lambda i: f"bound type {quoted(codes.text(i))} is not LO, UP, FX, FR, MI or PL",
    )
    unsupported = "bound type SC: semi-continuous variables are not supported"
    findings.check(chosen & (kind == BoundType.SC), lines, Fault.BOUND_TYPE, lambda _: unsupported)
    integer = chosen & _is_one_of(kind, "BV", "LI", "UI")
    if rules.relax_integers:
        findings.note(
            integer, lines, lambda i: f"the integer bound {codes.text(i)} is read as a continuous one"
        )
    else:
        findings.check(
            integer, lines, Fault.BOUND_TYPE, lambda i: f"bound type {codes.text(i)}: {INTEGER_ADVICE}"
        )
    if not rules.strict:
        missing = _is_one_of(kind, *BOUNDS_WITH_VALUE) & numbers.blank
        findings.check(
            missing, lines, Fault.ILLEGAL_LINE, lambda i: f"bound type {codes.text(i)} needs a value"
        )
    return kind, read_values(numbers, lines, findings, strict=rules.strict, finite=False)
