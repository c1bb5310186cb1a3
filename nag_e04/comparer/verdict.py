"""Compare the texts of two listings and reach a verdict."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, zip_longest
from typing import NamedTuple

from nag_e04.comparer.fields import Kind
from nag_e04.comparer.flat import has_lost_blanks
from nag_e04.comparer.former import in_todays_layout
from nag_e04.comparer.matching import judge, pair_lines
from nag_e04.comparer.noise import allow_for_convergence, set_allowances
from nag_e04.comparer.result import Cause, Comparison, Difference, Rescue, Verdict
from nag_e04.comparer.structure import PATH_PARTS, RESCUE, Line, Part, parse_listing

MAX_CHARACTERS = 10_000_000
"""The size of a listing that is not identical to its partner."""

_LEAST_LAYOUT = 3  # runs of blanks in one listing that show that the other has lost its own
_NONLINEAR = re.compile(r"major iterations|Gradient value")
_OPTIONAL_PARTS = {
    Part.BANNER: Cause.DIALECT,
    Part.START_POINT: Cause.DIALECT,
    Part.ROUNDING_REMARK: Cause.NOISE,
}


def _trimmed(text: str) -> str:
    """Drop the blanks at the ends of lines and the blank lines at the end: nobody can see them."""
    return "\n".join(line.rstrip(" \t") for line in text.split("\n")).rstrip("\n")


def _has_columns(expected: str, actual: str) -> bool:
    """Say whether the positions of fields can be compared."""
    lost = [has_lost_blanks(text) for text in (expected, actual)]
    if lost[0] == lost[1]:
        return not lost[0]
    runs = re.finditer(r"^ +|  +", actual if lost[0] else expected, re.MULTILINE)
    return len(list(zip(range(_LEAST_LAYOUT), runs, strict=False))) < _LEAST_LAYOUT


def _set_aside(expected: list[Line], actual: list[Line]) -> list[Difference]:
    """Remove the blocks that only some builds print from both lists, and report them."""
    found = []
    for part, cause in _OPTIONAL_PARTS.items():
        ours, theirs = ([line for line in lines if line.part is part] for lines in (expected, actual))
        if part is Part.START_POINT and ours and theirs:
            continue
        for lines in (expected, actual):
            lines[:] = [line for line in lines if line.part is not part]
        if " ".join(line.words for line in ours) != " ".join(line.words for line in theirs):
            pairs = pair_lines(ours, theirs)
            found += [_whole(cause, a, b) for a, b in pairs if not (a and b and a.words == b.words)]
    return found


def _whole(cause: Cause, expected: Line | None, actual: Line | None) -> Difference:
    numbers = [line.number if line else None for line in (expected, actual)]
    texts = [line.text.strip() if line else "" for line in (expected, actual)]
    return Difference(cause, numbers[0], numbers[1], texts[0], texts[1])


def _single_fields(lines: list[Line]) -> list[Line]:
    """Make a line of each field, for a listing whose line breaks cannot be trusted."""
    return [replace(line, fields=[field]) for line in lines for field in line.fields]


def _harmful(differences: Iterable[Difference]) -> int:
    return sum(not each.cause.is_harmless for each in differences)


def _differences(expected: list[Line], actual: list[Line], columns: bool) -> list[Difference]:
    """Without columns, line breaks must not count; but they help to find the way past a missing line."""
    if columns:
        return list(_paired_differences(expected, actual, columns))
    by_field = list(_paired_differences(_single_fields(expected), _single_fields(actual), columns))
    if not _harmful(by_field):
        return by_field
    return min(by_field, list(_paired_differences(expected, actual, columns)), key=_harmful)


def _paired_differences(expected: list[Line], actual: list[Line], columns: bool) -> Iterator[Difference]:
    def lone_line(pair: tuple[Line | None, Line | None]) -> tuple[int | None, ...] | None:
        return None if all(pair) else tuple(line.number if line else None for line in pair)

    for numbers, pairs in groupby(pair_lines(expected, actual), key=lone_line):
        if numbers is None:
            for ours, theirs in pairs:
                assert ours and theirs
                yield from judge(ours, theirs, columns=columns)
            continue
        lone = [line for pair in pairs for line in pair if line]
        fields = [field.text for line in lone for field in line.fields]
        text = lone[0].text.strip() if columns else " ".join(fields)
        if numbers[0] is None:
            yield Difference(Cause.EXTRA, None, numbers[1], "", text)
        else:
            yield Difference(Cause.MISSING, numbers[0], None, text, "")


def _blank_lines(expected: list[Line], actual: list[Line]) -> Iterator[Difference]:
    """Report where two listings with the same lines differ in the blank lines between them."""

    def gaps(lines: list[Line]) -> list[int]:
        return [
            line.number - before - 1
            for before, line in zip([0, *(each.number for each in lines)], lines, strict=False)
        ]

    for ours, theirs, *blanks in zip(expected, actual, gaps(expected), gaps(actual), strict=False):
        if blanks[0] != blanks[1]:
            texts = [f"after {count} blank line{'s' * (count != 1)}" for count in blanks]
            yield Difference(Cause.BLANKS, ours.number, theirs.number, texts[0], texts[1])


def _first_departure(expected: list[Line], actual: list[Line], part: Part) -> Line | None:
    """Return the first line of a part whose content differs, if both listings have the part."""
    ours, theirs = ([line for line in lines if line.part is part] for lines in (expected, actual))
    if part is Part.ITERATION_COUNT:  # one sentence, however its lines are broken
        counts = [
            [field.text for line in lines for field in line.fields if field.kind is Kind.INTEGER]
            for lines in (ours, theirs)
        ]
        return ours[0] if ours and theirs and counts[0] != counts[1] else None
    for one, other in zip_longest(ours, theirs) if ours and theirs else ():
        if one is None or other is None:
            return one or other
        if _harmful(judge(one, other, columns=False)):
            return one
    return None


def _other_path(expected: list[Line], actual: list[Line], columns: bool) -> tuple[bool, int | None]:
    """Say whether the iterations differ and the results do not, and from which iteration on."""
    departure = _first_departure(expected, actual, Part.ITERATION)
    rescued = [[line.words for line in lines if line.part is Part.RESCUE] for lines in (expected, actual)]
    if not (
        departure or rescued[0] != rescued[1] or _first_departure(expected, actual, Part.ITERATION_COUNT)
    ):
        return False, None
    ours, theirs = (
        [line for line in lines if line.part not in PATH_PARTS and line.part is not Part.SETTING]
        for lines in (expected, actual)
    )
    if not any(line.is_result for line in ours):
        return False, None
    if any(_NONLINEAR.search(line.words) for line in expected):
        allow_for_convergence(ours)
    for line in ours + theirs:  # which free variables end up basic depends on the path
        if line.state and line.state.text == "SBS":
            line.state.text, line.state.start = "BS", line.state.start + 1
    same = not _harmful(_differences(ours, theirs, columns))
    return same, int(departure.fields[0].text[:18]) if departure and same else None


def _opening(expected: list[Line], actual: list[Line], columns: bool) -> list[Line]:
    """Return as much of `actual` as `expected`, which stops early, has a counterpart for."""
    pairs = pair_lines(expected, actual) if columns else pair_lines(*map(_single_fields, (expected, actual)))
    passed = wanted = 0
    for ours, theirs in pairs:
        passed += len(theirs.fields) if theirs else 0
        if ours:  # the last line may break off
            wanted = passed - (max(len(theirs.fields) - len(ours.fields), 0) if theirs else 0)
    kept = []
    for line in actual:
        if wanted > 0:
            fields = line.fields[:wanted]
            kept.append(replace(line, fields=fields, text=line.text[: fields[-1].end]))
        wanted -= len(line.fields)
    return kept


class _Listings(NamedTuple):
    """Two parsed listings without their optional blocks, and how those differed."""

    expected: list[Line]
    actual: list[Line]
    columns: bool
    optional: list[Difference]


def _parsed(texts: list[str], opening_only: bool) -> _Listings:
    columns = _has_columns(*texts)
    texts, former = in_todays_layout(texts)
    expected, actual = (parse_listing(text, flat=not columns and has_lost_blanks(text)) for text in texts)
    set_allowances(expected)
    set_allowances(actual)
    optional = former + _set_aside(expected, actual)
    return _Listings(
        expected, _opening(expected, actual, columns) if opening_only else actual, columns, optional
    )


def lines_covered(expected_text: str, actual_text: str) -> int:
    """Return the number of the last line of a listing that the opening `expected_text` reaches."""
    opening = _parsed([_trimmed(expected_text), _trimmed(actual_text)], opening_only=True).actual
    return opening[-1].number if opening else 0


def compare_texts(expected_text: str, actual_text: str, *, opening_only: bool = False) -> Comparison:
    """Compare two listings; with `opening_only`, `expected_text` stops before the end."""
    texts = [_trimmed(text) for text in (expected_text, actual_text)]
    if texts[0] != texts[1] and max(map(len, texts)) > MAX_CHARACTERS:
        raise ValueError(f"the listings differ, and one is beyond the limit of {MAX_CHARACTERS} characters")
    same = texts[0] == texts[1] or texts[0].expandtabs() == texts[1].expandtabs()
    result = Comparison(Verdict.IDENTICAL) if same else _compare_fields(texts, opening_only)
    return replace(result, rescues=(*_rescues("expected", texts[0]), *_rescues("actual", texts[1])))


def _rescues(listing: str, text: str) -> Iterator[Rescue]:
    line, place = 1, 0
    for found in RESCUE.finditer(text):
        line, place = line + text.count("\n", place, found.start()), found.start()
        yield Rescue(listing, line, int(found[1] or 0))


def _compare_fields(texts: list[str], opening_only: bool) -> Comparison:
    expected, actual, columns, optional = _parsed(texts, opening_only)
    found = [*optional, *_differences(expected, actual, columns)]
    if _harmful(found):
        same, iteration = _other_path(expected, actual, columns)
        return Comparison(Verdict.OTHER_PATH if same else Verdict.DIFFERENT, tuple(found), iteration)
    if not columns:
        notes = ["blanks lost" if has_lost_blanks(text) else "" for text in texts]
        found.append(Difference(Cause.BLANKS, None, None, notes[0], notes[1]))
    elif not optional:
        found += _blank_lines(expected, actual)
    return Comparison(Verdict.IDENTICAL if opening_only and not found else Verdict.NOISE, tuple(found))
