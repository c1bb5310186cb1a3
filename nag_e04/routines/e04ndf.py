"""The option routines of E04NCF and E04NCA.

INFORM is 0 for success, 1 if the unit is not in 0..99, 2 if the file has Begin but no End, 3 if it has no
Begin, and 5 if an option is not valid.
"""

from typing import Any

from numpy.typing import NDArray

from nag_e04.hints import Integers, Reals
from nag_e04.options.lssol import KEYWORDS
from nag_e04.routines.e04wbf import E04NCA
from nag_e04.routines.option_routines import InformResult, OptionRoutines

OPTIONS = OptionRoutines(E04NCA, KEYWORDS)


def e04ndf(ioptns: int) -> InformResult:
    """Read options for E04NCF from the Begin ... End file on unit `ioptns`."""
    return OPTIONS.read_file(ioptns)


def e04nda(ioptns: int, lwsav: NDArray[Any], iwsav: Integers, rwsav: Reals) -> InformResult:
    """Read options for E04NCA from the Begin ... End file on unit `ioptns`."""
    return OPTIONS.read_file(ioptns, (lwsav, iwsav, rwsav))


def e04nef(str: str) -> None:
    """Set one option of E04NCF, such as ``"Print Level = 1"``."""
    OPTIONS.set_string("E04NEF", str)


def e04nea(str: str, lwsav: NDArray[Any], iwsav: Integers, rwsav: Reals) -> InformResult:
    """Set one option of E04NCA."""
    return OPTIONS.set_string("E04NEA", str, (lwsav, iwsav, rwsav))
