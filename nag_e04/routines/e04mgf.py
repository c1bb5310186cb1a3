"""The option routines of E04MFF, E04NFF and their A versions. INFORM is as for `e04ndf`."""

from nag_e04.hints import Integers, Reals
from nag_e04.options import qpopt
from nag_e04.routines.e04wbf import E04MFA, E04NFA, Logicals
from nag_e04.routines.option_routines import InformResult, OptionRoutines

LINEAR = OptionRoutines(E04MFA, qpopt.LINEAR)
QUADRATIC = OptionRoutines(E04NFA, qpopt.QUADRATIC)


def e04mgf(ioptns: int) -> InformResult:
    """Read options for E04MFF from the Begin ... End file on unit `ioptns`."""
    return LINEAR.read_file(ioptns)


def e04mga(ioptns: int, lwsav: Logicals, iwsav: Integers, rwsav: Reals) -> InformResult:
    """Read options for E04MFA from the Begin ... End file on unit `ioptns`."""
    return LINEAR.read_file(ioptns, (lwsav, iwsav, rwsav))


def e04mhf(str: str) -> None:
    """Set one option of E04MFF, such as ``"Print Level = 1"``."""
    LINEAR.set_string("E04MHF", str)


def e04mha(str: str, lwsav: Logicals, iwsav: Integers, rwsav: Reals) -> InformResult:
    """Set one option of E04MFA."""
    return LINEAR.set_string("E04MHA", str, (lwsav, iwsav, rwsav))


def e04ngf(ioptns: int) -> InformResult:
    """Read options for E04NFF from the Begin ... End file on unit `ioptns`."""
    return QUADRATIC.read_file(ioptns)


def e04nga(ioptns: int, lwsav: Logicals, iwsav: Integers, rwsav: Reals) -> InformResult:
    """Read options for E04NFA from the Begin ... End file on unit `ioptns`."""
    return QUADRATIC.read_file(ioptns, (lwsav, iwsav, rwsav))


def e04nhf(str: str) -> None:
    """Set one option of E04NFF, such as ``"Print Level = 1"``."""
    QUADRATIC.set_string("E04NHF", str)


def e04nha(str: str, lwsav: Logicals, iwsav: Integers, rwsav: Reals) -> InformResult:
    """Set one option of E04NFA."""
    return QUADRATIC.set_string("E04NHA", str, (lwsav, iwsav, rwsav))
