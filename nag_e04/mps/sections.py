"""Find the indicator lines, and the data lines that follow each."""

from typing import NamedTuple

import numpy as np

from nag_e04.mps.faults import Fault, Findings, MpsFault
from nag_e04.mps.tokens import Tokens
from nag_e04.sparse_problem import Indices
from units.errors import excerpt

STRICT_ORDER = ("NAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_OPTIONAL = ("RANGES", "BOUNDS")
HESSIAN_SECTIONS = ("QUADOBJ", "QMATRIX", "QSECTION")
_UNSUPPORTED = {
    "SOS": "special ordered sets",
    "SETS": "special ordered sets",
    "QCMATRIX": "quadratic constraints",
    "CSECTION": "cone constraints",
    "INDICATORS": "indicator constraints",
    "LAZYCONS": "lazy constraints",
    "USERCUTS": "user cuts",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
}
KEYWORDS = (*STRICT_ORDER, "OBJSENSE", "OBJSENS", "OBJNAME", *HESSIAN_SECTIONS, *_UNSUPPORTED)
_LONGEST_KEYWORD = 16
_NO_LINES = np.zeros(0, dtype=np.int64)


class Section(NamedTuple):
    heading: int  # the indicator line
    lines: Indices  # the data lines
    end: int  # the line after the last


class Layout(NamedTuple):
    """The sections by keyword, and the line on which reading stops."""

    sections: dict[str, Section]
    end: int

    def __call__(self, keyword: str) -> Section:
        """A section; one that is absent is empty and lies at the end."""
        return self.sections.get(keyword, Section(self.end, _NO_LINES, self.end))


def quoted(line: str) -> str:
    """A line or field of the file, short and printable, for a message."""
    return excerpt(" ".join(line.split()))


def strict_layout(tokens: Tokens) -> tuple[Layout, MpsFault | None]:
    """The sections up to the first departure from the MPSX order, and that departure."""
    lines = _lines_with_content(tokens)
    is_heading = tokens.characters_at(tokens.line_start[lines]) != ord(" ")
    headings: list[tuple[str, int]] = []
    expected = list(STRICT_ORDER)
    last = len(tokens.number) - 1
    stop, fault = last + 1, MpsFault(Fault.NO_ENDATA, last, "the last line of the file is not ENDATA")
    for line in np.union1d(lines[is_heading], lines[:1]).tolist():
        text = tokens.line(line)
        keyword = "NAME" if text[:14].rstrip(" ") == "NAME" else text
        while expected[0] in _OPTIONAL and keyword != expected[0]:
            expected.pop(0)
        if keyword != expected[0]:
            stop, fault = line, MpsFault(Fault.ILLEGAL_LINE, line, _misplaced(text, expected[0]))
            break
        if expected.pop(0) == "ENDATA":
            return _divide(lines, headings, line), None
        headings.append((keyword, line))
    return _divide(lines, headings, stop), fault


def _misplaced(text: str, expected: str) -> str:
    if expected == "NAME" and text.startswith("NAME"):
        return "the problem's name must lie in columns 15 to 22"
    wanted = "RANGES, BOUNDS or ENDATA, in that order," if expected == "ENDATA" else expected
    return f"found {quoted(text)} where the indicator line {wanted} should begin in column 1"


def lenient_layout(tokens: Tokens, findings: Findings) -> Layout:
    """The sections in any order and either case. Raises at once if the text is not a whole MPS file."""
    lines = _lines_with_content(tokens)
    if not len(lines):
        raise MpsFault(Fault.NO_ENDATA, 0, "the file is empty, or holds only comments")
    places, kinds = _indicator_lines(tokens, lines)
    if not len(places) or places[0] != lines[0]:
        found = quoted(tokens.line(lines[0]))
        cause = f"expected NAME or ROWS, found {found} (a title or comment needs * in column 1)"
        raise MpsFault(Fault.ILLEGAL_LINE, int(lines[0]), cause)
    headings: dict[str, int] = {}
    for index, line in enumerate(places[: len(KEYWORDS) + 1].tolist()):
        keyword = KEYWORDS[kinds[index]]
        keyword = "OBJSENSE" if keyword == "OBJSENS" else keyword
        if keyword == "ENDATA":
            _check_remainder(lines[lines > line], places[index + 1 :], kinds[index + 1 :], findings)
            return _divide(lines, list(headings.items()), line)
        if keyword in _UNSUPPORTED:
            raise MpsFault(Fault.ILLEGAL_LINE, line, f"{keyword}: {_UNSUPPORTED[keyword]} are not supported")
        if keyword in headings:
            cause = f"a second {keyword} section (the first is on line {headings[keyword] + 1})"
            raise MpsFault(Fault.ILLEGAL_LINE, line, cause)
        headings[keyword] = line
    raise MpsFault(
        Fault.NO_ENDATA, int(lines[-1]), "the file ends without ENDATA: it may have been cut short"
    )


def _lines_with_content(tokens: Tokens) -> Indices:
    is_comment = tokens.characters_at(tokens.line_start[:-1]) == ord("*")
    return np.flatnonzero((tokens.number > 0) & ~is_comment)


def _indicator_lines(tokens: Tokens, lines: Indices) -> tuple[Indices, Indices]:
    """The indicator lines, and the index of each one's keyword.

    A data line may begin with a keyword too (a set called RHS is usual), but has three tokens or more.
    """
    number = tokens.number[lines]
    at_margin = tokens.start[tokens.first[lines]] == tokens.line_start[lines]
    leading = np.arange(len(lines)) < 3  # NAME, with OBJSENSE and its line possibly before it
    candidate = np.flatnonzero(at_margin | (number == 1) | leading)
    kinds = tokens.words(tokens.first[lines[candidate]], _LONGEST_KEYWORD).upper().index_in(KEYWORDS)
    is_title = leading[candidate] & (kinds == KEYWORDS.index("NAME"))
    chosen = (kinds >= 0) & ((number[candidate] <= 2) | is_title)
    return lines[candidate[chosen]], kinds[chosen]


def _check_remainder(lines: Indices, places: Indices, kinds: Indices, findings: Findings) -> None:
    """Text after ENDATA is left unread, unless it looks like more of the problem."""
    findings.check(
        kinds != KEYWORDS.index("ENDATA"),
        places,
        Fault.ILLEGAL_LINE,
        lambda i: f"a {KEYWORDS[kinds[i]]} section follows ENDATA",
    )
    findings.note(
        np.ones(len(lines[:1]), dtype=np.bool_), lines, lambda _: "the text after ENDATA is ignored"
    )


def _divide(lines: Indices, headings: list[tuple[str, int]], stop: int) -> Layout:
    ends = [line for _, line in headings[1:]] + [stop]
    sections = {
        keyword: Section(line, lines[np.searchsorted(lines, line + 1) : np.searchsorted(lines, end)], end)
        for (keyword, line), end in zip(headings, ends, strict=False)
    }
    return Layout(sections, stop)
