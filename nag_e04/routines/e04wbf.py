"""E04WBF, and the communication arrays in which the thread-safe A routines keep their options."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nag_e04.hints import Integers, Reals
from nag_e04.options.keywords import KeywordTable
from nag_e04.options.settings import Settings
from nag_e04.routines import arguments
from nag_e04.routines.ifail import InvalidInput, refuse

Logicals = NDArray[np.bool_] | Integers | list[bool]
"""A LOGICAL array that a routine writes to."""


class Family(NamedTuple):
    """The solver that a set of communication arrays was initialised for."""

    name: str
    stamp: int
    """What IWSAV(1) holds."""
    llwsav: int
    liwsav: int
    lrwsav: int


E04NCA = Family("E04NCA", 4_1403_01, 120, 610, 475)
E04UCA = Family("E04UCA", 4_2103_01, 120, 610, 475)
E04USA = Family("E04USA", 4_2119_01, 120, 610, 475)
E04NKA = Family("E04NKA", 4_1411_01, 20, 380, 285)
E04DGA = Family("E04DGA", 4_0407_01, 120, 610, 475)
E04MFA = Family("E04MFA", 4_1306_01, 120, 610, 475)
E04NFA = Family("E04NFA", 4_1406_01, 120, 610, 475)
E04XAA = Family("E04XAA", 4_2401_01, 1, 1, 1)
_FAMILIES = {each.name[:5]: each for each in (E04NCA, E04UCA, E04USA, E04NKA, E04DGA, E04MFA, E04NFA, E04XAA)}
E04UFA = _FAMILIES["E04UF"] = E04UCA  # the two solvers share their option routines
_UNKNOWN_NAME, _TOO_SHORT = 1, 2


class E04wbfResult(NamedTuple):
    """The output scalar of E04WBF."""

    ifail: int


def e04wbf(
    rname: str,
    cwsav: list[str],
    lcwsav: int,
    lwsav: Logicals,
    llwsav: int,
    iwsav: Integers,
    liwsav: int,
    rwsav: Reals,
    lrwsav: int,
    ifail: int,
) -> E04wbfResult:
    """Initialise the communication arrays for the A routine `rname`, such as E04UCA, with default options.

    IFAIL is 1 for another name, and 2 if a length is too small.
    """
    ifail = arguments.ifail_on_entry(ifail)
    name = arguments.string("rname", rname).strip().upper()
    family = _FAMILIES.get(name[:5]) if name[5:] in ("", "A", "F") else None
    if family is None:
        error = InvalidInput(f'On entry, RNAME = "{rname.strip()}" was not a valid routine name.')
        return E04wbfResult(refuse("E04WBF", ifail, _UNKNOWN_NAME, error))
    lengths = {"lcwsav": lcwsav, "llwsav": llwsav, "liwsav": liwsav, "lrwsav": lrwsav}
    strings = 5 if name[:5] == "E04UF" else 1
    try:
        for (label, given), least in zip(lengths.items(), (strings, *family[2:]), strict=True):
            length = arguments.integer(label, given)
            arguments.require(length >= least, label.upper(), length, f"{label.upper()} >= {least}")
    except InvalidInput as error:
        return E04wbfResult(refuse("E04WBF", ifail, _TOO_SHORT, error))
    arguments.strings("cwsav", cwsav, 1, "out")[0] = family.name.ljust(80)
    integers, reals = _checked(family, lwsav, iwsav, rwsav)
    lwsav[: family.llwsav] = [False] * family.llwsav
    integers[:], reals[:] = 0, 0.0
    if family is not E04XAA:  # which has no options
        Settings(KeywordTable()).store(family.stamp, integers, reals)
    return E04wbfResult(0)


def _checked(family: Family, lwsav: Any, iwsav: Any, rwsav: Any) -> tuple[Any, Any]:
    if not hasattr(lwsav, "__setitem__"):
        raise TypeError(f"lwsav must be an array of bool, not {type(lwsav).__name__}")
    if len(lwsav) < family.llwsav:
        raise ValueError(f"lwsav has {len(lwsav)} elements, but {family.llwsav} are needed")
    integers = arguments.in_place("iwsav", iwsav, "i", family.liwsav)
    return integers, arguments.in_place("rwsav", rwsav, "f", family.lrwsav)


def load_settings(family: Family, table: KeywordTable, lwsav: Any, iwsav: Any, rwsav: Any) -> Settings:
    """The options in a caller's arrays. Raises InvalidInput unless E04WBF set them up for this family."""
    settings = Settings.load(table, family.stamp, *_checked(family, lwsav, iwsav, rwsav))
    if settings is None:
        raise InvalidInput(
            f"On entry, IWSAV and RWSAV are not as E04WBF leaves them for {family.name}.",
            f"Call E04WBF with RNAME = '{family.name}' first.",
        )
    return settings


@contextmanager
def saved_settings(
    family: Family, table: KeywordTable, lwsav: Any, iwsav: Any, rwsav: Any
) -> Iterator[Settings]:
    """`load_settings`, with the options written back when the block ends."""
    settings = load_settings(family, table, lwsav, iwsav, rwsav)
    try:
        yield settings
    finally:
        settings.store(family.stamp, iwsav, rwsav)
