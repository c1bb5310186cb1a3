"""The options that a user has set for one solver, and their storage in the caller's arrays."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from nag_e04.options.keywords import DEFAULTS, LIST, KeywordTable, OptionError, Setting, words_of

Number = TypeVar("Number", int, float)

# In IWSAV: the family's stamp, the two echo flags, then for option k a flag at _FIRST + k. Its value is
# RWSAV[k], which holds a 32-bit integer exactly.
_STAMP, _LISTING, _HEADED, _FIRST = range(4)


class Settings:
    """Values as the user gave them. A solver applies its defaults and ranges at each call, with `get`."""

    def __init__(
        self, table: KeywordTable, listing: bool = False, values: Mapping[str, float] | None = None
    ) -> None:
        self.table = table
        self.values: dict[str, int | float] = dict(values or {})
        self.listing = listing
        """Whether options are echoed."""
        self.headed = False
        """Whether the present run of option strings has had its heading."""

    @classmethod
    def from_mapping(cls, table: KeywordTable, options: Mapping[str, Any] | None) -> "Settings":
        """Settings from ``{"Print Level": 10, "Warm Start": None}``. Raises OptionError for a bad one."""
        if options is not None and not isinstance(options, Mapping):
            raise TypeError(
                f"options must be a dict such as {{'Print Level': 1}}, not {type(options).__name__}"
            )
        settings = cls(table)
        for keyword, value in (options or {}).items():
            if not isinstance(keyword, str) or not words_of(keyword) or "*" in f"{keyword}{value}":
                raise OptionError(f"options: {keyword!r}: {value!r} is not a keyword with its value")
            if isinstance(value, bool | np.bool_):
                takes_words = isinstance(table.find(keyword).takes, Mapping)
                value = ("Yes" if value else "No") if takes_words else None if value else value
            settings.apply(table.parse(keyword if value is None else f"{keyword} = {value}"))
        return settings

    def apply(self, setting: Setting | None) -> None:
        """Take up what one option string said."""
        if setting is None:
            return
        if setting.option == DEFAULTS:
            self.values.clear()
        elif setting.option == LIST:
            self.listing = bool(setting.value)
        else:
            self.values[setting.option] = self.values[setting.also or setting.option] = setting.value

    def get(self, option: str, default: Number, valid: Callable[[Number], bool] | None = None) -> Number:
        """The value of an option, or its default if it is not set or out of range."""
        if option not in self.values:
            return default
        value = type(default)(self.values[option])
        return value if valid is None or valid(value) else default

    def after_solve(self, listing: bool | None = None) -> None:
        """A solver has run: the next option string starts a new run. The F routines also resume echoing."""
        self.headed = False
        if listing is not None:
            self.listing = listing

    def store(self, stamp: int, integers: Any, reals: Any) -> None:
        """Write the settings to a caller's arrays, marked with the stamp of their solver."""
        integers[_STAMP], integers[_LISTING], integers[_HEADED] = stamp, int(self.listing), int(self.headed)
        names = list(self.table.options)
        integers[_FIRST : _FIRST + len(names)], reals[: len(names)] = 0, 0.0
        for name, value in self.values.items():
            if name in names:
                k = names.index(name)
                integers[_FIRST + k], reals[k] = 1, value

    @classmethod
    def load(cls, table: KeywordTable, stamp: int, integers: Any, reals: Any) -> "Settings | None":
        """The settings that `store` wrote with this stamp, or None if the arrays hold something else."""
        if integers[_STAMP] != stamp:
            return None
        integers, reals = (
            integers[: _FIRST + len(table.options)].tolist(),
            reals[: len(table.options)].tolist(),
        )
        settings = cls(table, bool(integers[_LISTING]))
        settings.headed = bool(integers[_HEADED])
        for k, (name, kind) in enumerate(table.options.items()):
            if integers[_FIRST + k]:
                if not abs(reals[k]) < (2.0**31 if kind is int else float("inf")):
                    return None
                settings.values[name] = kind(reals[k])
        return settings
