"""The sections that define the matrices: ROWS, COLUMNS, and QUADOBJ or QMATRIX."""

from enum import IntEnum
from string import ascii_letters, digits
from typing import NamedTuple

import numpy as np

from nag_e04.mps.faults import Fault, Findings
from nag_e04.mps.fields import Cards, Field
from nag_e04.mps.numbers import read_values
from nag_e04.mps.rules import Rules
from nag_e04.mps.sections import quoted
from nag_e04.mps.words import Words, distinct, find
from nag_e04.sparse_problem import Indices, Mask, Values, mirror_values, repeats

_IN_ALPHABET = np.zeros(256, dtype=np.bool_)
_IN_ALPHABET[list(f"{ascii_letters}{digits}+-* :$.\0".encode())] = True
_NAME_RULE = "a name holds letters, digits, blanks and + - * : $ . and does not begin with a blank"


class RowType(IntEnum):
    N = 0
    E = 1
    L = 2
    G = 3


class Rows(NamedTuple):
    names: Words
    types: Indices
    lines: Indices


class Columns(NamedTuple):
    names: Words
    lines: Indices  # where each is first named


class Entries(NamedTuple):
    """Nonzeros, ordered by column and within a column as in the file."""

    row: Indices
    column: Indices
    value: Values
    lines: Indices

    def take(self, items: Indices | Mask) -> "Entries":
        return Entries(self.row[items], self.column[items], self.value[items], self.lines[items])


def illegal_names(names: Words) -> Mask:
    """Which names break the strict rules. A blank name does not."""
    characters = names.characters()
    return np.asarray(~_IN_ALPHABET[characters].all(axis=1) | (characters[:, 0] == ord(" ")))


def check_names(names: Words, bad: Mask, lines: Indices, fault: Fault, what: str, findings: Findings) -> None:
    findings.check(bad, lines, fault, lambda i: f"illegal {what} name {names.text(i)!r}: {_NAME_RULE}")


def look_up(wanted: Words, among: Words, lines: Indices, fault: Fault, findings: Findings) -> Indices:
    """The numbers of the rows or columns named; -1, and a fault, for an unknown one."""
    numbers = find(wanted, among)
    what, section = ("row", "ROWS") if fault == Fault.UNKNOWN_ROW else ("column", "COLUMNS")
    findings.check(
        numbers < 0, lines, fault, lambda i: f"{what} {wanted.text(i)!r} is not in the {section} section"
    )
    return numbers


def read_rows(cards: Cards, rules: Rules, findings: Findings) -> Rows:
    codes, names, lines = cards.field(Field.CODE), cards.field(Field.OWNER), cards.lines
    types = (codes if rules.strict else codes.upper()).index_in([kind.name for kind in RowType])
    findings.check(
        types < 0, lines, Fault.ROW_TYPE, lambda i: f"row type {quoted(codes.text(i))} is not N, L, G or E"
    )
    if rules.strict:
        check_names(names, illegal_names(names) | names.blank, lines, Fault.ROW_NAME, "row", findings)
    first = find(names, names)
    findings.check(
        first != np.arange(names.size),
        lines,
        Fault.ILLEGAL_LINE,
        lambda i: f"row {names.text(i)!r} is defined a second time",
    )
    return Rows(names, types, lines)


def read_columns(cards: Cards, rows: Rows, rules: Rules, findings: Findings) -> tuple[Columns, Entries]:
    """The columns in order of first mention, and their nonzeros."""
    owners = cards.field(Field.OWNER)
    if not rules.strict:
        owners = owners.blanks_continued()
    opens_group = owners.differs_from_previous()
    groups, group_lines = owners.take(opens_group), cards.lines[opens_group]
    first, column_of_group = distinct(groups)
    columns = Columns(groups.take(first), group_lines[first])
    bad = columns.names.blank | (illegal_names(columns.names) if rules.strict else False)
    check_names(columns.names, bad, columns.lines, Fault.COLUMN_NAME, "column", findings)
    if rules.strict:
        findings.check(
            repeats(column_of_group),
            group_lines,
            Fault.ILLEGAL_LINE,
            lambda i: f"the entries of column {groups.text(i)!r} are not grouped together",
        )
    entries = _read_entries(cards, column_of_group[np.cumsum(opens_group) - 1], rows.names, rules, findings)
    findings.check(
        repeats(entries.column * rows.names.size + entries.row),
        entries.lines,
        Fault.ILLEGAL_LINE,
        lambda i: (
            f"column {columns.names.text(entries.column[i])!r} has a second entry "
            f"in row {rows.names.text(entries.row[i])!r}"
        ),
    )
    return columns, _nonzeros_by_column(entries)


def read_hessian(cards: Cards, columns: Columns, whole: bool, rules: Rules, findings: Findings) -> Entries:
    """Both triangles of H, from a section that holds both (``whole``) or one."""
    names, n = columns.names, columns.names.size
    owners = look_up(
        cards.field(Field.OWNER).blanks_continued(), names, cards.lines, Fault.UNKNOWN_COLUMN, findings
    )
    given = _read_entries(cards, owners, names, rules, findings, Fault.UNKNOWN_COLUMN)
    row, column, value, lines = given = given.take(given.column >= 0)

    def pair(i: int) -> str:
        return f"the Hessian entry ({names.text(column[i])!r}, {names.text(row[i])!r})"

    if whole:
        twice = repeats(column * n + row)
        findings.check(twice, lines, Fault.ILLEGAL_LINE, lambda i: f"{pair(i)} is given twice")
        mirrored = mirror_values(row, column, value, n)
        cause = "has no equal across the diagonal: QMATRIX holds both triangles, QUADOBJ one"
        findings.check(mirrored != value, lines, Fault.ILLEGAL_LINE, lambda i: f"{pair(i)} {cause}")
        return _nonzeros_by_column(given)
    twice = repeats(np.minimum(row, column) * n + np.maximum(row, column))
    cause = "is given twice: this section holds one triangle, QMATRIX both"
    findings.check(twice, lines, Fault.ILLEGAL_LINE, lambda i: f"{pair(i)} {cause}")
    transposed = Entries(column, row, value, lines).take(row != column)
    return _nonzeros_by_column(Entries._make(map(np.concatenate, zip(transposed, given, strict=True))))


def _read_entries(
    cards: Cards,
    column: Indices,
    names: Words,
    rules: Rules,
    findings: Findings,
    unknown: Fault = Fault.UNKNOWN_ROW,
) -> Entries:
    """The entries whose rows are known, given the column of each card."""
    card, row_names, numbers = cards.entries()
    lines = cards.lines.take(card)
    row = look_up(row_names, names, lines, unknown, findings)
    value = read_values(numbers, lines, findings, strict=rules.strict, finite=True)
    entries = Entries(row, column.take(card), value, lines)
    return entries if findings.first is None else entries.take(row >= 0)


def _nonzeros_by_column(entries: Entries) -> Entries:
    if not entries.value.all():
        entries = entries.take(entries.value != 0.0)
    if (np.diff(entries.column) < 0).any():
        entries = entries.take(np.argsort(entries.column, kind="stable"))
    return entries
