"""The outcome of a comparison, and its report."""

from collections import Counter
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

_SHOWN = 40
_WIDEST = 60


class Verdict(Enum):
    """How two listings relate, from best to worst."""

    IDENTICAL = "identical"
    NOISE = "same but for rounding noise or dialect"
    OTHER_PATH = "same solution by another path"
    DIFFERENT = "different"


class Cause(Enum):
    """Why two fields or lines are not the same."""

    NOISE = "noise"
    DIALECT = "dialect"
    BLANKS = "blanks"
    VALUE = "value"
    TEXT = "text"
    LAYOUT = "layout"
    MISSING = "missing"
    EXTRA = "extra"

    @property
    def is_harmless(self) -> bool:
        """Whether listings that differ only so are the same."""
        return self in (Cause.NOISE, Cause.DIALECT, Cause.BLANKS)


class Difference(NamedTuple):
    """One field or line that differs. A line number is None on the side that lacks it."""

    cause: Cause
    expected_line: int | None
    actual_line: int | None
    expected: str
    actual: str
    column: str = ""


class Rescue(NamedTuple):
    """A place where NAG's method failed, and Strategy Auto returned the guarded method's result."""

    listing: str
    """Which of the two: expected or actual."""
    line: int
    ifail: int
    """How the classical method ended; 0 for a success that did not pass its check."""

    def __str__(self) -> str:
        ending = f"with IFAIL = {self.ifail}" if self.ifail else "by stopping at a doubtful point"
        return (
            f"{self.listing}, line {self.line}: NAG's method had failed there, {ending}; the result is the "
            "guarded method's (Strategy = Classical keeps the failure)"
        )


@dataclass(frozen=True, repr=False)
class Comparison:
    """What `compare` found. It is true if the listings are the same, so it can be asserted."""

    verdict: Verdict
    differences: tuple[Difference, ...] = ()
    iteration: int | None = None
    """With OTHER_PATH, the first iteration that differs, if the listings have logs."""
    files: dict[str, "Comparison"] = field(default_factory=dict)
    """For two folders, the comparison of each file."""
    exact: bool = False
    """Whether only identical listings count as the same."""
    rescues: tuple[Rescue, ...] = ()

    def __bool__(self) -> bool:
        return self.verdict is Verdict.IDENTICAL or (self.verdict is Verdict.NOISE and not self.exact)

    def __repr__(self) -> str:
        return f"<Comparison: {self._headline()}>"

    def __str__(self) -> str:
        return self.report()

    def _headline(self) -> str:
        if self.iteration is None:
            return self.verdict.value
        return f"{self.verdict.value}: iteration {self.iteration} is the first that differs"

    def report(self, limit: int | None = _SHOWN) -> str:
        """Return the verdict and, side by side, up to `limit` of the differences behind it."""
        if self.files:
            tally = Counter(each.verdict for each in self.files.values())
            totals = ", ".join(f"{tally[verdict]} {verdict.value}" for verdict in Verdict if tally[verdict])
            parts = [
                f"{_printable(name)}: {each._headline() if each else each.report(limit)}"
                for name, each in self.files.items()
            ]
            return "\n".join([f"{self._headline()} ({totals})", *parts])
        shown = [each for each in self.differences if not each.cause.is_harmless] or list(self.differences)
        lines = [
            self._headline(),
            *(f"  {each}" for each in self.rescues[:limit]),
            *_side_by_side(shown[:limit]),
        ]
        if limit is not None and len(shown) > limit:
            lines.append(f"  and {len(shown) - limit} more")
        if harmless := len(self.differences) - len(shown):
            lines.append(f"  besides {harmless} of noise, dialect or blanks")
        return "\n".join(lines)


def _printable(text: str) -> str:
    """Keep a file's control characters away from the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)


def _side_by_side(differences: list[Difference]) -> list[str]:
    def cell(item: object) -> str:
        text = "-" if item is None else str(item)
        return _printable(text if len(text) <= _WIDEST else text[: _WIDEST - 3] + "...")

    if not differences:
        return []
    rows = [["line", "expected", "line", "actual", "cause"]]
    for each in differences:
        cause = f"{each.cause.value} ({each.column})" if each.column else each.cause.value
        rows.append(
            list(map(cell, (each.expected_line, each.expected, each.actual_line, each.actual, cause)))
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        f"  {a:>{widths[0]}}  {b:<{widths[1]}} | {c:>{widths[2]}}  {d:<{widths[3]}} | {e}"
        for a, b, c, d, e in rows
    ]
