"""The options that the fronts of the sparse solver share, and the rules for their values.

An option that is a field of `sqopt.Parameters` has that field's name.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from nag_e04.machine import EPS
from nag_e04.options.keywords import Keyword
from nag_e04.options.settings import Settings
from nag_e04.options.strategy import Strategy, strategy_of
from nag_e04.sqopt import Goal, Parameters

NEVER = 99_999_999
"""The frequency that stands for never."""

Values = dict[str, Any]
Ranges = Mapping[str, Callable[[Any], bool]]

KEYWORDS = (
    Keyword("CHeck frequency", "check_frequency", int),
    Keyword("CRash Option", "crash_option", int),
    Keyword("CRash Tolerance", "crash_tolerance", float),
    Keyword("EXpand frequency", "expand_frequency", int),
    Keyword("FActorization frequency", "factorization_frequency", int),
    Keyword("FActorisation frequency", "factorization_frequency", int),
    Keyword("FEasibility tolerance", "feasibility_tolerance", float),
    Keyword("INfinite Bound size", "infinite_bound", float),
    Keyword("ITERation limit", "iteration_limit", int),
    Keyword("ITERations limit", "iteration_limit", int),
    Keyword("ITERS", "iteration_limit", int),
    Keyword("ITNS", "iteration_limit", int),
    Keyword("LU Factor tolerance", "lu_factor_tolerance", float),
    Keyword("LU Update tolerance", "lu_update_tolerance", float),
    Keyword("LU Singularity tolerance", "lu_singularity_tolerance", float),
    Keyword("MINimize", "goal", implies=Goal.MINIMIZE.value),
    Keyword("MINimise", "goal", implies=Goal.MINIMIZE.value),
    Keyword("MAXimize", "goal", implies=Goal.MAXIMIZE.value),
    Keyword("MAXimise", "goal", implies=Goal.MAXIMIZE.value),
    Keyword("OPtimality tolerance", "optimality_tolerance", float),
    Keyword("PArtial price", "partial_price", int),
    Keyword("PIvot tolerance", "pivot_tolerance", float),
    Keyword("PRINT Level", "print_level", int),
    Keyword("SCale Option", "scale_option", int),
    Keyword("SCale Tolerance", "scale_tolerance", float),
    Keyword("SUPerbasics limit", "superbasics_limit", int),
)


def positive(value: float) -> bool:
    return value > 0


def not_negative(value: float) -> bool:
    return value >= 0


def up_to(most: int) -> Callable[[int], bool]:
    return lambda value: 0 <= value <= most


RANGES: Ranges = {
    "crash_tolerance": lambda value: 0 <= value < 1,
    "feasibility_tolerance": lambda value: value >= EPS,
    "goal": lambda value: abs(value) <= 1,
    "infinite_bound": positive,
    "infinite_step": positive,
    "iteration_limit": not_negative,
    "lu_factor_tolerance": lambda value: value >= 1,
    "lu_singularity_tolerance": positive,
    "lu_update_tolerance": lambda value: value >= 1,
    "optimality_tolerance": lambda value: value >= EPS,
    "partial_price": positive,
    "pivot_tolerance": positive,
    "print_level": not_negative,
    "scale_option": up_to(2),
    "scale_tolerance": lambda value: 0 < value < 1,
    "superbasics_limit": positive,
}
"""A value outside its range gives way to the default."""


class Shape(NamedTuple):
    """The dimensions on which defaults depend."""

    n: int
    m: int
    ncolh: int


def resolve(settings: Settings, defaults: Values, ranges: Ranges) -> Values:
    """The value in force of each option: as set, or else as in `defaults`, or else as in `Parameters()`."""
    values = Parameters()._asdict() | defaults
    for name in settings.values.keys() & values.keys():
        values[name] = settings.get(name, values[name], ranges.get(name))
    for name in ("check_frequency", "expand_frequency", "factorization_frequency"):
        if values[name] <= 0:
            values[name] = NEVER
    return values


def resolve_with_strategy(settings: Settings, shape: Shape, defaults: Values, ranges: Ranges) -> Values:
    """`resolve` for a NAG-named routine, whose default Iteration Limit is meant for the classical method.

    It adds `strategy`, and `users_iteration_limit`, which says whether that limit was set.
    """
    strategy = strategy_of(settings)
    if strategy == Strategy.GUARDED:
        defaults = defaults | {"iteration_limit": generous_limit(shape.n, shape.m)}
    added = {"strategy": strategy, "users_iteration_limit": settings.get("iteration_limit", -1) >= 0}
    return resolve(settings, defaults, ranges) | added


def generous_limit(n: int, m: int) -> int:
    """The default Iteration Limit of the guarded method."""
    return 10_000 + 100 * (n + m)


def parameters(values: Values) -> Parameters:
    """The options that the solver itself needs."""
    return Parameters._make(values[name] for name in Parameters._fields)
