"""What the panels of a plot share."""

from typing import Any

from nag_e04.listing.names import printable

BLUE, SKY, GREEN, RED, PURPLE, GREY = "#0072b2", "#8fcdf0", "#009e73", "#d55e00", "#cc79a7", "#dddddd"
"""Told apart by readers with any common colour blindness."""

PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
"""For any text that holds a user's name, which must never be read as markup."""

_LONGEST_LABEL = 24


def label(name: str) -> str:
    """A name, short enough to leave room for the picture."""
    name = printable(name.strip())
    return name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 3] + "..."
