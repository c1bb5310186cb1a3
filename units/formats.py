"""The structure of a FORMAT: groups, repeat counts, and reversion when values remain."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from units.editing import DATA_CODES, Descriptor, Token, parse_descriptor, tokenize
from units.errors import MAX_REPEAT, FormatError, excerpt

NEXT_RECORD = Descriptor("Slash")

_MAX_LENGTH = 100_000
_MAX_DEPTH = 50
_MAX_IDLE_STEPS = 100_000
_COUNTS = ("NZUINT", "UINT", "INT")
_LETTERS = tuple(f"ED{number}" for number in range(1, 11))
_UNLIMITED_GROUP = re.compile(r"""('[^']*'|"[^"]*")|\*(?= *\()""")


class Group(NamedTuple):
    """Descriptors and inner groups that are used `repeat` times over."""

    repeat: int
    members: tuple["Group | Descriptor", ...]


class Format(NamedTuple):
    """A parsed FORMAT, and the tail of it that is used again for each further record."""

    whole: Group
    reversion: Group


class _Parser:
    """Recursive descent over the tokens. Repeats stay counts, so size never explodes."""

    def __init__(self, tokens: list[Token]) -> None:
        self.tokens = tokens
        self.index = 0
        self.last_outer_group = 0

    def peek(self, ahead: int = 0) -> str:
        """Return the type of a coming token."""
        index = self.index + ahead
        return str(self.tokens[index].type) if index < len(self.tokens) else "END"

    def members(self, depth: int) -> tuple[Group | Descriptor, ...]:
        """Parse from a left parenthesis to its partner."""
        if depth > _MAX_DEPTH:
            raise ValueError(f"groups are nested more than {_MAX_DEPTH} deep")
        self.index += 1
        members: list[Group | Descriptor] = []
        while self.peek() != "RIGHT_PARENS":
            if self.peek() == "COMMA":
                self.index += 1
                continue
            repeat = self._repeat_count()
            if self.peek() == "LEFT_PARENS":
                if depth == 0:
                    self.last_outer_group = len(members)
                members.append(Group(repeat, self.members(depth + 1)))
            else:
                descriptor = self._descriptor()
                members.append(descriptor if repeat == 1 else Group(repeat, (descriptor,)))
        self.index += 1
        return tuple(members)

    def _repeat_count(self) -> int:
        if self.peek() not in _COUNTS or self.peek(1) in ("ED2", "ED8"):  # nX and kP own theirs
            return 1
        repeat = int(self.tokens[self.index].value)
        if not 1 <= repeat <= MAX_REPEAT:
            raise ValueError(f"the repeat count {repeat} is not between 1 and {MAX_REPEAT}")
        self.index += 1
        return repeat

    def _descriptor(self) -> Descriptor:
        """Find where one descriptor ends, since the comma after it may be missing."""
        start, kind = self.index, self.peek()
        if kind == "END":
            raise ValueError("a right parenthesis is missing")
        self.index += 2 if kind in _COUNTS else 1
        if kind in _LETTERS[2:7] and self.peek() in _COUNTS:  # the width
            self.index += 1
            if self.peek() == "DOT":
                self.index += 2
                if kind == self.peek() == "ED7" and self.peek(2) != "DOT":  # the Ee of Ew.dEe
                    self.index += 2
        return parse_descriptor(self.tokens[start : self.index])


def _idle_steps(member: Group | Descriptor) -> tuple[int, bool]:
    """Bound the descriptors obeyed between two values, and say if any transfers a value."""
    if isinstance(member, Descriptor):
        return 1 + len(member.text) // 100, member.code in DATA_CODES
    inner = [_idle_steps(each) for each in member.members]
    steps, transfers = 1 + sum(each[0] for each in inner), any(each[1] for each in inner)
    return steps if transfers else steps * member.repeat, transfers


@lru_cache(maxsize=1024)
def parse_format(text: str) -> Format:
    """Parse a FORMAT, whose outer parentheses are optional, or raise FormatError."""
    try:
        if len(text) > _MAX_LENGTH:
            raise ValueError(f"it is longer than the limit of {_MAX_LENGTH} characters")
        counted = _UNLIMITED_GROUP.sub(lambda found: found[1] or str(MAX_REPEAT), text)
        parser = _Parser(tokenize(counted if text.lstrip().startswith("(") else f"({counted})"))
        whole = Group(1, parser.members(0))
        if parser.peek() != "END":
            raise ValueError("text follows the last right parenthesis")
        if _idle_steps(whole)[0] > _MAX_IDLE_STEPS:
            raise ValueError(f"it takes more than {_MAX_IDLE_STEPS} steps without a value")
    except ValueError as error:
        raise FormatError(f"FORMAT {excerpt(text)}: {error}") from None
    return Format(whole, Group(1, whole.members[parser.last_outer_group :]))


def _walk(group: Group) -> Iterator[Descriptor]:
    for _ in range(group.repeat):
        for member in group.members:
            if isinstance(member, Group):
                yield from _walk(member)
            else:
                yield member


def control(text: str, values: int) -> Iterator[Descriptor]:
    """Yield the descriptors that a statement with so many values obeys, in order.

    Control stops at a colon or data descriptor once the values are used up. If the FORMAT
    ends first, it takes a new record and reverts to the last outermost group, or the start.
    """
    group, reversion = parse_format(text)
    for turn in range(values + 1):
        at_start = values
        for descriptor in _walk(group):
            if descriptor.code in DATA_CODES or descriptor.code == "Colon":
                if not values:
                    return
                if descriptor.code == "Colon":
                    continue
                values -= 1
            yield descriptor
        if not values:
            return
        if values == at_start:
            place = "the part that is repeated" if turn else "it"
            raise FormatError(f"FORMAT {excerpt(text)}: values remain, but {place} takes none")
        yield NEXT_RECORD
        group = reversion
