"""The Strategy option, which every solver has."""

from enum import IntEnum

from nag_e04 import environment
from nag_e04.options.keywords import Keyword
from nag_e04.options.settings import Settings


class Strategy(IntEnum):
    """Which method runs. The numbers are stored in callers' option arrays."""

    AUTO = 0
    """The classical method; and a guarded one, in silence, unless that ends in a sound success."""
    CLASSICAL = 1
    GUARDED = 2


STRATEGY = Keyword("STRategy", "strategy", {member.name.title(): int(member) for member in Strategy})
"""Add it after the keywords that a table had in format version 1."""


def default_strategy() -> Strategy:
    """What NAG_E04_STRATEGY asks for, or Auto."""
    name = environment.get("NAG_E04_STRATEGY").strip()
    if not name:
        return Strategy.AUTO
    if name.upper() not in Strategy.__members__:
        raise ValueError(f"NAG_E04_STRATEGY is {name!r}; it must be auto, classical or guarded")
    return Strategy[name.upper()]


def strategy_of(settings: Settings) -> Strategy:
    """The strategy of a NAG-named solver: its option, or else the environment's."""
    chosen = settings.values.get(STRATEGY.option)
    return Strategy(int(chosen)) if chosen is not None and 0 <= chosen < len(Strategy) else default_strategy()


def wants_classical(settings: Settings) -> bool:
    """Whether a Python-style function was asked for the classical method. The environment has no say."""
    return settings.values.get(STRATEGY.option) == Strategy.CLASSICAL
