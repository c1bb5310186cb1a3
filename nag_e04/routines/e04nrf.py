"""E04NPF, and the routines that set and get the options of E04NQF in the caller's arrays."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import units
from nag_e04.hints import Integers, Reals
from nag_e04.listing.printer import Printer
from nag_e04.options import sqopt_e04nq as options
from nag_e04.options.keywords import LIST, OptionError, Setting
from nag_e04.options.settings import Settings
from nag_e04.options.sqopt import Shape
from nag_e04.routines import arguments, faults
from nag_e04.routines.ifail import InvalidInput, refuse
from nag_e04.routines.option_io import Inform, read_options

LEAST_LENGTH = 600
NOT_INITIALISED, _BAD_OPTION = 1, 2
_STAMP = 4_1417_06
_SHAPE = slice(LEAST_LENGTH - 3, LEAST_LENGTH)  # in IW: N, M and NCOLH of the last problem solved


class IfailResult(NamedTuple):
    """The output scalar of a routine that has no other."""

    ifail: int


class E04nxfResult(NamedTuple):
    """The output scalars of E04NXF."""

    ivalue: int
    ifail: int


class E04nyfResult(NamedTuple):
    """The output scalars of E04NYF."""

    rvalue: float
    ifail: int


class Session(Settings):
    """What CW, IW and RW hold between calls: the options, and the shape of the last problem."""

    shape = Shape(1, 1, 0)
    list_given = False
    """Whether List or Nolist has been met."""

    def apply(self, setting: Setting | None) -> None:
        """Take up an option, and say so if it asks for something that is not implemented."""
        super().apply(setting)
        self.list_given |= setting is not None and setting.option == LIST
        if setting and (notice := options.left_for_later(setting)):
            Printer().text(f" XXX  {notice}.")


class _Echo(Printer):
    """Prints only under List: on the print file, or without one on the advisory unit."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session

    def text(self, *lines: str) -> None:
        if self._session.listing:
            unit = self._session.get("print_file", 0)
            Printer(unit if unit > 0 else None).text(*lines)


def require_lengths(lencw: int, leniw: int, lenrw: int) -> None:
    """Refuse communication arrays that are declared too short."""
    for name, given in (("LENCW", lencw), ("LENIW", leniw), ("LENRW", lenrw)):
        length = arguments.integer(name.lower(), given)
        arguments.require(length >= LEAST_LENGTH, name, length, f"{name} >= {LEAST_LENGTH}")


@contextmanager
def saved_session(iw: Any, rw: Any) -> Iterator[Session]:
    """The session in a caller's arrays, written back when the block ends. Raises InvalidInput if none."""
    with arguments.Arrays() as arrays:
        integers = arrays.integers("iw", iw, LEAST_LENGTH, "inout")
        reals = arrays.vector("rw", rw, LEAST_LENGTH, "inout")
        session = Session.load(options.TABLE, _STAMP, integers, reals)
        if not isinstance(session, Session):
            raise InvalidInput("The initialization routine E04NPF has not been called.")
        session.shape = Shape(*integers[_SHAPE].tolist())
        try:
            yield session
        finally:
            session.store(_STAMP, integers, reals)
            integers[_SHAPE] = session.shape


def e04npf(
    cw: list[str], lencw: int, iw: Integers, leniw: int, rw: Reals, lenrw: int, ifail: int
) -> IfailResult:
    """Initialise CW, IW and RW for E04NQF, with default options. IFAIL = 1: a length is below 600."""
    ifail = arguments.ifail_on_entry(ifail)
    try:
        require_lengths(lencw, leniw, lenrw)
    except InvalidInput as error:
        return IfailResult(refuse("E04NPF", ifail, NOT_INITIALISED, error))
    with arguments.Arrays() as arrays:
        characters = arguments.strings("cw", cw, LEAST_LENGTH, "out")
        integers = arrays.integers("iw", iw, LEAST_LENGTH, "out")
        reals = arrays.vector("rw", rw, LEAST_LENGTH, "out")
        characters[:LEAST_LENGTH] = ["E04NQF  "] + [" " * 8] * (LEAST_LENGTH - 1)
        integers[:], reals[:] = 0, 0.0
        Session(options.TABLE).store(_STAMP, integers, reals)
        integers[_SHAPE] = Session.shape
    return IfailResult(0)


