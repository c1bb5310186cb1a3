"""The option routines of E04UCF and E04UCA."""

from nag_e04.hints import Integers, Reals
from nag_e04.options.npsol import GENERAL
from nag_e04.routines.e04wbf import E04UCA, Logicals
from nag_e04.routines.option_routines import InformResult, OptionRoutines

OPTIONS = OptionRoutines(E04UCA, GENERAL)


def e04udf(ioptns: int) -> InformResult:
    """Read options for E04UCF from the Begin ... End block that comes next on unit `ioptns`."""
    return OPTIONS.read_file(ioptns)


def e04uda(ioptns: int, lwsav: Logicals, iwsav: Integers, rwsav: Reals) -> InformResult:
    """Read options for E04UCA from unit `ioptns` into arrays that E04WBF has initialised."""
    return OPTIONS.read_file(ioptns, (lwsav, iwsav, rwsav))


def e04uef(str: str) -> None:
    """Set one option of E04UCF, such as "Derivative Level = 0". It lasts until changed or until Defaults."""
    OPTIONS.set_string("E04UEF", str)


def e04uea(str: str, lwsav: Logicals, iwsav: Integers, rwsav: Reals) -> InformResult:
    """Set one option of E04UCA in arrays that E04WBF has initialised."""
    return OPTIONS.set_string("E04UEA", str, (lwsav, iwsav, rwsav))
