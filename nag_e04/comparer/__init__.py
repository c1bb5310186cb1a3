"""Compare a listing with its golden file, knowing which of its digits mean something."""

import os
from collections import Counter
from dataclasses import replace
from pathlib import Path

from nag_e04.comparer.result import Cause, Comparison, Difference, Verdict
from nag_e04.comparer.verdict import compare_texts
from units.text import FilePath, normalise, read_text

__all__ = ["Comparison", "Verdict", "compare"]


def compare(expected: FilePath, actual: FilePath, *, exact: bool = False) -> Comparison:
    """Compare two listings, or two folders of listings.

    Each argument is a path, or the listing itself as a string that is empty or has a line
    break. The result is true if the listings are identical or, unless `exact`, differ only by
    rounding noise or dialect. In a test: `assert (result := compare(golden, output)), result.report()`.

    Raises units.UnitError for a file that cannot be read, and ValueError for other trouble.
    """
    folders = [not _is_text(source) and os.path.isdir(source) for source in (expected, actual)]
    if all(folders):
        return _compare_folders(Path(expected), Path(actual), exact)
    texts = [_text(source) for source, folder in zip((expected, actual), folders, strict=True) if not folder]
    if any(folders):
        raise ValueError(f"{os.fspath(expected if folders[0] else actual)} is a folder, but the other is not")
    return replace(compare_texts(*texts), exact=exact)


def _is_text(source: FilePath) -> bool:
    return isinstance(source, str) and (not source or "\n" in source or "\r" in source)


def _text(source: FilePath) -> str:
    return normalise(str(source)) if _is_text(source) else read_text(source)


def _files(folder: Path) -> set[Path]:
    """List the files below a folder, relative to it and without the hidden ones."""

    def refuse(error: OSError) -> None:
        raise error

    found = set()
    for parent, subfolders, names in os.walk(folder, onerror=refuse):
        subfolders[:] = [name for name in subfolders if not name.startswith(".")]
        paths = (Path(parent, name) for name in names if not name.startswith("."))
        found |= {path.relative_to(folder) for path in paths if path.is_file() or not path.exists()}
    return found


def _partners(expected: set[Path], actual: set[Path]) -> dict[Path, Path]:
    """Pair files by name, and the rest by stem where that is unambiguous: `a.r` with `a.out`."""
    ours = Counter(path.with_suffix("") for path in expected - actual)
    theirs = Counter(path.with_suffix("") for path in actual - expected)
    unique = {path.with_suffix(""): path for path in actual - expected}
    by_stem = {
        path: unique[stem]
        for path in expected - actual
        if ours[stem := path.with_suffix("")] == theirs[stem] == 1
    }
    return {path: path for path in expected & actual} | by_stem


def _compare_folders(expected: Path, actual: Path, exact: bool) -> Comparison:
    ours, theirs = _files(expected), _files(actual)
    if not ours:
        raise ValueError(f"{expected} holds no files to compare")
    partners = _partners(ours, theirs)
    files = {}
    for name in sorted(ours | (theirs - set(partners.values()))):
        if name in partners:
            files[name.as_posix()] = compare(expected / name, actual / partners[name], exact=exact)
        else:
            cause, sides = (
                (Cause.MISSING, (str(name), "no file"))
                if name in ours
                else (Cause.EXTRA, ("no file", str(name)))
            )
            files[name.as_posix()] = Comparison(Verdict.DIFFERENT, (Difference(cause, None, None, *sides),))
    worst = max((each.verdict for each in files.values()), key=list(Verdict).index)
    return Comparison(worst, files=files, exact=exact)
