"""The IFAIL convention: how a routine reports a failure depends on IFAIL on entry."""

from collections.abc import Sequence

from nag_e04.listing.dialects import get_dialect
from nag_e04.routines import faults
from units import failure
from units.failure import HardFailure

__all__ = ["HardFailure", "InvalidInput", "fail", "refuse"]


class InvalidInput(Exception):
    """An argument breaks a documented constraint. The routine turns this into its IFAIL, with `refuse`."""

    def __init__(self, *lines: str) -> None:
        super().__init__(*lines)
        self.lines = lines

    def __str__(self) -> str:
        return " ".join(self.lines)


def fail(routine: str, on_entry: int, ifail: int, lines: Sequence[str]) -> int:
    """Report exit value `ifail`, explained by `lines`, as IFAIL `on_entry` asks; and return it."""
    if ifail == 0:
        return 0
    name = routine.lower() if get_dialect().short_names else routine.upper()
    return failure.fail(name, int(ifail), on_entry, lines)


def refuse(routine: str, on_entry: int, ifail: int, error: InvalidInput) -> int:
    """`fail`, for bad input."""
    faults.note(f"{routine.upper()}: {error}")
    return fail(routine, on_entry, ifail, error.lines)
