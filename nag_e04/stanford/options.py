"""Stanford's option routines, and the two options that NAG's routines lack: Print File and Summary File."""

from typing import NamedTuple

import units
from nag_e04.listing.printer import Printer
from nag_e04.options import lssol, npsol
from nag_e04.options.keywords import Keyword, KeywordTable, Setting
from nag_e04.options.settings import Settings
from nag_e04.routines import arguments
from nag_e04.routines.e04wbf import E04NCA, E04UCA, E04USA, Family
from nag_e04.routines.option_io import read_options, set_option
from nag_e04.routines.option_routines import InformResult, OptionRoutines, Saved

_FILES = Keyword("PRINT File", "print_file", int), Keyword("SUmmary file", "summary_file", int)
_PRINT_FILE, _SUMMARY_FILE, _PRINT_LEVEL = 9, 6, 10
_PRINT_LEVELS = ("major_print_level", "minor_print_level", "print_level")
SILENT = -1


def print_level(settings: Settings) -> int:
    """The Major Print Level of an SQP solver, or the Print Level of LSSOL."""
    return settings.get("major_print_level", settings.get("print_level", _PRINT_LEVEL))


class Files(NamedTuple):
    """The units of the listing and of the summary; or SILENT."""

    listing: int
    summary: int

    @classmethod
    def of(cls, settings: Settings) -> "Files":
        """A program that names neither file was written for version 4, which prints on one unit."""
        if not any(keyword.option in settings.values for keyword in _FILES):
            return cls(units.advisory_unit(), SILENT)
        listing, summary = (
            settings.get("print_file", _PRINT_FILE),
            settings.get("summary_file", _SUMMARY_FILE),
        )
        has_summary = summary > 0 and summary != listing and print_level(settings) > 0
        return cls(listing if listing > 0 else SILENT, summary if has_summary else SILENT)


class _Echo(Printer):
    """Prints on the Print File as it is after each option, but does not create the default one."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings

    def text(self, *lines: str) -> None:
        named = "print_file" in self._settings.values or "summary_file" not in self._settings.values
        unit = Files.of(self._settings).listing if named else SILENT
        is_warning = any(line.startswith(" XXX") for line in lines)
        Printer(units.error_unit() if unit == SILENT and is_warning else unit).text(*lines)


class _Relayed(Settings):
    """Settings that pass each option on to another solver."""

    follower: OptionRoutines | None = None

    def apply(self, setting: Setting | None) -> None:
        super().apply(setting)
        if self.follower:
            self.follower.common.apply(setting)


class Store(OptionRoutines):
    """The options of one of Stanford's solvers."""

    def __init__(self, family: Family, table: KeywordTable, follower: OptionRoutines | None = None) -> None:
        self._follower = follower
        super().__init__(family, table.extended(*_FILES))

    def reset(self) -> None:
        """Put the options as they are when a program starts."""
        self.common = relayed = _Relayed(self.table, listing=True)
        relayed.follower = self._follower

    def for_solver(self, saved: Saved | None = None) -> Settings:
        """A copy of the options, which does not ask for a listing that would go nowhere."""
        settings = super().for_solver()
        if settings.get("print_file", _PRINT_FILE) <= 0 and "monitoring_file" not in settings.values:
            settings.values |= dict.fromkeys(self.table.options.keys() & _PRINT_LEVELS, 0)
        return settings

    def read(self, ioptns: int) -> InformResult:
        """Read a Begin ... End block."""
        return InformResult(
            read_options(self.common, arguments.integer("ioptns", ioptns), _Echo(self.common))
        )

    def set(self, routine: str, string: str, value: float | None = None) -> None:
        """Set one option, whose value may be given apart."""
        text = arguments.string("string", string)
        if value is not None:
            text = f"{text.partition('*')[0].rstrip(' =')} = {value!r}"
        set_option(routine, self.common, text, lambda: _Echo(self.common))


NLSSOL = Store(E04USA, npsol.LEAST_SQUARES)
NPSOL = Store(E04UCA, npsol.LEAST_SQUARES, follower=NLSSOL)
LSSOL = Store(E04NCA, lssol.KEYWORDS)


def npfile(ioptns: int) -> InformResult:
    """Read options for NPSOL and NLSSOL from the Begin ... End block that comes next on unit `ioptns`."""
    return NPSOL.read(ioptns)


def npoptn(string: str) -> None:
    """Set one option of NPSOL and NLSSOL, such as "Major Iterations Limit = 50"."""
    NPSOL.set("NPOPTN", string)


def npopti(string: str, ivalue: int) -> None:
    """`npoptn` with the keyword and its integer value apart."""
    NPSOL.set("NPOPTI", string, arguments.integer("ivalue", ivalue))


def npoptr(string: str, rvalue: float) -> None:
    """`npoptn` with the keyword and its real value apart."""
    NPSOL.set("NPOPTR", string, arguments.real("rvalue", rvalue))


def nlfile(ioptns: int) -> InformResult:
    """Read options for NLSSOL from the Begin ... End block that comes next on unit `ioptns`."""
    return NLSSOL.read(ioptns)


def nloptn(string: str) -> None:
    """Set one option of NLSSOL, such as "Reset Frequency = 4"."""
    NLSSOL.set("NLOPTN", string)


def nlopti(string: str, ivalue: int) -> None:
    """`nloptn` with the keyword and its integer value apart."""
    NLSSOL.set("NLOPTI", string, arguments.integer("ivalue", ivalue))


def nloptr(string: str, rvalue: float) -> None:
    """`nloptn` with the keyword and its real value apart."""
    NLSSOL.set("NLOPTR", string, arguments.real("rvalue", rvalue))


def lsfile(ioptns: int) -> InformResult:
    """Read options for LSSOL from the Begin ... End block that comes next on unit `ioptns`."""
    return LSSOL.read(ioptns)


def lsoptn(string: str) -> None:
    """Set one option of LSSOL, such as "Problem Type = QP2"."""
    LSSOL.set("LSOPTN", string)


def lsopti(string: str, ivalue: int) -> None:
    """`lsoptn` with the keyword and its integer value apart."""
    LSSOL.set("LSOPTI", string, arguments.integer("ivalue", ivalue))


def lsoptr(string: str, rvalue: float) -> None:
    """`lsoptn` with the keyword and its real value apart."""
    LSSOL.set("LSOPTR", string, arguments.real("rvalue", rvalue))
