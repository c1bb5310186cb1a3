"""Recognise the parts of a listing: its iteration logs, solution tables and optional blocks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise

from nag_e04.comparer.fields import Field, Kind, split_fields
from nag_e04.comparer.flat import BANNER_END, BANNER_START, SPARSE_WORKSPACE, WHOLE_LINE
from nag_e04.comparer.tables import Table, name_cells, table_headed


class Part(Enum):
    """The part of a listing that a line belongs to."""

    TEXT = auto()  # anything else, the calling program's own output included
    BANNER = auto()
    START_POINT = auto()
    SETTING = auto()
    LOG_REMARK = auto()
    ITERATION = auto()
    ITERATION_COUNT = auto()
    TABLE_HEADING = auto()
    SOLUTION = auto()
    RESCUE = auto()  # our own line, which says that NAG's method failed
    ROUNDING_REMARK = auto()  # printed or not according to the sign of a rounding error


PATH_PARTS = frozenset({Part.LOG_REMARK, Part.ITERATION, Part.ITERATION_COUNT, Part.RESCUE})
OWN_COUNT = "an implementation's own count"
"""The column of E04NKF's MINIZ and MINZ, and of E04NQF's calls of QPHX."""
PLACE_OF_NOISE = "place of a rounding error"
"""The column of the variable that has the largest infeasibility, if that is a rounded zero."""


@dataclass(slots=True)
class Line:
    """A line that is not blank, with its number in the file."""

    number: int
    text: str
    words: str
    """The text with single blanks."""
    fields: list[Field]
    has_tabs: bool
    part: Part = Part.TEXT
    solve: int = 0
    """How many solves have been completed before it."""
    state: Field | None = None
    """The state of a row of a solution table."""
    key: str = ""
    """The letter before that state, if any."""
    is_row: bool = False
    """Whether that row of the table is about a constraint rather than a variable."""

    @property
    def reals(self) -> list[Field]:
        """The fields that are real numbers."""
        return [field for field in self.fields if field.kind is Kind.REAL]

    @property
    def is_result(self) -> bool:
        """Whether it gives part of a solution."""
        return self.part is Part.SOLUTION or self.gives_objective

    @property
    def gives_objective(self) -> bool:
        """Whether it gives the final objective, or a part of it."""
        return bool(_OBJECTIVE.search(self.words))


_OBJECTIVE = re.compile(r"objective value|(?:Linear|Quadratic) objective -?\d\.", re.IGNORECASE)
_LOG_HEADING = re.compile(r"(?:Itn|Maj) (?!.*--).*\bStep\b")
_LOG_REAL_COLUMN = re.compile(
    r"Step|[Ss][Ii]nf[/,] ?Objective|Objective|Merit(?: Function)?|Norm \(X\S*|Norm \w+|rgNorm|Violtn"
    r"|[Cc]ond ?[A-Z]\w*|Penalty|\bdj\b|Pivot"
)
_LOG_REMARK = re.compile(
    r"Itn \d+ ?(?:--|:)|.*\b[Dd]iag, min diag =|No\. of (?:Hessian products|degenerate steps)"
    r"|Max (?:x|Prim|Primal) .*Max (?:pi|Dual) |Iteration \d+ Superbasics"
)
_ITERATION_COUNT = re.compile(
    r"Exit from (?:\w+ )?(?:problem )?after \d|\d+ minor iterations|No\. of iterations"
)
_SETTING = re.compile(r"[a-z]\.+ -?\d|\.\.|^Start \w+ chk|^[-=]+$|^[A-Z][\w/]+(?: \w+)?\.?$")
_END_OF_SOLVE = re.compile(r"Final (?:\w+ )?objective value|\*\*\* [Ee]04")
RESCUE = re.compile(
    r"Strategy Auto: the classical method ended (?:with IFAIL = (-?\d{1,9})|at a doubtful point)"
)
_BANNER_LINES = 16


def _lines(text: str, flat: bool) -> Iterator[Line]:
    """Yield the lines with any content. In flat text, restore the line breaks that we can infer."""
    for number, whole in enumerate(text.split("\n"), 1):
        pieces = WHOLE_LINE.split(" ".join(whole.split())) if flat else [whole.expandtabs()]
        for piece in pieces:
            if fields := split_fields(piece):
                yield Line(number, piece, " ".join(piece.split()), fields, "\t" in whole)


def _mark_optional_blocks(lines: list[Line]) -> None:
    for index, line in enumerate(lines):
        if line.words == BANNER_START:
            block = lines[index : index + _BANNER_LINES]
            length = next((k + 1 for k, each in enumerate(block) if each.words == BANNER_END), 0)
            for each in block[:length]:
                each.part = Part.BANNER
        elif line.words.startswith("Start point") and len(line.reals) == len(line.fields) - 2:
            line.part = Part.START_POINT
        elif index and lines[index - 1].part is Part.START_POINT and len(line.reals) == len(line.fields):
            line.part = Part.START_POINT


def _mark_settings(lines: list[Line]) -> None:
    """Mark the parameter blocks, which go on while there are labels with leaders and subheadings."""
    inside = False
    for line in lines:
        words = line.words
        inside = words.startswith("Parameters") or (inside and bool(_SETTING.search(words)))
        if line.part is Part.TEXT and (inside or words.startswith("Workspace provided is")):
            line.part = Part.SETTING


def _mark_least_workspace(lines: list[Line]) -> None:
    """Mark what E04NKF says it needs, and the workspace provided by a program that gives it just that."""
    sizes = [
        (line, [field for field in line.fields if field.kind is Kind.INTEGER])
        for line in lines
        if re.fullmatch(SPARSE_WORKSPACE, line.words)
    ]
    needs = {tuple(field.text for field in pair) for line, pair in sizes if "need" in line.words}
    for line, pair in sizes:
        line.part = Part.SETTING
        for field in pair if tuple(field.text for field in pair) in needs else ():
            field.column = OWN_COUNT


def _mark_rounding_remarks(lines: list[Line]) -> None:
    """E04NKF calls a Hessian indefinite when a square that should be zero has been rounded below it."""
    for remark, figures in pairwise(lines):
        if remark.words.endswith("Hessian numerically indefinite.") and len(figures.reals) == 2:
            square, least = figures.reals
            if figures.words.startswith("Square of diag") and abs(square.value) <= least.value:
                remark.part = figures.part = Part.ROUNDING_REMARK


def _mark_solution_row(line: Line, table: Table) -> bool:
    if (first := name_cells(line.fields, table)) is None:
        return False
    line.part, line.is_row = Part.SOLUTION, table.of_rows
    if table.has_states:
        line.state, line.key = line.fields[first - 1], line.fields[first - 2].text
    return True


def _mark_iteration(line: Line, headings: list[Line]) -> bool:
    """Name the reals of a log line after the latest heading with as many; else by position."""
    reals = line.reals
    if line.fields[0].kind is not Kind.INTEGER or sum(field.has_exponent for field in reals) < 2:
        return False
    line.part = Part.ITERATION
    candidates = [list(_LOG_REAL_COLUMN.finditer(heading.text)) for heading in reversed(headings)]
    for titles in candidates:
        if titles and titles[-1][0].startswith("Norm (X") and line.fields[1].kind is Kind.INTEGER:
            titles = titles[1:-1]  # E04DGF's first line has no step
        if len(titles) == len(reals):
            for field, title in zip(reals, titles, strict=True):
                field.column = title[0]
            return True
    for field in reals:
        field.column = next((title[0] for title in candidates[0] if abs(title.end() - field.end) <= 2), "")
    return True


def _mark_solver_output(lines: list[Line]) -> None:
    log_headings: list[Line] = []  # two, since minor iterations interrupt the major ones
    table: Table | None = None
    solve = 0
    for line in lines:
        solve += line.words.startswith("Parameters")
        line.solve = solve
        if line.part is not Part.TEXT or (table and _mark_solution_row(line, table)):
            continue
        words = line.words
        if table := table_headed(words):
            line.part = Part.TABLE_HEADING
        elif RESCUE.match(words):
            line.part = Part.RESCUE
        elif len(words) < 200 and _LOG_HEADING.match(words):
            line.part = Part.LOG_REMARK
            log_headings = [*[each for each in log_headings if each.words != words][-1:], line]
        elif _LOG_REMARK.match(words):
            line.part = Part.LOG_REMARK
            if words.startswith("No. of Hessian products"):
                for field in line.fields[5:6]:
                    field.column = OWN_COUNT
        elif _ITERATION_COUNT.match(words):
            line.part = Part.ITERATION_COUNT
        elif _END_OF_SOLVE.match(words):
            log_headings, solve = [], solve + 1
        elif words.startswith("Verification of the"):
            log_headings = []
        elif log_headings:
            _mark_iteration(line, log_headings)


def parse_listing(text: str, flat: bool) -> list[Line]:
    """Return a listing's lines, each assigned to its part and with its columns named."""
    lines = list(_lines(text, flat))
    _mark_optional_blocks(lines)
    _mark_settings(lines)
    _mark_least_workspace(lines)
    _mark_rounding_remarks(lines)
    _mark_solver_output(lines)
    return lines
