"""Formatted transfer: `WRITE (unit, fmt)` and `READ (unit, fmt)`.

fortranformat takes longer to import than the rest of the package together, so the modules
that use it are imported by the first statement that has a FORMAT.
"""

from collections.abc import Iterable
from itertools import chain, islice, repeat
from typing import Any

from units.errors import MAX_LINE_LENGTH, FormatError, excerpt
from units.items import Item, flatten, requests
from units.style import DEFAULT_STYLE, Style
from units.table import Connection, connection

_MOVES = frozenset({"X", "TR", "TL", "T"})


def _moved(column: int, code: str, count: int) -> int:
    """Return the 0-based column after nX, TRn, TLn or Tn."""
    if code == "T":
        return count - 1
    return max(column - count, 0) if code == "TL" else column + count


def format_records(fmt: str, values: Iterable[object], style: Style = DEFAULT_STYLE) -> list[str]:
    """Return the records that `WRITE (unit, fmt) values` writes. Arrays are expanded."""
    from units import editing, formats

    flat = flatten(values)
    pending, modes = iter(flat), editing.Modes()
    records, record, column = [], "", 0
    try:
        for descriptor in formats.control(fmt, len(flat)):
            code = descriptor.code
            if code in editing.DATA_CODES:
                field = editing.write_field(descriptor, next(pending), modes, style)
            elif code == "QuotedString":
                field = descriptor.text
            else:
                if code in _MOVES:
                    column = _moved(column, code, descriptor.amount)
                elif code == "Slash":
                    records.append(record)
                    record, column = "", 0
                else:
                    modes.apply(descriptor)
                continue
            end = column + len(field)
            if end > MAX_LINE_LENGTH:
                raise ValueError(f"a record is longer than the limit of {MAX_LINE_LENGTH}")
            if column == len(record):
                record += field
            elif field:
                record = record[:column].ljust(column) + field + record[end:]
            column = end
    except (ValueError, OverflowError) as error:
        raise FormatError(f"FORMAT {excerpt(fmt)}: {error}") from None
    return [*records, record]


def write(unit: int, fmt: str, *values: object, style: Style = DEFAULT_STYLE) -> None:
    """`WRITE (unit, fmt) values`."""
    target = connection(unit)
    for record in format_records(fmt, values, style):
        target.write(record)


def scan_formatted(source: Connection, fmt: str, items: Iterable[Item]) -> list[Any]:
    """Do a formatted READ on a connection."""
    from units import editing, formats

    wanted = requests(items, f"{source.backend.name}, line {source.line + 1}")
    kinds = chain.from_iterable(repeat(request.kind, request.size) for request in wanted)
    formats.parse_format(fmt)  # a bad FORMAT must not use up a record
    values, modes = [], editing.Modes()
    record, column = source.read(), 0
    for descriptor in formats.control(fmt, sum(request.size for request in wanted)):
        code = descriptor.code
        if code == "QuotedString" or descriptor.width == 0:
            raise FormatError(f"FORMAT {excerpt(fmt)}: input allows no literal and no zero width")
        if code in editing.DATA_CODES:
            kind, start = next(kinds), column
            column += descriptor.width or max(len(record) - column, 0)
            field = record[start:column]
            if kind is not str and "," in field:  # a comma ends a numeric field early
                field = field.partition(",")[0]
                column = start + len(field) + 1
            try:
                values.append(editing.read_field(descriptor, field, kind, modes))
            except ValueError as error:
                raise source.error(f"columns {start + 1}-{column}: {error}") from None
        elif code in _MOVES:
            column = _moved(column, code, descriptor.amount)
        elif code == "Slash":
            record, column = source.read(), 0
        else:
            modes.apply(descriptor)
    rest = iter(values)
    return [list(islice(rest, each.size)) if each.is_array else next(rest) for each in wanted]


def read(unit: int, fmt: str, *items: Item) -> list[Any]:
    """`READ (unit, fmt) items`: return a value for each type and a list for each `(type, count)`.

    Short records are padded with blanks. `A` without a width takes the rest of the record.
    """
    return scan_formatted(connection(unit), fmt, items)
