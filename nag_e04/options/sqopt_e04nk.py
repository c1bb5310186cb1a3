"""The options of E04NKF and E04NKA."""

from nag_e04.machine import EPS
from nag_e04.options import sqopt as shared
from nag_e04.options.keywords import Keyword, KeywordTable
from nag_e04.options.settings import Settings
from nag_e04.options.sqopt import Shape, Values
from nag_e04.options.strategy import STRATEGY
from nag_e04.sqopt import Parameters

OWN_KEYWORDS = (
    Keyword("INfinite Step size", "infinite_step", float),
    Keyword("MOnitoring file", "monitoring_file", int),
    Keyword("RAnk tolerance", "rank_tolerance", float),
)
TABLE = KeywordTable(*shared.KEYWORDS, *OWN_KEYWORDS, Keyword("PRINT", "print_level", int), STRATEGY)

RANGES: shared.Ranges = {
    **shared.RANGES,
    "check_frequency": shared.not_negative,
    "crash_option": shared.up_to(2),
    "expand_frequency": shared.not_negative,
    "factorization_frequency": shared.not_negative,
    "rank_tolerance": lambda value: 0 < value < 1,
}
_STAGED_CRASH, _SOLVERS_STAGED_CRASH = 2, 3


def resolve(settings: Settings, shape: Shape, print_level: int, mark: int) -> Values:
    """The options in force at a Mark. The default `print_level` differs between the F and the A routine."""
    # Some old builds round the machine precision up a trace. Its size here is fitted to the one Mark 20
    # listing, which prints this default as 2.05E-11; the earlier Marks are assumed to do likewise.
    precision = EPS * (1 + 2.0**-10) if mark <= 20 else EPS
    defaults = {
        "crash_option": _STAGED_CRASH,
        "elastic_mode": 0,
        "infinite_step": max(settings.get("infinite_bound", 1e20), 1e20),
        "iteration_limit": max(50, 5 * (shape.n + shape.m)),
        "lu_singularity_tolerance": precision**0.67,
        "monitoring_file": -1,
        "pivot_tolerance": precision**0.67,
        "print_level": print_level,
        "superbasics_limit": min(shape.ncolh + 1, shape.n),
    }
    return shared.resolve_with_strategy(settings, shape, defaults, RANGES)


def parameters(values: Values) -> Parameters:
    """The options that the solver itself needs. It numbers the crash options as E04NQF does."""
    chosen = shared.parameters(values)
    staged = chosen.crash_option == _STAGED_CRASH
    return chosen._replace(crash_option=_SOLVERS_STAGED_CRASH) if staged else chosen
