"""The IFAIL convention: how a routine reports a failure depends on IFAIL on entry."""

from collections.abc import Sequence

import units
from nag_e04.listing.printer import Printer
from nag_e04.routines import faults

HARD, QUIET = 0, 1


class HardFailure(Exception):
    """A routine called with IFAIL = 0 has failed. A Fortran program would have stopped here."""

    def __init__(self, routine: str, ifail: int, message: str) -> None:
        super().__init__(routine, ifail, message)
        self.routine = routine
        self.ifail = ifail
        self.message = message

    def __str__(self) -> str:
        return f"{self.routine} failed with IFAIL = {self.ifail}: {self.message}"


class InvalidInput(Exception):
    """An argument breaks a documented constraint. The routine turns this into its IFAIL, with `refuse`."""

    def __init__(self, *lines: str) -> None:
        super().__init__(*lines)
        self.lines = lines

    def __str__(self) -> str:
        return " ".join(self.lines)


def fail(routine: str, on_entry: int, ifail: int, lines: Sequence[str]) -> int:
    """Report exit value `ifail`, explained by `lines`, as IFAIL `on_entry` asks; and return it."""
    if ifail == 0 or on_entry == QUIET:
        return ifail
    out = Printer(units.error_unit())
    name = routine.lower() if out.dialect.short_names else routine.upper()
    out.text(*(f" ** {line}" for line in lines))
    out.text(f" ** ABNORMAL EXIT from NAG Library routine {name}: IFAIL ={ifail:6d}")
    if on_entry == HARD:
        out.text(" ** NAG hard failure - execution terminated")
        raise HardFailure(routine.upper(), ifail, " ".join(lines))
    out.text(" ** NAG soft failure - control returned")
    return ifail


def refuse(routine: str, on_entry: int, ifail: int, error: InvalidInput) -> int:
    """`fail`, for bad input."""
    faults.note(f"{routine.upper()}: {error}")
    return fail(routine, on_entry, ifail, error.lines)