def e04nrf(ispecs: int, cw: list[str], iw: Integers, rw: Reals, ifail: int) -> IfailResult:
    """Read options for E04NQF from the Begin ... End file that comes next on unit ISPECS.

    IFAIL = 1: E04NPF has not been called. IFAIL = 2: the file cannot be read, lacks Begin or End, or has
    an invalid line; the valid lines take effect.
    """
    unit = arguments.integer("ispecs", ispecs)
    return IfailResult(_in_session("E04NRF", iw, rw, ifail, lambda session: _read_file(session, unit)))


def e04nsf(string: str, cw: list[str], iw: Integers, rw: Reals, ifail: int) -> IfailResult:
    """Set one option of E04NQF. IFAIL = 1: E04NPF has not been called. IFAIL = 2: STRING is invalid."""
    return _set("E04NSF", arguments.string("string", string), iw, rw, ifail)


def e04ntf(string: str, ivalue: int, cw: list[str], iw: Integers, rw: Reals, ifail: int) -> IfailResult:
    """Give the option named by STRING an integer value. IFAIL is as for E04NSF."""
    text = f"{_keyword_text(string)} {arguments.integer('ivalue', ivalue)}"
    return _set("E04NTF", text, iw, rw, ifail)


def e04nuf(string: str, rvalue: float, cw: list[str], iw: Integers, rw: Reals, ifail: int) -> IfailResult:
    """Give the option named by STRING a real value. IFAIL is as for E04NSF."""
    text = f"{_keyword_text(string)} {arguments.real('rvalue', rvalue)!r}"
    return _set("E04NUF", text, iw, rw, ifail)


def e04nxf(string: str, cw: list[str], iw: Integers, rw: Reals, ifail: int) -> E04nxfResult:
    """The value in force of an integer option; for a keyword without a value, 1 if it is in force.

    A default that depends on the problem is that of the last one solved. IFAIL is as for E04NSF.
    """
    value, ifail = _get("E04NXF", string, iw, rw, ifail, integer=True)
    return E04nxfResult(int(value), ifail)


def e04nyf(string: str, cw: list[str], iw: Integers, rw: Reals, ifail: int) -> E04nyfResult:
    """The value in force of a real option. IFAIL is as for E04NSF."""
    value, ifail = _get("E04NYF", string, iw, rw, ifail, integer=False)
    return E04nyfResult(float(value), ifail)


def _in_session(routine: str, iw: Any, rw: Any, ifail: int, action: Callable[[Session], object]) -> int:
    """Do something with the caller's options, and return IFAIL."""
    ifail = arguments.ifail_on_entry(ifail)
    try:
        with saved_session(iw, rw) as session:
            action(session)
    except InvalidInput as error:
        return refuse(routine, ifail, NOT_INITIALISED, error)
    except OptionError as error:
        return refuse(routine, ifail, _BAD_OPTION, InvalidInput(*error.args))
    return 0


def _keyword_text(string: str) -> str:
    return arguments.string("string", string).partition("*")[0].rstrip()


def _set(routine: str, text: str, iw: Any, rw: Any, ifail: int) -> IfailResult:
    def apply(session: Session) -> None:
        session.apply(session.table.parse(text))
        _Echo(session).text(f"      {text}")

    return IfailResult(_in_session(routine, iw, rw, ifail, apply))


def _get(routine: str, string: str, iw: Any, rw: Any, ifail: int, *, integer: bool) -> tuple[float, int]:
    text, found = arguments.string("string", string), [0.0]

    def look_up(session: Session) -> None:
        keyword = session.table.find(text)
        values = options.resolve(session, session.shape) | {LIST: int(session.listing)}
        if keyword.option not in values:
            raise OptionError(f"{keyword.phrase.title()} has no value")
        if integer and keyword.takes is float:
            raise OptionError(f"{keyword.phrase.title()} has a real value: use E04NYF")
        value = values[keyword.option]
        found[0] = value == keyword.implies if keyword.takes is None else value

    ifail = _in_session(routine, iw, rw, ifail, look_up)
    return found[0], ifail


def _read_file(session: Session, unit: int) -> None:
    """With a print file, the lines are echoed unless they say Nolist. That does not turn List on."""
    before, session.list_given = session.listing, False
    session.listing = before or session.get("print_file", 0) > 0
    with faults.collecting() as causes:
        try:
            inform = read_options(session, unit, _Echo(session), highest=math.inf)
        except units.UnitError as error:
            inform = Inform.BAD_UNIT
            causes.append(str(error))
    if not session.list_given:
        session.listing = before
    if inform != Inform.ACCEPTED:
        heading = f"Could not read options file on unit ISPECS = {unit}."
        raise OptionError(heading, *(causes or ["That is not a valid unit number."]))
    for cause in causes:
        faults.note(cause)
