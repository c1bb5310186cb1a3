"""Writing the library's own output on a logical unit, in the dialect in force."""

from typing import Any

import units
from nag_e04.listing.dialects import get_dialect

Entry = tuple[str, int | float | str | None]
"""One half of a line of a parameter block: a label and its value."""


class Printer:
    """Writes as X04BAF does: no trailing blanks, one blank for an empty line, nothing on a negative unit.

    FORMATs use D editing where the exponent letter depends on the dialect, and E where it does not.
    """

    def __init__(self, unit: int | None = None) -> None:
        """Print on `unit`, by default the advisory unit."""
        self.unit = units.advisory_unit() if unit is None else unit
        self.dialect = get_dialect()
        self._style = self.dialect.style

    def text(self, *lines: str) -> None:
        """Write lines as they are. Anything that a user supplied goes through here or an A field."""
        for line in lines:
            units.x04baf(self.unit, line)

    def write(self, fmt: str, *values: Any) -> None:
        """Write values under a FORMAT."""
        self.text(*units.format_records(fmt, values, self._style))

    def field(self, fmt: str, *values: Any) -> str:
        """The text that a one-record FORMAT gives."""
        return units.format_records(fmt, values, self._style)[0]

    def heading(self, title: str) -> None:
        """An empty line and an underlined title."""
        self.text("", f" {title}", " " + "-" * len(title))

    def banner(self, routine: str) -> None:
        """The lines with which a solver introduces itself."""
        self.text("", f" *** {self.dialect.spell(routine)}")
        if self.dialect.banner:
            self.implementation_details()

    def implementation_details(self) -> None:
        """The block that A00AAF prints."""
        dialect = self.dialect
        self.text(
            " *** Start of NAG Library implementation details ***",
            "",
            f" Implementation title: {dialect.title}",
            f"            Precision: {dialect.precision}",
            f"         Product Code: {dialect.product_code}",
            f"                 Mark: {dialect.release}",
            "",
            " *** End of NAG Library implementation details ***",
        )

    def parameters(self, *entries: Entry, label_width: int = 23) -> None:
        """One line of a parameter block. Labels are filled out with dots."""
        halves = (label.ljust(label_width, ".") + self._parameter(value) for label, value in entries)
        self.text(" " + (" " * 7).join(halves))

    def _parameter(self, value: int | float | str | None) -> str:
        if isinstance(value, float):
            return self.field("(1P,D10.2)", value)
        return self.field("(I10)", value) if isinstance(value, int) else (value or "").rjust(10)

    def workspace(self, provided: tuple[int, int], needed: tuple[int, int]) -> None:
        """The lengths of IWORK and WORK of a dense solver."""
        lengths = "(1X,A,'IWORK(',I8,'),  WORK(',I8,').')"
        self.text("")
        self.write(lengths, "Workspace provided is     ", *provided)
        self.write(lengths, "To solve problem we need  ", *needed)

    def exit_line(self, routine: str, text: str) -> None:
        """An empty line and a solver's verdict."""
        self.text("", f" Exit {self.dialect.spell(routine):6} - {text}")
