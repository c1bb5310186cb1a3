"""The options of `solve`: those of E04NKF and E04NQF together, with defaults that suit real problems."""

from nag_e04 import sqopt
from nag_e04.guarded.active_set import DEFAULTS
from nag_e04.guarded.sparse import Method
from nag_e04.options import sqopt as shared
from nag_e04.options import sqopt_e04nk, sqopt_e04nq
from nag_e04.options.keywords import Keyword, KeywordTable
from nag_e04.options.settings import Settings
from nag_e04.options.sqopt import Shape, Values
from nag_e04.sqopt import Goal

MOST_SUPERBASICS = 10_000
"""The active-set method's default limit. The triangular factor of that many is dense."""
CLASSICAL, _GUARDED = 0, 1
"""The values of Strategy. Pickled settings hold them, so they are not those of `options.strategy`."""

_METHODS = {
    "Auto": Method.AUTO,
    "Simplex": Method.SIMPLEX,
    "Interior": Method.INTERIOR,
    "Active Set": Method.ACTIVE_SET,
}
TABLE = KeywordTable(
    *shared.KEYWORDS,
    *sqopt_e04nk.OWN_KEYWORDS,
    *sqopt_e04nq.OWN_KEYWORDS,
    Keyword(
        "STrategy",
        "strategy",
        {"Classical": CLASSICAL, **dict.fromkeys(("Fast", "Guarded", "Auto"), _GUARDED)},
    ),
    Keyword("MEthod", "method", {word: int(method) for word, method in _METHODS.items()}),
)
_RANGES = {**sqopt_e04nk.RANGES, **sqopt_e04nq.RANGES}
_ELASTIC = ("elastic_mode", "elastic_objective", "elastic_weight")
_OF_THE_CLASSICAL_SIMPLEX_METHOD = ("partial_price", "expand_frequency")
_OF_THE_ACTIVE_SET_METHOD = {
    *("check_frequency", "crash_option", "crash_tolerance", "factorization_frequency", "infinite_step"),
    *("lu_density_tolerance", "lu_factor_tolerance", "lu_singularity_tolerance", "lu_update_tolerance"),
    *("monitoring_file", "pivot_tolerance", "rank_tolerance", "scale_tolerance"),
}
_GUARDED_DEFAULTS, _CLASSICAL_DEFAULTS = DEFAULTS._asdict(), sqopt.Parameters()._asdict()


def resolve(settings: Settings, shape: Shape, maximize: bool, print_level: int) -> Values:
    """The options in force. `maximize` and `print_level` are defaults.

    To set an option that only the active-set method has is to choose that method.
    """
    classical = settings.values.get("strategy") == CLASSICAL
    defaults = (_CLASSICAL_DEFAULTS if classical else _GUARDED_DEFAULTS) | {
        "goal": Goal.MAXIMIZE if maximize else Goal.MINIMIZE,
        "infinite_step": max(settings.get("infinite_bound", 1e20), 1e20),
        "iteration_limit": shared.generous_limit(shape.n, shape.m),
        "method": Method.AUTO,
        "monitoring_file": -1,
        "print_level": print_level,
        "strategy": _GUARDED,
        "superbasics_limit": min(shape.ncolh + 1, shape.n, MOST_SUPERBASICS),
    }
    if not settings.values:
        return defaults
    values = shared.resolve(settings, defaults, _RANGES)
    if values["method"] == Method.AUTO and settings.values.keys() & _needing_a_basis(values, shape):
        values["method"] = Method.ACTIVE_SET
    return values


def _needing_a_basis(values: Values, shape: Shape) -> set[str]:
    options = _OF_THE_ACTIVE_SET_METHOD.union(_OF_THE_CLASSICAL_SIMPLEX_METHOD if shape.ncolh else ())
    if values["superbasics_limit"] < min(shape.ncolh + 1, shape.n):
        options.add("superbasics_limit")
    return options


def objections(settings: Settings, values: Values, shape: Shape) -> list[str]:
    """A remark for each option that was set and will not have its effect."""
    classical, method, remarks = values["strategy"] == CLASSICAL, values["method"], []
    for option, value in settings.values.items():
        name = option.replace("_", " ").title().replace("Lu ", "LU ")
        if option not in values or option in _ELASTIC:
            remarks.append(f"the option {name} belongs to E04NQF, and solve does not use it")
        elif not classical and not shape.ncolh and option in _OF_THE_CLASSICAL_SIMPLEX_METHOD:
            remarks.append(f"the option {name} acts on a linear problem only with Strategy = Classical")
        elif option in _RANGES and not _RANGES[option](value):
            remarks.append(f"{name} = {value} is out of range, so the default, {values[option]}, is used")
        elif not classical and method != Method.ACTIVE_SET and option in _needing_a_basis(values, shape):
            remarks.append(f"the option {name} acts only with Method = Active Set")
        elif option == "method" and classical and value != Method.AUTO:
            remarks.append("the option Method has no effect with Strategy = Classical")
        elif option == "method" and shape.ncolh and value == Method.SIMPLEX:
            remarks.append("the simplex method cannot solve a quadratic problem, so Method = Auto is used")
    return remarks
