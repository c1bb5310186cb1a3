"""Running an example program as if it were a process of its own: fresh units, options and dialect."""

import io
import sys
from collections.abc import Callable
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import units
from nag_e04.examples import NAMES
from nag_e04.examples.deck import NIN
from nag_e04.listing import dialects
from nag_e04.listing.dialects import Dialect
from nag_e04.options.keywords import words_of
from nag_e04.routines import faults
from nag_e04.routines.ifail import HardFailure
from nag_e04.routines.option_routines import start_afresh

NOUT, NOPT = 6, 7
File = str | PathLike[str]


def reference_folder() -> Path:
    """Where the packaged decks are: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    inside = package / "reference"
    return inside if inside.is_dir() else package.parent / "reference"


class Run:
    """What an example program can ask of its surroundings. Its deck is on unit 5."""

    def __init__(self, name: str, dialect: Dialect, options: File | None, packaged: str | None) -> None:
        self.name = name.upper()
        self.dialect = dialect
        self._options = options
        self._packaged = packaged

    @property
    def fixed_arrays(self) -> bool:
        """Whether this Mark's programs are Fortran 77: fixed arrays, and options after the data."""
        return self.dialect.mark <= 20

    def write(self, fmt: str, *values: Any) -> None:
        """WRITE (NOUT,fmt) values"""
        units.write(NOUT, fmt, *values, style=self.dialect.style)

    def paragraph(self, fmt: str, *values: Any) -> None:
        """WRITE (NOUT,*), for which a Fortran 77 compiler wrote one blank, and then `write`."""
        units.write_record(NOUT, " " * self.fixed_arrays)
        self.write(fmt, *values)

    def title(self) -> None:
        """The first line of every example's results."""
        units.write_list(NOUT, f"{self.name} Example Program Results")

    def options_unit(self) -> int:
        """The unit with the options: the file that the user named, the rest of the deck, or the packaged."""
        if self._options is None and (self.fixed_arrays or self._packaged is None or _options_follow()):
            return NIN
        units.open_unit(NOPT, self._options or reference_folder() / str(self._packaged), "r")
        return NOPT

    def accepted(self, routine: str, inform: int) -> bool:
        """Whether an option routine succeeded; if not, say so, as the programs do before they stop."""
        if inform != 0:
            self.write("(1X,A,I3)", f"{routine} terminated with INFORM = ", inform)
        return inform == 0


def _options_follow() -> bool:
    try:
        while not words_of(units.read_record(NIN)):
            pass
    except units.EndOfFile:
        return False
    units.backspace(NIN)
    return True


class Example(NamedTuple):
    """An example program and its packaged files, named relative to the reference folder."""

    program: Callable[[Run], int]
    """Returns the solver's IFAIL, or any number but 0 if it stopped earlier."""
    dialect: str
    deck: str | Callable[[Dialect], str] | None = None
    """None: the program reads no data."""
    options: str | None = None
    """The separate options file. None: the program reads no options."""


class Outcome(NamedTuple):
    """How a run ended."""

    status: int
    """0 solved, 1 not solved, 2 bad input."""
    faults: list[str]


def run_example(
    name: str,
    data: File | None = None,
    options: File | None = None,
    dialect: str | Dialect | None = None,
    output: TextIO | None = None,
) -> Outcome:
    """Run an example program, printing on `output` or standard output. The deck "-" is standard input."""
    name = name.lower()
    if name not in NAMES:
        raise ValueError(f"there is no example {name!r}; choose from {', '.join(NAMES)}")
    example: Example = import_module(NAMES[name]).EXAMPLES[name]
    if options is not None and example.options is None:
        raise ValueError(f"the {name.upper()} example program reads no options file")
    chosen = dialects.get_dialect(dialect or dialects.chosen() or example.dialect)
    if data is not None and example.deck is None:
        raise ValueError(f"the {name.upper()} example program reads no data")
    if data is None and example.deck is not None:
        data = reference_folder() / (example.deck(chosen) if callable(example.deck) else example.deck)
    start_afresh()
    with units.scope(strict=True), dialects.use_dialect(chosen), faults.collecting() as noted:
        if data is not None:
            units.open_unit(NIN, "/dev/stdin" if data == "-" else data, "r")
        units.attach(NOUT, output or sys.stdout)
        try:
            failed = example.program(Run(name, chosen, options, example.options)) != 0
        except HardFailure:
            failed = True
        finally:
            start_afresh()
    return Outcome(2 if noted else int(failed), noted)


def example_listing(
    name: str, data: File | None = None, options: File | None = None, dialect: str | Dialect | None = None
) -> str:
    """What `run_example` prints."""
    output = io.StringIO()
    run_example(name, data, options, dialect, output)
    return output.getvalue()
