"""The optional parameters of E04DGF."""

from typing import NamedTuple

from nag_e04.conjugate.driver import Parameters
from nag_e04.machine import EPS
from nag_e04.npsol.problem import FUNCTION_PRECISION
from nag_e04.options.keywords import Keyword, KeywordTable
from nag_e04.options.settings import Settings
from nag_e04.options.strategy import STRATEGY, Strategy, strategy_of

KEYWORDS = KeywordTable(
    Keyword("EStimated optimal function value", "estimated_optimum", float),
    Keyword("FUnction precision", "function_precision", float),
    Keyword("ITERations limit", "limit", int),
    Keyword("ITERS", "limit", int),
    Keyword("ITNS", "limit", int),
    Keyword("LINe search tolerance", "line_search_tolerance", float),
    Keyword("MAximum step length", "longest_step", float),
    Keyword("OPtimality tolerance", "optimality_tolerance", float),
    Keyword("PRint level", "print_level", int),
    Keyword("STArt objective check at variable", "objective_start", int),
    Keyword("STOp objective check at variable", "objective_stop", int),
    Keyword("VErify Level", "verify_level", int),
    Keyword("VErify", "verify_level", {"Yes": 1, "No": -1, "-1": -1, "0": 0, "1": 1}, implies=1),
    Keyword("VErify Objective gradients", "verify_level", implies=1),
    Keyword("VErify Gradients", "verify_level", implies=1),
    STRATEGY,
)
LONGEST_STEP = 1e20


class Options(NamedTuple):
    """Every option with its value for one problem."""

    parameters: Parameters
    verify_level: int
    columns: range
    """Those that Verify Level 1 checks, counted from 0."""
    print_level: int
    strategy: Strategy
    limit_is_set: bool
    """Whether the Iteration Limit is the user's."""


def resolve(settings: Settings, n: int, print_level: int) -> Options:
    """Apply the defaults, which also replace values out of range. `print_level` is that option's."""
    get = settings.get
    precision = get("function_precision", FUNCTION_PRECISION, lambda r: EPS <= r < 1.0)
    parameters = Parameters(
        limit=get("limit", max(50, 5 * n), lambda i: i >= 0),
        function_precision=precision,
        optimality_tolerance=get(
            "optimality_tolerance", float(precision**0.8), lambda r: precision <= r < 1.0
        ),
        line_search_tolerance=get("line_search_tolerance", 0.9, lambda r: 0.0 <= r < 1.0),
        longest_step=get("longest_step", LONGEST_STEP, lambda r: r > 0.0),
        estimated_optimum=settings.values.get("estimated_optimum"),
    )
    stop = get("objective_stop", n, lambda i: 0 < i <= n)
    return Options(
        parameters,
        get("verify_level", 0, lambda i: -1 <= i <= 1),
        range(get("objective_start", 1, lambda i: 0 < i <= stop) - 1, stop),
        get("print_level", print_level, lambda i: i >= 0),
        strategy_of(settings),
        get("limit", -1) >= 0,
    )
