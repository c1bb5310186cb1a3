"""The option routines of the nonlinear least-squares solvers."""

from nag_e04.hints import Integers, Reals
from nag_e04.options.npsol import LEAST_SQUARES
from nag_e04.routines.e04wbf import E04USA, Logicals
from nag_e04.routines.option_routines import InformResult, OptionRoutines

OPTIONS = OptionRoutines(E04USA, LEAST_SQUARES)


def e04uqf(ioptns: int) -> InformResult:
    """Read options for E04UPF, E04UNF and E04USF from the next Begin ... End block on unit `ioptns`."""
    return OPTIONS.read_file(ioptns)


def e04uqa(ioptns: int, lwsav: Logicals, iwsav: Integers, rwsav: Reals) -> InformResult:
    """Read options for E04USA from unit `ioptns` into arrays that E04WBF has initialised."""
    return OPTIONS.read_file(ioptns, (lwsav, iwsav, rwsav))


def e04urf(str: str) -> None:
    """Set one option of E04UPF, E04UNF and E04USF. It lasts until changed or until Defaults."""
    OPTIONS.set_string("E04URF", str)


def e04ura(str: str, lwsav: Logicals, iwsav: Integers, rwsav: Reals) -> InformResult:
    """Set one option of E04USA in arrays that E04WBF has initialised."""
    return OPTIONS.set_string("E04URA", str, (lwsav, iwsav, rwsav))
