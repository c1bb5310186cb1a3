"""The option routines of E04DGF and E04DGA. INFORM is as for `e04ndf`."""

from nag_e04.hints import Integers, Reals
from nag_e04.options.conjugate import KEYWORDS
from nag_e04.routines.e04wbf import E04DGA, Logicals
from nag_e04.routines.option_routines import InformResult, OptionRoutines

OPTIONS = OptionRoutines(E04DGA, KEYWORDS)


def e04djf(ioptns: int) -> InformResult:
    """Read options for E04DGF from the Begin ... End file on unit `ioptns`."""
    return OPTIONS.read_file(ioptns)


def e04dja(ioptns: int, lwsav: Logicals, iwsav: Integers, rwsav: Reals) -> InformResult:
    """Read options for E04DGA from the Begin ... End file on unit `ioptns`."""
    return OPTIONS.read_file(ioptns, (lwsav, iwsav, rwsav))


def e04dkf(str: str) -> None:
    """Set one option of E04DGF, such as ``"Print Level = 1"``."""
    OPTIONS.set_string("E04DKF", str)


def e04dka(str: str, lwsav: Logicals, iwsav: Integers, rwsav: Reals) -> InformResult:
    """Set one option of E04DGA."""
    return OPTIONS.set_string("E04DKA", str, (lwsav, iwsav, rwsav))
