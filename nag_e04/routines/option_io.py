"""What every family's option routines do: take one string, or read a Begin ... End file, and echo it."""

from collections.abc import Callable
from enum import IntEnum

import units
from nag_e04.listing.printer import Printer
from nag_e04.options.keywords import OptionError, words_of
from nag_e04.options.settings import Settings
from nag_e04.routines import faults

_INDENT = " " * 6
_FIRST_MARK_WITH_INFORM_5 = 20


class Inform(IntEnum):
    """INFORM of the option routines."""

    ACCEPTED = 0
    BAD_UNIT = 1
    NO_END = 2
    NO_BEGIN = 3
    INVALID = 5


def set_option(routine: str, settings: Settings, text: str, printer: Callable[[], Printer] = Printer) -> int:
    """Apply one option string and return INFORM."""
    complaint = _apply(settings, text)
    if not (settings.listing or complaint):
        return int(Inform.ACCEPTED)
    out = printer()
    if settings.listing:
        if not settings.headed:
            out.text("")
            # The rule keeps the length that it has under a six-letter name.
            out.text("", f" Calls to {out.dialect.spell(routine)}", " " + "-" * 15, "")
            settings.headed = True
        out.text(_INDENT + text)
    if complaint:
        _warn(out, routine.upper(), complaint)
    return int(Inform.INVALID if complaint else Inform.ACCEPTED)


def read_options(settings: Settings, unit: int, out: Printer | None = None, highest: float = 99) -> int:
    """Apply the options file that comes next on `unit`, at most `highest`, and return INFORM.

    The unit is left just after End.
    """
    if not 0 <= unit <= highest:
        return int(Inform.BAD_UNIT)
    out = out or Printer()
    settings.headed = False
    begin = _find_begin(out, unit)
    if begin is None:
        faults.note(f"{_place(unit)}: the file ends before a line that starts with Begin")
        return int(Inform.NO_BEGIN)
    try:
        all_valid = _read_to_end(out, settings, unit, begin)
    except units.EndOfFile:
        faults.note(f"{_place(unit)}: the file ends before a line that starts with End")
        return int(Inform.NO_END)
    return int(
        Inform.ACCEPTED if all_valid or out.dialect.mark < _FIRST_MARK_WITH_INFORM_5 else Inform.INVALID
    )


def _find_begin(out: Printer, unit: int) -> str | None:
    warned = False
    while True:
        try:
            line = units.read_record(unit)
        except units.EndOfFile:
            return None
        words = words_of(line)
        if words[:1] == ["BEGIN"]:
            return line
        if words and not warned:
            _warn(out, _place(unit), f"expected Begin, but found {line.strip()[:40]!r}")
            warned = True


def _read_to_end(out: Printer, settings: Settings, unit: int, begin: str) -> bool:
    """Begin is echoed only after the first option has been read, since that may be Nolist."""
    all_valid = True
    held, headed = [begin], False
    while True:
        line = units.read_record(unit)
        words = words_of(line)
        complaint = None if words[:1] == ["END"] else _apply(settings, line)
        held.append(line)
        if not words and not headed:
            continue
        if settings.listing:
            if not headed:
                out.text("")
                out.heading("OPTIONS file")
                out.text("")
                headed = True
            out.text(*(_INDENT + text for text in held))
        held.clear()
        if complaint:
            _warn(out, _place(unit), complaint)
            all_valid = False
        if words[:1] == ["END"]:
            return all_valid


def _apply(settings: Settings, text: str) -> str | None:
    try:
        settings.apply(settings.table.parse(text))
    except OptionError as error:
        return str(error)
    return None


def _place(unit: int) -> str:
    source, line = units.position(unit)
    return f"{source}, line {line}"


def _warn(out: Printer, place: str, complaint: str) -> None:
    out.text(f" XXX  Line ignored: {complaint}.")
    faults.note(f"{place}: {complaint}")
