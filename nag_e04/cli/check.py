"""``nag-e04 check``."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from nag_e04.fortran import advice, sources
from nag_e04.fortran.signatures import FIXED_NAMES
from nag_e04.listing.names import printable
from units.text import read_text

_SUFFIXES = (*sources.FIXED_FORM, *sources.FREE_FORM, *sources.C_FAMILY)


def configure(parser: ArgumentParser) -> None:
    """Add the arguments."""
    parser.add_argument(
        "sources",
        metavar="SOURCE",
        nargs="+",
        type=Path,
        help="a Fortran, C or C++ file, or a folder of them",
    )
    parser.epilog = (
        "The status is 0 if every NAG or Stanford routine that is called is offered, and 1 if not."
    )


def _files(given: list[Path]) -> Iterator[Path]:
    for path in given:
        if path.is_dir():
            found = [each for each in sorted(path.rglob("*")) if each.suffix.lower() in _SUFFIXES]
            if not (found := [each for each in found if each.is_file() and not each.name.startswith(".")]):
                raise ValueError(f"{path}: the folder holds no Fortran or C source")
            yield from found
        elif path.exists() and path.suffix.lower() not in _SUFFIXES:
            raise ValueError(f"{path}: a source file's name must end in one of {' '.join(_SUFFIXES)}")
        else:
            yield path


def _read(given: list[Path]) -> Iterator[tuple[Path, sources.Contents]]:
    """Each file once, with the files beside it that it includes."""
    pending = [(path, path.suffix.lower()) for path in _files(given)]
    seen = set()
    for path, language in pending:
        if path.resolve() in seen:
            continue
        seen.add(path.resolve())
        text = read_text(path)
        if language in sources.C_FAMILY:
            yield path, sources.read_c(text)
        else:
            yield path, (contents := sources.read_fortran(text, language in sources.FREE_FORM))
            beside = (path.parent / name for name in contents.included)
            pending += [(each, language) for each in beside if each.is_file()]


def _verdict(name: str, imported: bool, defined: set[str]) -> tuple[bool, str]:
    """Whether a program that uses this name will link, and the words for it."""
    if advice.is_offered(name):
        callback = FIXED_NAMES.get(name)
        lacking = callback and f"{callback}_" not in defined
        return (
            True,
            f"offered; it calls {str(callback).upper()}, which is not in these files"
            if lacking
            else "offered",
        )
    if advice.is_standard(name) and not imported:
        return True, "BLAS or LAPACK: link with -llapack -lblas"
    return False, f"not offered: use {advice.instead_of(name)}"


def run(args: Namespace) -> int:
    """Print a line for each routine, with the place of its first use."""
    files = list(_read(args.sources))
    defined = set().union(*(contents.defined for _, contents in files))
    places: dict[str, str] = {}
    imported = set()
    for path, contents in files:
        for use in sorted(contents.uses, key=lambda use: use.line):
            name = use.symbol.rstrip("_")
            if (use.imported or use.symbol not in defined) and advice.is_of_interest(name, use.imported):
                places.setdefault(name, f"{printable(str(path))}:{use.line}")
                imported |= {name} if use.imported else set()
    if not places:
        print("No call of a NAG or Stanford routine was found.")
        return 0
    verdicts = {name: _verdict(name, name in imported, defined) for name in sorted(places)}
    widths = max(map(len, places)), max(map(len, places.values()))
    for name, (_, words) in sorted(verdicts.items(), key=lambda item: not item[1][0]):
        print(f"{name.upper():{widths[0]}}  {places[name]:{widths[1]}}  {words}")
    offered, lacking = sum(map(advice.is_offered, places)), sum(not links for links, _ in verdicts.values())
    print(f"\nOffered: {offered} of {offered + lacking}.")
    return 1 if lacking else 0
