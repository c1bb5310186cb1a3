"""Run the example programs against a folder of NAG's listings, and count the lines that agree.

    python -m tools.conformance FOLDER [--verbose]

A listing is ROUTINE/markN[-TAG...].r, with decks (.d) and options files (.opt) beside it.
Tags: -aix (that build's dialect), -trunc and -partial (opening lines only), -flat (blanks
lost), -shortlinesdropped; -java, -c, -cpp and -ad mark other drivers, which we have no copy of.
"""

import argparse
import re
import sys
from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from nag_e04.comparer.result import Cause, Comparison, Verdict
from nag_e04.comparer.verdict import compare_texts, lines_covered
from nag_e04.examples import NAMES
from nag_e04.examples.harness import example_listing
from nag_e04.listing.dialects import Dialect, get_dialect
from units import UnitError
from units.text import read_text

OTHER_DRIVERS = {"java", "c", "cpp", "ad"}
OPENING_TAGS = {"trunc", "partial"}
OTHER_METHODS = re.compile(r"e04(?:cbf|[fgjk][a-z]f)")
"""The routines that we serve by another method than NAG's, so that only the answer can agree."""
COMPLETE, OPENINGS, BY_ANOTHER_METHOD = GROUPS = ("complete listings", "openings", "by another method")
BASE_MARKS = (18, 19, 20, 24, 26)
LAST_FORTRAN_77_MARK = 20
SHORT_LINE = 16


class Counts(NamedTuple):
    """Lines that are not blank. Lost blanks alone do not keep a line from being identical."""

    identical: int = 0
    noise: int = 0
    different: int = 0


class Entry(NamedTuple):
    """The outcome for one listing; `note` says why it has no comparison."""

    name: str
    comparison: Comparison | None = None
    counts: Counts = Counts()
    note: str = ""
    failed: bool = False
    group: str = ""


def mark_of(path: Path) -> float | None:
    """Return the release in a file's name."""
    found = re.search(r"mark(\d+(?:\.\d+)?)", path.name)
    return float(found[1]) if found else None


def tags_of(path: Path) -> set[str]:
    """Return the words of a file's name."""
    return set(path.stem.split("-"))


def dialect_for(mark: float, tags: set[str]) -> Dialect:
    """Return the latest built-in dialect up to a Mark, set to run that Mark's programs."""
    if "aix" in tags:
        return get_dialect("mark17-aix")
    base = max((each for each in BASE_MARKS if each <= mark), default=BASE_MARKS[0])
    return replace(get_dialect(f"mark{base}"), mark=int(mark))


def companion(listing: Path, mark: float, suffix: str) -> Path | None:
    """Return the deck or options file of the nearest Mark whose programs read the same way."""
    candidates = [
        (abs(other - mark), path.stem != listing.stem, path)
        for path in listing.parent.glob(f"*{suffix}")
        if "flat" not in tags_of(path)
        or "\n" in read_text(path).strip()  # without its lines it cannot be read
        if (other := mark_of(path)) and (other <= LAST_FORTRAN_77_MARK) == (mark <= LAST_FORTRAN_77_MARK)
    ]
    return min(candidates)[-1] if candidates else None


def our_listing(name: str, listing: Path, mark: float) -> str:
    """Run the example program as the listing's Mark wrote it."""
    reads_options = import_module(NAMES[name]).EXAMPLES[name].options is not None
    options = companion(listing, mark, ".opt") if reads_options else None
    return example_listing(name, companion(listing, mark, ".d"), options, dialect_for(mark, tags_of(listing)))


def without_cut_end(text: str) -> str:
    """Drop the line, or in one-line text the word, in which a copy breaks off."""
    return text.rpartition("\n" if "\n" in text else " ")[0]


def without_dropped_lines(ours: str, theirs: str) -> str:
    """Drop those of our short lines that their copy lacks."""
    kept = {line.strip() for line in theirs.split("\n")}
    return "\n".join(
        line for line in ours.split("\n") if len(line.strip()) >= SHORT_LINE or line.strip() in kept - {""}
    )


def count_lines(comparison: Comparison, ours: list[str]) -> Counts:
    """Sort our lines, and those of theirs that we lack, by their worst difference."""
    noisy: set[int] = set()
    different: set[int] = set()
    for each in comparison.differences:
        if each.cause is not Cause.BLANKS:
            line = each.actual_line or -(each.expected_line or 0)
            (noisy if each.cause.is_harmless else different).add(line)
    present = {number for number, line in enumerate(ours, 1) if line.strip()}
    return Counts(len(present - noisy - different), len(noisy - different), len(different))


def check(listing: Path, label: str) -> Entry:
    """Compare one listing with ours, if we have the program that printed it."""
    name, mark, tags = listing.parent.name.lower(), mark_of(listing), tags_of(listing)
    if name not in NAMES or mark is None:
        return Entry(
            label, note="skipped: no such example program" if mark else "skipped: no Mark in its name"
        )
    if tags & OTHER_DRIVERS:
        return Entry(label, note="skipped: printed by another driver")
    try:
        theirs, ours = read_text(listing), our_listing(name, listing, mark)
    except (UnitError, ValueError, ImportError) as error:
        return Entry(label, note=f"failed: {error}", failed=True)
    if "shortlinesdropped" in tags:
        ours = without_dropped_lines(ours, theirs)
    lines = ours.split("\n")
    if opening_only := bool(tags & OPENING_TAGS):
        theirs = without_cut_end(theirs)
        lines = lines[: lines_covered(theirs, ours)]
    comparison = compare_texts(theirs, ours, opening_only=opening_only)
    group = BY_ANOTHER_METHOD if OTHER_METHODS.fullmatch(name) else OPENINGS if opening_only else COMPLETE
    failed = comparison.verdict is Verdict.DIFFERENT and group != BY_ANOTHER_METHOD
    return Entry(label, comparison, count_lines(comparison, lines), failed=failed, group=group)


def survey(folder: Path) -> Iterator[Entry]:
    """Check every listing below a folder."""
    for listing in sorted(folder.resolve().rglob("*.r")):
        yield check(listing, f"{listing.parent.name}/{listing.name}")


def main() -> int:
    """Print a row a listing and the totals; return 1 if a listing of NAG's own methods is different."""
    parser = argparse.ArgumentParser(description="Count the lines on which we agree with NAG's listings.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--verbose", action="store_true", help="show the fields that differ")
    args = parser.parse_args()
    entries = list(survey(args.folder))
    if not any(entry.comparison is not None or entry.failed for entry in entries):
        parser.error(f"{args.folder} has no usable listing named like ROUTINE/markN.r")
    width = max(map(len, [*GROUPS, *(entry.name for entry in entries)]))
    row = f"{{:{width}}} {{:>9}} {{:>5}} {{:>9}}  {{}}".format
    print(row("listing", *Counts._fields, "verdict"))
    for entry in entries:
        if entry.comparison is None:
            print(row(entry.name, "", "", "", entry.note))
            continue
        report = entry.comparison.report()
        print(row(entry.name, *entry.counts, report if args.verbose else report.partition("\n")[0]))
    for group in GROUPS:
        if members := [entry for entry in entries if entry.group == group]:
            totals = map(sum, zip(*(entry.counts for entry in members), strict=True))
            same, whole = (
                sum(bool(each.comparison) for each in members),
                sum(not any(each.counts[1:]) for each in members),
            )
            print(row(group, *totals, f"{same} of {len(members)} the same, {whole} in every line"))
    return int(any(entry.failed for entry in entries))


if __name__ == "__main__":
    sys.exit(main())
