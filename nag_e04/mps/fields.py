"""Assign the tokens of a section's data lines to the six fields of an MPS card.

field      1      2      3      4       5       6
columns   2-3   5-12  15-22  25-36   40-47   50-61
holds     code  name   name  value    name   value
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from nag_e04.mps.faults import Fault, Findings
from nag_e04.mps.sections import quoted
from nag_e04.mps.tokens import Tokens
from nag_e04.mps.words import LONGEST_FIELD, Words, pack
from nag_e04.sparse_problem import Indices, Mask


class Field(IntEnum):
    CODE = 0
    OWNER = 1  # the row in ROWS, the column in COLUMNS, otherwise the set
    NAME = 2
    VALUE = 3
    SECOND_NAME = 4
    SECOND_VALUE = 5


FIELDS = len(Field)
_FIRST_COLUMN = np.array([1, 4, 14, 24, 39, 49])  # counted from 0
_END_COLUMN = np.array([3, 12, 22, 36, 47, 61])
SEQUENCE_COLUMN, _CARD_WIDTH = 71, 80
_OUTSIDE, _SEQUENCE = FIELDS, FIELDS + 1
_FIELD_AT = np.full(_CARD_WIDTH + 1, _OUTSIDE)
for _field in Field:
    _FIELD_AT[_FIRST_COLUMN[_field] : _END_COLUMN[_field]] = _field
_FIELD_AT[SEQUENCE_COLUMN:_CARD_WIDTH] = _SEQUENCE
_LAST_COLUMN_FROM = np.array([*_END_COLUMN, 0, _CARD_WIDTH])[_FIELD_AT]

BOUNDS_WITH_VALUE = ("LO", "UP", "FX", "LI", "UI", "SC")

_ENTRIES = "a row name and a value, once or twice"
# For each kind of section: the fields that a line may fill (1 = filled), and those in words.
_SHAPES = {
    "ROWS": (["110000"], "a row type and a row name"),
    "COLUMNS": (["011100", "011111", "001100", "001111"], f"a column name, then {_ENTRIES}"),
    "RHS": (["011100", "011111", "001100", "001111"], f"a set name, then {_ENTRIES}"),
    "BOUNDS": (
        ["111100", "111000", "101100", "101000"],
        "a bound type, a set name, a column name and a value",
    ),
    "HESSIAN": (["011100", "011111", "001100", "001111"], "two column names and a value"),
}
_SHAPES["RANGES"] = _SHAPES["RHS"]


class Cards(NamedTuple):
    """The data lines of a section. ``start`` and ``length`` have a row for each field."""

    tokens: Tokens
    lines: Indices
    start: Indices
    length: Indices
    by_position_only: bool  # splitting at blanks would have given other fields

    def field(self, field: Field) -> Words:
        return pack(self.tokens.data, self.start[field], self.length[field], self.tokens.codec)

    def entries(self) -> tuple[Indices, Words, Words]:
        """The (name, value) pairs of fields 3, 4 and 5, 6 in the order of the file, and the card of each."""
        names, values = slice(Field.NAME, None, 2), slice(Field.VALUE, None, 2)
        pair = np.flatnonzero(((self.length[names] | self.length[values]) > 0).T)
        card = pair >> 1
        place = card + (pair & 1) * (2 * len(self.lines))
        name, value = (
            pack(
                self.tokens.data, self.start[at:].take(place), self.length[at:].take(place), self.tokens.codec
            )
            for at in (Field.NAME, Field.VALUE)
        )
        return card, name, value


class _Scattered(NamedTuple):
    """The tokens of some lines in one list."""

    card: Indices
    token: Indices


def _scatter(tokens: Tokens, lines: Indices) -> _Scattered:
    number = tokens.number[lines]
    card = np.repeat(np.arange(len(lines)), number)
    offset = tokens.first[lines] - (np.cumsum(number) - number)
    return _Scattered(card, offset.take(card) + np.arange(len(card)))


def without_remarks(tokens: Tokens, *, fixed: bool) -> Tokens:
    """Drop the rest of a line from a ``$`` that opens field 3 or 5 (in free format, any later token)."""
    if b"$" not in tokens.data:
        return tokens
    dollar = np.flatnonzero(tokens.characters_at(tokens.start) == ord("$"))
    line = np.searchsorted(tokens.line_start, tokens.start[dollar], side="right") - 1
    kept = dollar - tokens.first[line]
    column = tokens.start[dollar] - tokens.line_start[line]
    opens = np.isin(column, _FIRST_COLUMN[[Field.NAME, Field.SECOND_NAME]]) if fixed else kept > 0
    number = tokens.number.copy()
    np.minimum.at(number, line[opens], kept[opens])
    return tokens._replace(number=number)


def fixed_cards(tokens: Tokens, lines: Indices, findings: Findings, *, strict: bool) -> Cards:
    """Place each token by its column. Tokens that share a field are one name with blanks in it."""
    card, token = _scatter(tokens, lines)
    start, end = tokens.start.take(token), tokens.end.take(token)
    margin = tokens.line_start[lines].take(card)
    column = start - margin
    field = _FIELD_AT.take(column, mode="clip")
    stray = end - margin > _LAST_COLUMN_FROM.take(column, mode="clip")
    if stray.any():
        at = int(stray.argmax())
        text = quoted(tokens.words(token[at : at + 1]).text(0))
        cause = f"{text} in column {column[at] + 1} lies outside the six fields of the fixed format"
        findings.add(Fault.ILLEGAL_LINE, int(lines[card[at]]), cause)
    place = field * len(lines) + card
    starts, ends = np.zeros((2, _SEQUENCE + 1, len(lines)), dtype=np.int64)
    starts.ravel()[place[::-1]] = start[::-1]
    ends.ravel()[place] = end
    starts, ends = starts[:FIELDS], ends[:FIELDS]
    if strict:  # a leading blank is part of a name
        for name in (Field.OWNER, Field.NAME, Field.SECOND_NAME):
            starts[name] = np.where(ends[name] > 0, tokens.line_start[lines] + _FIRST_COLUMN[name], 0)
    return Cards(tokens, lines, starts, ends - starts, bool(np.count_nonzero(ends) < len(token)))


def free_cards(tokens: Tokens, lines: Indices, kind: str, findings: Findings) -> Cards:
    """Place the tokens in order. Their number shows whether the optional name of a set is there."""
    card, token = _scatter(tokens, lines)
    first, number = tokens.first[lines], tokens.number[lines]
    position = token - first.take(card)
    if kind == "BOUNDS":
        has_value = tokens.words(first).upper().index_in(BOUNDS_WITH_VALUE) >= 0
        position += (number < 3 + has_value).take(card) & (position > 0)
    elif kind in ("RHS", "RANGES"):
        position += (2 - number % 2).take(card)
    elif kind != "ROWS":
        position += 1
    start = tokens.start.take(token)
    length = tokens.end.take(token) - start
    card_lines = lines.take(card)
    findings.check(
        position >= FIELDS, card_lines, Fault.ILLEGAL_LINE, lambda i: _expected(tokens, card_lines[i], kind)
    )
    too_long = f"a name or number is longer than {LONGEST_FIELD} bytes, the limit"
    findings.check(length > LONGEST_FIELD, card_lines, Fault.ILLEGAL_LINE, lambda _: too_long)
    place = np.minimum(position, _OUTSIDE) * len(lines) + card
    starts, lengths = np.zeros((2, _OUTSIDE + 1, len(lines)), dtype=np.int64)
    starts.ravel()[place], lengths.ravel()[place] = start, length
    return Cards(tokens, lines, starts[:FIELDS], lengths[:FIELDS], False)


def check_shapes(cards: Cards, kind: str, remarked: Mask, findings: Findings, *, strict: bool) -> None:
    """Check that each card fills the fields that its section calls for.

    A card whose ``$`` remark opens field 3 just names its column or set. The strict rules ignore the fields
    that a section does not use and read a blank value as zero; the section's reader refuses a blank name.
    """
    filled = cards.length > 0
    if strict and kind == "ROWS":
        filled[[Field.CODE, Field.OWNER]] = True
    elif strict and kind == "BOUNDS":
        filled[Field.CODE], filled[Field.SECOND_NAME :] = True, False
    elif strict:
        filled[Field.CODE] = False
        filled[Field.VALUE :: 2] |= filled[Field.NAME :: 2]
    shape = np.zeros(len(cards.lines), dtype=np.uint8)
    for row in filled:
        shape += shape + row
    allowed = np.zeros(1 << FIELDS, dtype=np.bool_)
    allowed[[int(pattern, 2) for pattern in _SHAPES[kind][0]]] = True
    bad = ~allowed.take(shape)
    if kind not in ("ROWS", "BOUNDS"):
        bad &= ~(remarked & (shape == 0b010000))
    findings.check(
        bad, cards.lines, Fault.ILLEGAL_LINE, lambda i: _expected(cards.tokens, cards.lines[i], kind)
    )


def _expected(tokens: Tokens, line: int, kind: str) -> str:
    text = tokens.line(line)
    if text[:1] != " " and len(text.split()) == 1:
        return f"{quoted(text)} is not the name of a section"
    return f"expected {_SHAPES[kind][1]}, found {quoted(text)}"
