"""Pair the lines of two listings and judge each pair, field by field."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import zip_longest
from typing import TypeVar

from nag_e04.comparer import noise
from nag_e04.comparer.fields import Field, Kind
from nag_e04.comparer.result import Cause, Difference
from nag_e04.comparer.structure import OWN_COUNT, PLACE_OF_NOISE, Line

Item = TypeVar("Item")
_G_BLANKS = (4, 5)  # what G editing puts after a number in F form, for 2 or 3 exponent digits


def _field_key(field: Field) -> Hashable:
    if field.kind is Kind.REAL or field.text == "." or field.column in (OWN_COUNT, PLACE_OF_NOISE):
        return None
    return field.text[:5].lower() if field.kind is Kind.ROUTINE else field.text


def _next_match(
    ours: list[Hashable], places: dict[Hashable, list[int]], start: tuple[int, int], end: tuple[int, int]
) -> tuple[int, int]:
    """Find the pair of equal keys that is reached by skipping the fewest items."""
    best = end
    for i in range(start[0], end[0]):
        if i + start[1] >= sum(best):
            break
        found = places.get(ours[i], [])
        index = bisect_left(found, start[1])
        if index < len(found) and i + found[index] < sum(best):
            best = (i, found[index])
    return best


def _aligned(
    ours: list[Item], theirs: list[Item], our_keys: list[Hashable], their_keys: list[Hashable]
) -> Iterator[tuple[Item | None, Item | None]]:
    """Pair items with equal keys, and those between them in order, in nearly linear time."""
    places = defaultdict(list)
    for index, key in enumerate(their_keys):
        places[key].append(index)
    i = j = 0
    while i < len(ours) or j < len(theirs):
        next_i, next_j = _next_match(our_keys, places, (i, j), (len(ours), len(theirs)))
        yield from zip_longest(ours[i:next_i], theirs[j:next_j])
        if next_i < len(ours):
            yield ours[next_i], theirs[next_j]
        i, j = next_i + 1, next_j + 1


def pair_lines(expected: list[Line], actual: list[Line]) -> Iterator[tuple[Line | None, Line | None]]:
    """Pair lines that have the same words and integers; a line with no partner gets None."""
    keys: list[list[Hashable]] = [
        [tuple(map(_field_key, line.fields)) for line in lines] for lines in (expected, actual)
    ]
    return _aligned(expected, actual, *keys)


def _straddle_a_power_of_ten(one: Field, other: Field) -> bool:
    """G editing gives a number a trace below a power of ten another form: 100.000, or 1.0000E-01."""
    if not (one.column and one.value == other.value and f"{abs(one.value):.9e}".startswith("1.000000000")):
        return False
    fine, coarse = sorted((one.last_place, other.last_place))
    return one.has_exponent != other.has_exponent or 9 * fine < coarse < 11 * fine


def _real_cause(expected: Field, actual: Field) -> Cause:
    if expected.spelling == actual.spelling:
        return Cause.DIALECT
    if expected.value == actual.value == 0:
        same_form = expected.has_exponent == actual.has_exponent and "." not in (expected.text, actual.text)
        if not same_form:
            return Cause.DIALECT
        return Cause.NOISE if expected.last_place == actual.last_place else Cause.LAYOUT
    if expected.value == actual.value and len(expected.spelling) != len(actual.spelling):
        return Cause.NOISE if _straddle_a_power_of_ten(expected, actual) else Cause.LAYOUT
    if noise.is_noise(expected, actual):
        return Cause.NOISE
    return Cause.VALUE


def _cause(expected: Field, actual: Field) -> Cause:
    """Say why two fields have different texts."""
    kinds = {expected.kind, actual.kind}
    if all(field.kind is Kind.REAL or field.text == "." for field in (expected, actual)):
        return _real_cause(expected, actual) if kinds == {Kind.REAL} else Cause.TEXT
    if expected.column == actual.column == OWN_COUNT:
        return Cause.DIALECT
    if expected.column == actual.column == PLACE_OF_NOISE:
        return Cause.NOISE
    if kinds == {Kind.ROUTINE}:
        shorter, longer = sorted((expected.text, actual.text), key=len)
        if shorter.lower() == longer.lower() or shorter == longer[:5].lower():
            return Cause.DIALECT
    return Cause.VALUE if kinds <= {Kind.REAL, Kind.INTEGER} else Cause.TEXT


def _is_in_place(expected: Field, actual: Field, drift: int) -> bool:
    """Say whether two fields can fill the same columns. Numbers are right-justified."""
    offset = actual.end - expected.end
    if expected.kind is Kind.ROUTINE:
        return actual.start - expected.start in (0, drift)
    if expected.kind is Kind.REAL and expected.text != actual.text:
        if "." in (expected.text, actual.text):
            return expected.start < actual.end and actual.start < expected.end
        if expected.has_exponent != actual.has_exponent:
            return (offset if actual.has_exponent else -offset) in (0, *_G_BLANKS)
        if expected.start == actual.start and _straddle_a_power_of_ten(expected, actual):
            return True
    return offset in (0, drift)


def judge(expected: Line, actual: Line, *, columns: bool) -> Iterator[Difference]:
    """Yield the differences between two lines; `columns` says that both kept their blanks."""

    def difference(cause: Cause, ours: str, theirs: str, column: str = "") -> Difference:
        return Difference(cause, expected.number, actual.number, ours, theirs, column)

    if columns and expected.text == actual.text:
        return
    if len(expected.fields) != len(actual.fields):
        yield difference(Cause.TEXT, expected.text.strip(), actual.text.strip())
        return
    if columns and (expected.has_tabs or actual.has_tabs):  # their width is anybody's guess
        columns = False
        yield difference(Cause.BLANKS, expected.text, actual.text)
    drift = 0  # a shorter routine name may pull the rest of its line to the left
    if columns and _is_title_without_margin(expected, actual):
        drift = actual.fields[0].start - expected.fields[0].start
        yield difference(Cause.BLANKS, expected.text, actual.text)
    for ours, theirs in zip(expected.fields, actual.fields, strict=True):
        cause = None if ours.text == theirs.text else _cause(ours, theirs)
        column = ours.column or theirs.column
        if columns and (cause is None or cause.is_harmless) and not _is_in_place(ours, theirs, drift):
            places = [f"{field.text} in column {field.start + 1}" for field in (ours, theirs)]
            yield difference(Cause.LAYOUT, places[0], places[1], column)
            columns = False  # the rest of the line has probably moved with it
        elif cause is not None:
            yield difference(cause, ours.text, theirs.text, column)
        if ours.kind is Kind.ROUTINE:
            drift += len(theirs.text) - len(ours.text)


def _is_title_without_margin(expected: Line, actual: Line) -> bool:
    """A listing copied from a page tends to lose the blank that begins its very first line."""
    margins = {expected.fields[0].start, actual.fields[0].start}
    return expected.number == actual.number == 1 and margins == {0, 1} and not expected.reals
