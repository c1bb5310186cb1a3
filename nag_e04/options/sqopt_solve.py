"""The options of `solve`: those of E04NKF and E04NQF together, with defaults that suit real problems."""

from nag_e04 import sqopt
from nag_e04.options import sqopt as shared
from nag_e04.options import sqopt_e04nk, sqopt_e04nq
from nag_e04.options.keywords import Keyword, KeywordTable
from nag_e04.options.settings import Settings
from nag_e04.options.sqopt import Shape, Values
from nag_e04.sqopt import Goal, Strategy

MOST_SUPERBASICS = 10_000
"""The default limit. The triangular factor of that many is dense."""

TABLE = KeywordTable(
    *shared.KEYWORDS,
    *sqopt_e04nk.OWN_KEYWORDS,
    *sqopt_e04nq.OWN_KEYWORDS,
    Keyword("STrategy", "strategy", {"Classical": Strategy.CLASSICAL.value, "Fast": Strategy.FAST.value}),
)
_RANGES = {**sqopt_e04nk.RANGES, **sqopt_e04nq.RANGES}
_ELASTIC = ("elastic_mode", "elastic_objective", "elastic_weight")
_OF_THE_CLASSICAL_SIMPLEX_METHOD = ("partial_price", "expand_frequency")


def resolve(settings: Settings, shape: Shape, maximize: bool, print_level: int) -> Values:
    """The options in force. `maximize` and `print_level` are defaults."""
    classical = settings.get("strategy", Strategy.FAST) == Strategy.CLASSICAL
    defaults = (sqopt.Parameters() if classical else sqopt.FAST)._asdict() | {
        "goal": Goal.MAXIMIZE if maximize else Goal.MINIMIZE,
        "infinite_step": max(settings.get("infinite_bound", 1e20), 1e20),
        "iteration_limit": 10_000 + 100 * (shape.n + shape.m),
        "monitoring_file": -1,
        "print_level": print_level,
        "superbasics_limit": min(shape.ncolh + 1, shape.n, MOST_SUPERBASICS),
    }
    return shared.resolve(settings, defaults, _RANGES)


def objections(settings: Settings, values: Values, shape: Shape) -> list[str]:
    """A remark for each option that was set and will not have its effect."""
    fast_lp = values["strategy"] == Strategy.FAST and not shape.ncolh
    remarks = []
    for option, value in settings.values.items():
        name = option.replace("_", " ").title().replace("Lu ", "LU ")
        if option not in values or option in _ELASTIC:
            remarks.append(f"the option {name} belongs to E04NQF, and solve does not use it")
        elif fast_lp and option in _OF_THE_CLASSICAL_SIMPLEX_METHOD:
            remarks.append(f"the option {name} acts on a linear problem only with Strategy = Classical")
        elif option in _RANGES and not _RANGES[option](value):
            remarks.append(f"{name} = {value} is out of range, so the default, {values[option]}, is used")
    return remarks
