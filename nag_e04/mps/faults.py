"""What can be wrong with an MPS file, and the record of the first thing that is."""

from collections.abc import Callable
from enum import IntEnum

from nag_e04.sparse_problem import Indices, Mask


class Fault(IntEnum):
    """Kinds of fault. The values are E04MZF's IFAIL."""

    TOO_MANY_ROWS = 1
    TOO_MANY_COLUMNS = 2
    TOO_MANY_ENTRIES = 3
    NO_OBJECTIVE = 4
    UNKNOWN_OBJECTIVE = 5
    NO_ROWS = 6
    ROW_TYPE = 7
    ROW_NAME = 8
    COLUMN_NAME = 9
    BOUND_TYPE = 10
    UNKNOWN_COLUMN = 11
    NO_ENDATA = 12
    ILLEGAL_LINE = 13
    UNKNOWN_ROW = 14
    NO_COLUMNS = 15
    UNKNOWN_SET = 16


class MpsFault(Exception):
    """A fault on a line of the text, counted from 0. The callers of the parser add the file's name."""

    def __init__(self, fault: Fault, line: int, cause: str) -> None:
        super().__init__(cause)
        self.fault, self.line, self.cause = fault, line, cause


class Findings:
    """The earliest fault found so far, and notes on what was read with an assumption or left out.

    Each check looks at a whole section, so faults turn up out of order. Parsing carries on with
    harmless stand-ins, and the fault on the earliest line is reported at the end, as a reader that went
    line by line would. Of two faults on one line, the first found is kept.
    """

    def __init__(self) -> None:
        self.first: MpsFault | None = None
        self.notes: list[str] = []

    def add(self, fault: Fault, line: int, cause: str) -> None:
        if self.first is None or line < self.first.line:
            self.first = MpsFault(fault, line, cause)

    def check(self, bad: Mask, lines: Indices, fault: Fault, cause: Callable[[int], str]) -> None:
        """Record the first item marked in ``bad``; ``cause`` describes an item, given its index."""
        if bad.any():
            item = int(bad.argmax())
            self.add(fault, int(lines[item]), cause(item))

    def note(self, marked: Mask, lines: Indices, remark: Callable[[int], str]) -> None:
        """Make one note for all the items marked, describing the first."""
        if marked.any():
            item, others = int(marked.argmax()), int(marked.sum()) - 1
            more = f" (and {others} more like it)" if others else ""
            self.notes.append(f"line {lines[item] + 1}: {remark(item)}{more}")

    def raise_first(self) -> None:
        if self.first is not None:
            raise self.first
