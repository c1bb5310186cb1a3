"""The four option routines of a solver family, less their names: file or string, F or A."""

from collections.abc import Callable
from typing import Any, NamedTuple

from nag_e04.listing.printer import Printer
from nag_e04.options.keywords import KeywordTable
from nag_e04.options.settings import Settings
from nag_e04.routines import arguments, faults
from nag_e04.routines.e04wbf import Family, load_settings, saved_settings
from nag_e04.routines.ifail import InvalidInput
from nag_e04.routines.option_io import Inform, read_options, set_option

Saved = tuple[Any, Any, Any]
"""LWSAV, IWSAV and RWSAV."""

_EVERY_FAMILY: list["OptionRoutines"] = []


class InformResult(NamedTuple):
    """The output scalar of an option routine."""

    inform: int


class OptionRoutines:
    """Holds the options of the F solver, as COMMON does, and reaches those of the A solver."""

    def __init__(self, family: Family, table: KeywordTable) -> None:
        self.family = family
        self.table = table
        self.reset()
        _EVERY_FAMILY.append(self)

    def reset(self) -> None:
        """Put the options of the F solver as they are when a program starts."""
        self.common = Settings(self.table, listing=True)

    def read_file(self, ioptns: int, saved: Saved | None = None) -> InformResult:
        """Read an options file for the F solver, or into the arrays of the A solver."""
        unit = arguments.integer("ioptns", ioptns)
        return self._change(saved, lambda settings: read_options(settings, unit))

    def set_string(self, routine: str, text: str, saved: Saved | None = None) -> InformResult:
        """Set one option for the F solver, or in the arrays of the A solver."""
        text = arguments.string("str", text)
        return self._change(saved, lambda settings: set_option(routine, settings, text))

    def _change(self, saved: Saved | None, change: Callable[[Settings], int]) -> InformResult:
        if saved is None:
            return InformResult(change(self.common))
        try:
            with saved_settings(self.family, self.table, *saved) as settings:
                return InformResult(change(settings))
        except InvalidInput as error:
            Printer().text(*(f" XXX  {line}" for line in error.lines))
            faults.note(str(error))
            return InformResult(int(Inform.INVALID))

    def for_solver(self, saved: Saved | None = None) -> Settings:
        """A copy of the options for one call of the solver. Raises InvalidInput for uninitialised arrays."""
        if saved is None:
            self.common.after_solve(listing=True)
            return Settings(self.table, values=self.common.values)
        settings = load_settings(self.family, self.table, *saved)
        if settings.headed:
            with saved_settings(self.family, self.table, *saved) as stored:
                stored.after_solve()
        return settings


def start_afresh() -> None:
    """Put the options of every F routine as they are when a program starts."""
    for routines in _EVERY_FAMILY:
        routines.reset()
