"""E04NLF, E04NLA, E04NMF and E04NMA: the option routines of E04NKF and E04NKA."""

from typing import Any

from numpy.typing import NDArray

from nag_e04.hints import Integers, Reals
from nag_e04.options.sqopt_e04nk import TABLE
from nag_e04.routines.e04wbf import E04NKA
from nag_e04.routines.option_routines import InformResult, OptionRoutines

OPTIONS = OptionRoutines(E04NKA, TABLE)


def e04nlf(ioptns: int) -> InformResult:
    """Read options for E04NKF from the Begin ... End file that comes next on unit IOPTNS.

    INFORM = 1: IOPTNS is not in 0 to 99. 2: no End. 3: no Begin. 5: a line is invalid.
    """
    return OPTIONS.read_file(ioptns)


def e04nla(ioptns: int, lwsav: NDArray[Any], iwsav: Integers, rwsav: Reals) -> InformResult:
    """E04NLF for E04NKA: the options go into arrays that E04WBF has initialised."""
    return OPTIONS.read_file(ioptns, (lwsav, iwsav, rwsav))


def e04nmf(str: str) -> None:
    """Set one option of E04NKF. An invalid string draws a warning on the advisory unit."""
    OPTIONS.set_string("E04NMF", str)


def e04nma(str: str, lwsav: NDArray[Any], iwsav: Integers, rwsav: Reals) -> InformResult:
    """Set one option of E04NKA, in arrays that E04WBF has initialised. INFORM = 5: it is invalid."""
    return OPTIONS.set_string("E04NMA", str, (lwsav, iwsav, rwsav))
