"""``write_mps``: from a SparseProblem to a free-format file that other programs read the same way."""

import gzip
import itertools
import math
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import numpy as np

from nag_e04.mps.footnotes import footnote
from nag_e04.mps.sections import KEYWORDS
from nag_e04.mps.words import LONGEST_FIELD
from nag_e04.sparse_problem import SparseMatrix, SparseProblem

_INFINITY = "1e30"
_RESERVED = {*KEYWORDS, "MAX", "MIN", "DELAYEDROWS", "MODELCUTS", "PWLNAM", "PWLCON", "'MARKER'"}
"""Some readers take a line that begins with one of these for the start of a section."""
_LINES_AT_ONCE = 10_000


def write_mps(problem: SparseProblem, path: str | os.PathLike[str]) -> None:
    """Write a linear or quadratic programme as an MPS file, gzipped if the path ends in ``.gz``.

    ``read_mps`` gives back every number and name. Other readers see a substitute for a name that MPS cannot
    hold, such as one with a blank, and may find one bound of a two-sided row looser by a rounding error.
    A file at `path` is replaced only once the new one is complete.
    """
    if not isinstance(problem, SparseProblem):
        raise TypeError(f"problem must be a SparseProblem, not {type(problem).__name__}")
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a string or a path, not {type(path).__name__}")
    if (crossed := problem.row_lb > problem.row_ub).any():
        name = problem.row_names[int(crossed.argmax())]
        raise ValueError(f"row {name!r} has its lower bound above its upper, which MPS cannot express")
    _save(_lines(problem), Path(path))


def _save(lines: Iterator[str], path: Path) -> None:
    compressed = path.suffix.lower() == ".gz"
    if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
        with path.open("wb") as stream:
            _write(lines, stream, compressed)
        return
    target = path.resolve()
    draft = target.with_name(f".{os.urandom(8).hex()}.mps.part")
    try:
        if target.exists():
            target.open("ab").close()  # renaming would not notice that it is read-only
        with draft.open("xb") as stream:
            _write(lines, stream, compressed)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def _write(lines: Iterator[str], stream: BinaryIO, compressed: bool) -> None:
    with gzip.GzipFile("", "wb", 6, stream, mtime=0) if compressed else stream as out:
        while batch := list(itertools.islice(lines, _LINES_AT_ONCE)):
            out.write("\n".join([*batch, ""]).encode())


def _lines(problem: SparseProblem) -> Iterator[str]:
    columns, rows = _written_names(problem.column_names), _written_names(problem.row_names)
    title = _written_names([problem.name])[0] if problem.name else ""
    taken = {*columns, *rows}
    objective, rhs, ranges, bounds = (_unused(name, taken) for name in ("COST", "RHS", "RNG", "BND"))
    limits = list(map(_row_limits, problem.row_lb.tolist(), problem.row_ub.tolist()))

    yield f"NAME          {title}".rstrip()
    for kind, written, true in (
        ("problem", [title], [problem.name]),
        ("column", columns, problem.column_names),
        ("row", rows, problem.row_names),
    ):
        yield from (footnote(kind, *pair) for pair in zip(written, true, strict=True) if pair[0] != pair[1])
    for row, (code, _, _, missed) in zip(rows, limits, strict=True):
        if missed is not None:
            yield footnote("upper" if code == "G" else "lower", row, missed)
    if problem.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", f" N  {objective}")
    yield from (f" {code}  {row}" for row, (code, *_) in zip(rows, limits, strict=True))
    yield "COLUMNS"
    yield from _matrix_lines(problem, columns, rows, objective)
    yield "RHS"
    sides = [
        (objective, -problem.constant),
        *((row, limit[1]) for row, limit in zip(rows, limits, strict=True)),
    ]
    yield from (_card("", rhs, row, value) for row, value in sides if value)
    widths = ((row, limit[2]) for row, limit in zip(rows, limits, strict=True))
    yield from _section("RANGES", (_card("", ranges, row, width) for row, width in widths if width))
    pairs = zip(columns, map(_column_limits, problem.lb.tolist(), problem.ub.tolist()), strict=True)
    cards = (_card(code, bounds, column, value) for column, each in pairs for code, value in each)
    yield from _section("BOUNDS", cards)
    if problem.H is not None:
        yield from _section("QUADOBJ", _hessian_lines(problem.H, columns))
    yield "ENDATA"


