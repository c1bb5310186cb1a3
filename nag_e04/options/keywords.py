"""Recognising one option string, by a table of keywords.

A keyword is written as in NAG's manuals, with capitals where they underline: in "INfinite Bound size",
IN and B always suffice and the last word may be left out. Any shorter unambiguous form is accepted too.
"""

import functools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

LARGEST_INTEGER = 2**31 - 1
_CARD_WIDTH, _STATEMENT_WIDTH = 80, 72
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[ED]([+-]?\d+)|([+-]\d+))?", re.ASCII)
_MOST_WORDS = 12
_MOST_REMEMBERED = 256
_LOOK_ALIKES = {0x2212: "-", 0x034F: "", 0x3164: " ", 0x2800: " "} | dict.fromkeys(range(0xFE00, 0xFE10), "")
"""The minus sign; and the invisible characters that Unicode does not class with blanks or formatting."""


class OptionError(ValueError):
    """An option string that cannot be understood."""


class Keyword(NamedTuple):
    """One way to set an option. Synonyms are further keywords with the same `option`."""

    phrase: str
    option: str
    takes: type[int] | type[float] | Mapping[str, int] | None = None
    """What follows the keyword: a number, one of some phrases (written like keywords), or nothing."""
    implies: int | None = None
    """The value when nothing follows."""
    also: str | None = None
    """A second option that gets the same value."""


class Setting(NamedTuple):
    """What an option string says."""

    option: str
    value: int | float
    also: str | None = None


DEFAULTS, LIST = "defaults", "list"
_COMMON = (
    Keyword("DEFAULTS", DEFAULTS, implies=1),
    Keyword("LIST", LIST, implies=1),
    Keyword("NOLIST", LIST, implies=0),
)


class KeywordTable:
    """The keywords of one solver family. Defaults, List and Nolist are always among them."""

    def __init__(self, *keywords: Keyword) -> None:
        self.keywords = (*keywords, *_COMMON)
        self.options: dict[str, type[int] | type[float]] = {
            keyword.option: float if keyword.takes is float else int for keyword in keywords
        }
        """The type of each option. Their order is their order in a caller's arrays: add at the end."""

    def extended(self, *keywords: Keyword) -> "KeywordTable":
        """A table with further keywords."""
        return KeywordTable(*self.keywords[: -len(_COMMON)], *keywords)

    @functools.lru_cache(_MOST_REMEMBERED)  # noqa: B019  (tables last as long as the process)
    def parse(self, text: str) -> Setting | None:
        """The setting in an option string, or None if it is blank or a comment. Loops repeat them."""
        try:
            return self._parse(words_of(text))
        except OptionError:
            # Columns 73 to 80 of a card may hold a sequence number.
            if _STATEMENT_WIDTH < len(text.rstrip()) <= _CARD_WIDTH and text[_STATEMENT_WIDTH - 1] == " ":
                return self._parse(words_of(text[:_STATEMENT_WIDTH]))
            raise

    def find(self, text: str) -> Keyword:
        """The keyword that `text`, which holds no value, spells."""
        words = words_of(text)
        found = self._spelt(words)
        if len({(keyword.option, keyword.implies) for keyword in found}) != 1:
            raise self._unrecognised(words, found)
        return found[0]

    def _parse(self, words: list[str]) -> Setting | None:
        if not words:
            return None
        for length in range(min(len(words), _MOST_WORDS), 0, -1):
            if found := self._spelt(words[:length]):
                rest = words[length:]
                if found[0].takes in (int, float) and len(rest) > 1 and rest[0].isalpha():
                    break  # a misspelt qualifier, rather than a bad value
                if len({(keyword.option, keyword.implies) for keyword in found}) > 1:
                    raise self._unrecognised(words[:length], found)
                return Setting(found[0].option, _value(found[0], rest), found[0].also)
        raise self._unrecognised(words, [])

    def _spelt(self, words: list[str]) -> list[Keyword]:
        fits = _best_fits([keyword.phrase for keyword in self.keywords], words)
        return [keyword for keyword in self.keywords if keyword.phrase in fits]

    def _unrecognised(self, words: list[str], found: list[Keyword]) -> OptionError:
        from difflib import get_close_matches

        typed = " ".join(word for word in words if not _NUMBER.fullmatch(word))[:_CARD_WIDTH].title()
        if found:
            return OptionError(f"{typed!r} is ambiguous: it could be {_either(k.phrase for k in found)}")
        nearest = get_close_matches(typed, [k.phrase.title() for k in self.keywords], n=1, cutoff=0.0)
        return OptionError(f"{typed!r} is not an option; the nearest keyword is {nearest[0]!r}")


