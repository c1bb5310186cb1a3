"""List-directed transfer: `READ (unit, *)` and `WRITE (unit, *)`."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from units.constants import parse_integer, parse_logical, parse_real
from units.errors import MAX_LINE_LENGTH, MAX_REPEAT, excerpt
from units.formatted import format_records
from units.items import KIND_NAMES, Item, Request, flatten, requests
from units.style import DEFAULT_STYLE, Style
from units.table import Connection, connection, current_table

_PARSERS: dict[type, Callable[[str], Any]] = {
    int: parse_integer,
    float: parse_real,
    bool: parse_logical,
    str: str,
}
_NOT_BLANK = re.compile(r"[^ \t]")
_REPEAT = re.compile(r"([0-9]+)\*")
_BARE_VALUE = re.compile(r"[^ \t,/]*")
_STATEMENT_WIDTH = 72
_NUMBERED_CARD = re.compile(r".{71} \d{8}")
_DECIMAL_COMMA = re.compile(r"(?<!,)[+-]?[0-9]+,[0-9]+(?:[EeDd][+-]?[0-9]+)?(?=[ \t;/]|$)")


class _Scanner:
    """Splits the records of one READ into values, fetching a record only when it must."""

    def __init__(self, source: Connection, strict: bool) -> None:
        self.source = source
        self.strict = strict
        self.record = ""
        self.column = 0
        self.comma_due = False  # a value has been read and its separating comma has not
        self.text: str | None = None  # the current value; None is the null value
        self.quoted = False
        self.copies = 0  # of the current value, still to be handed out

    def take(self, request: Request) -> list[Any]:
        """Return the values of one item."""
        values: list[Any] = []
        while len(values) < request.size:
            if not self.copies:
                self._advance(request, len(values))
            count = min(self.copies, request.size - len(values))
            values += [self._convert(request.kind)] * count
            self.copies -= count
        return values

    def _convert(self, kind: type) -> Any:
        if self.text is None:
            return None
        if self.quoted and kind is not str:
            raise self.source.error(f"the string {excerpt(self.text)} is not {KIND_NAMES[kind]}")
        try:
            return _PARSERS[kind](self.text)
        except ValueError as error:
            raise self.source.error(str(error)) from None

    def _next_character(self, request: Request, done: int) -> str:
        """Pass blanks and ends of records, and return the character that follows them."""
        while (found := _NOT_BLANK.search(self.record, self.column)) is None:
            wanted = KIND_NAMES[request.kind]
            if request.is_array:
                wanted += f" (value {done + 1} of {request.size})"
            self.record, self.column = self.source.read(wanted), 0
        self.column = found.start()
        return found[0]

    def _advance(self, request: Request, done: int) -> None:
        """Find the next value, null or not, and its repeat count."""
        character = self._next_character(request, done)
        if character == "," and self.comma_due:
            self.column += 1
            character = self._next_character(request, done)
        self.comma_due = True
        if character == "/":  # ends the READ: every remaining item is null
            self.text, self.copies = None, MAX_REPEAT
            return
        self.copies = self._repeat_count()
        self.quoted = self.record.startswith(("'", '"'), self.column)
        self.text = self._quoted_value() if self.quoted else self._bare_value(request.kind)

    def _repeat_count(self) -> int:
        found = _REPEAT.match(self.record, self.column)
        if found is None:
            return 1
        if not 1 <= float(found[1]) <= MAX_REPEAT:
            cause = f"the repeat count {excerpt(found[1])} is not between 1 and {MAX_REPEAT}"
            raise self.source.error(cause)
        self.column = found.end()
        return parse_integer(found[1])

    def _bare_value(self, kind: type) -> str | None:
        if self.strict and self.column >= _STATEMENT_WIDTH and _NUMBERED_CARD.fullmatch(self.record):
            raise self.source.error("columns 73 to 80 seem to hold a sequence number, not data: remove it")
        if self.strict and kind is float:
            if suspect := _DECIMAL_COMMA.match(self.record, self.column):
                raise self.source.error(
                    f"{excerpt(suspect[0])} may have a decimal comma: write a decimal point, "
                    "or a blank after the comma if these are two numbers"
                )
        found = _BARE_VALUE.match(self.record, self.column)
        assert found is not None
        self.column = found.end()
        return found[0] or None

    def _quoted_value(self) -> str:
        """Read a string, in which a doubled quote is one and the end of a record is nothing."""
        quote, opened = self.record[self.column], self.source.line
        self.column += 1
        parts: list[str] = []
        length = 0
        while length <= MAX_LINE_LENGTH:
            end = self.record.find(quote, self.column)
            if end < 0:
                parts.append(self.record[self.column :])
                self.record = self.source.read(f"the end of the string begun on line {opened}")
                self.column = 0
            elif self.record.startswith(quote, end + 1):
                parts.append(self.record[self.column : end + 1])
                self.column = end + 2
            else:
                parts.append(self.record[self.column : end])
                self.column = end + 1
                if self.record[self.column : self.column + 1] not in " \t,/":
                    raise self.source.error("a blank or a comma must follow a closing quote")
                return "".join(parts)
            length += len(parts[-1])
        raise self.source.error(f"the string begun on line {opened} is not closed")


def scan_list(source: Connection, items: Iterable[Item]) -> list[Any]:
    """Do a list-directed READ on a connection."""
    wanted = requests(items, f"{source.backend.name}, line {source.line + 1}")
    if not any(request.size for request in wanted):
        source.read()
    scanner = _Scanner(source, current_table().strict)
    return [scanner.take(each) if each.is_array else scanner.take(each)[0] for each in wanted]


def read_list(unit: int, *items: Item) -> list[Any]:
    """`READ (unit, *) items`: return a value for each type and a list for each `(type, count)`.

    The READ starts on a new record, takes as many as it needs and drops the rest of the last.
    A null value, and each one after a `/`, is None. With no items, one record is skipped.
    """
    return scan_list(connection(unit), items)


def _list_field(value: object, style: Style) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "T" if value else "F"
    if isinstance(value, int):
        return str(value).rjust(11 if -(2**31) <= value < 2**31 else 20)
    # Seventeen significant digits, in F form where G would choose it.
    general = format_records("(G25.17E3)", [value], style)[0]
    return format_records("(ES25.16E3)", [value], style)[0] if "E" in general else general


def write_list(unit: int, *values: object, style: Style = DEFAULT_STYLE) -> None:
    """`WRITE (unit, *) values`, as one record in gfortran's layout."""
    parts = []
    after_string = False
    for value in flatten(values):
        is_string = isinstance(value, str)
        parts.append(("" if is_string and after_string else " ") + _list_field(value, style))
        after_string = is_string
    connection(unit).write("".join(parts))