def _section(keyword: str, cards: Iterator[str]) -> Iterable[str]:
    first = next(cards, None)
    return () if first is None else itertools.chain((keyword, first), cards)


def _card(code: str, owner: str, name: str, value: float | None) -> str:
    """Fields that fit lie in the columns of the fixed format. A number has the digits that give it back."""
    if value is None:
        return f" {code:2} {owner:8}  {name}"
    number = repr(value) if math.isfinite(value) else "-" * (value < 0) + _INFINITY
    return f" {code:2} {owner:8}  {name:8}  {number}"


def _written_names(names: Sequence[str]) -> list[str]:
    """The names themselves, with a distinct substitute for each that some reader would misread."""
    taken, written = set(names), list(names)
    for k, name in enumerate(names):
        if not _is_plain(name):
            stem = "".join(c if c.isprintable() and c != " " else "_" for c in name[:50])
            stem = stem if _is_plain(stem) else f"_{stem}"
            written[k] = _unused(f"{stem}_{k}" if stem in taken else stem, taken)
    return written


def _is_plain(name: str) -> bool:
    return (
        name.isprintable()
        and " " not in name
        and name[:1] not in "*$"
        and name.upper() not in _RESERVED
        and len(name.encode()) <= LONGEST_FIELD
    )


def _unused(stem: str, taken: set[str]) -> str:
    name = next(each for k in itertools.count() if (each := f"{stem}{k or ''}") not in taken)
    taken.add(name)
    return name


def _row_limits(lower: float, upper: float) -> tuple[str, float, float, float | None]:
    """A row's type, right-hand side and range; and its other bound, if no range gives exactly that.

    A free row is an inequality with an infinite side, because most readers discard further N rows.
    """
    if lower == -math.inf:
        return "L", upper, 0.0, None
    if upper == math.inf:
        return "G", lower, 0.0, None
    if lower == upper:
        return "E", lower, 0.0, None
    nearest = upper - lower
    widths = nearest, math.nextafter(nearest, 0.0), math.nextafter(nearest, math.inf)
    for width in widths:
        if lower + width == upper:
            return "G", lower, width, None
        if upper - width == lower:
            return "L", upper, width, None
    # The sums step over the other bound, as when the width has fewer decimals than either bound.
    if abs(lower) < abs(upper):
        return "G", lower, min(width for width in widths if lower + width > upper), upper
    return "L", upper, min(width for width in widths if upper - width < lower), lower


def _column_limits(lower: float, upper: float) -> list[tuple[str, float | None]]:
    """A negative upper bound needs its lower bound stated, since readers differ on the default."""
    if lower == upper:
        return [("FX", lower)]
    if lower == -math.inf:
        return [("FR", None)] if upper == math.inf else [("MI", None), ("UP", upper)]
    cards: list[tuple[str, float | None]] = [("LO", lower)] if lower or upper < 0 else []
    return cards if upper == math.inf else [*cards, ("UP", upper)]


def _matrix_lines(
    problem: SparseProblem, columns: list[str], rows: list[str], objective: str
) -> Iterator[str]:
    values, indices, starts = (array.tolist() for array in problem.A[:3])
    for column, cost, start, end in zip(columns, problem.c.tolist(), starts, starts[1:], strict=False):
        if cost or start == end:  # a column exists only if a line names it
            yield _card("", column, objective, cost)
        yield from (_card("", column, rows[indices[k]], values[k]) for k in range(start, end))


def _hessian_lines(hessian: SparseMatrix, columns: list[str]) -> Iterator[str]:
    """The lower triangle. Mirror entries that differ by rounding give way to their mean."""
    n, row, column = len(columns), hessian.indices, hessian.columns()
    places, first, which = np.unique(np.minimum(row, column) * n + np.maximum(row, column), True, True)
    values = hessian.data[first]
    mirrors = np.where(places // n == places % n, values, 0.0)
    later = np.flatnonzero(first[which] != np.arange(len(which)))
    mirrors[which[later]] = hessian.data[later]
    means = np.where(values == mirrors, values, 0.5 * values + 0.5 * mirrors)
    for place, value in zip(places.tolist(), means.tolist(), strict=True):
        if value:
            yield _card("", columns[place // n], columns[place % n], value)