def words_of(text: str) -> list[str]:
    """The items of an option string, in capitals and without its comment."""
    return _as_seen(text.partition("*")[0]).replace("=", " ").upper().split()


def _as_seen(text: str) -> str:
    """The text as its author saw it, before a web page or a word processor had added to it.

    Characters of no width go, and typographic blanks and minus signs become plain ones. A Fortran
    program hands over UTF-8 one byte at a time.
    """
    if text.isascii() and text.isprintable():
        return text
    import unicodedata

    with suppress(UnicodeError):
        text = text.encode("latin-1").decode("utf-8")
    plain = {"Cf": "", "Cc": " ", "Pd": "-"}
    return "".join(plain.get(unicodedata.category(each), each) for each in text.translate(_LOOK_ALIKES))


def _either(phrases: Iterable[str]) -> str:
    return " or ".join(phrase if phrase.isupper() else phrase.title() for phrase in phrases)


def _value(keyword: Keyword, words: list[str]) -> int | float:
    name, given = keyword.phrase.title(), " ".join(words)[:_CARD_WIDTH]
    if not words:
        if keyword.implies is None:
            raise OptionError(f"{name} needs a value")
        return keyword.implies
    if keyword.takes is None:
        raise OptionError(f"{name} takes no value, but {given!r} follows it")
    if isinstance(keyword.takes, Mapping):
        values = {keyword.takes[phrase] for phrase in _best_fits(list(keyword.takes), words)}
        if len(values) != 1:
            raise OptionError(f"{name} must be {_either(keyword.takes)}, not {given!r}")
        return values.pop()
    match = _NUMBER.fullmatch(" ".join(words))
    number = float(f"{match[1]}e{match[2] or match[3] or 0}") if match else math.nan
    if not math.isfinite(number):
        raise OptionError(f"{name} needs a finite number, not {given!r}")
    if keyword.takes is float:
        return number
    if not number.is_integer():
        raise OptionError(f"{name} needs a whole number, not {given!r}")
    return max(-LARGEST_INTEGER, min(LARGEST_INTEGER, int(number)))


def _best_fits(phrases: Sequence[str], words: list[str]) -> list[str]:
    """The phrases that `words` spell in full, else by a promised abbreviation, else by any."""
    if not words or len(words) > _MOST_WORDS:
        return []
    squeezed = "".join(words)
    if whole := [phrase for phrase in phrases if phrase.upper().replace(" ", "") == squeezed]:
        return whole
    loose = [phrase for phrase in phrases if _abbreviates(words, phrase.split(), promised=False)]
    return [phrase for phrase in loose if _abbreviates(words, phrase.split(), promised=True)] or loose


def _abbreviates(words: list[str], phrase: list[str], promised: bool) -> bool:
    """Whether each word begins the next word of the phrase, optional ones aside."""
    if not words or not phrase:
        return not words and (not promised or all(word.islower() for word in phrase))
    word, full = words[0], phrase[0].upper()
    least = sum(map(str.isupper, phrase[0])) if promised else 0
    if full.startswith(word) and len(word) >= least and _abbreviates(words[1:], phrase[1:], promised):
        return True
    run_together = word.startswith(full) and word != full
    if run_together and _abbreviates([word.removeprefix(full), *words[1:]], phrase[1:], promised):
        return True
    return phrase[0].islower() and _abbreviates(words, phrase[1:], promised)
