"""READ from an internal file, which is a string."""

from io import StringIO
from typing import Any

from units.backends import StreamBackend
from units.formatted import scan_formatted
from units.items import Item
from units.list_directed import scan_list
from units.table import Connection


def read_string(text: str, fmt: str, *items: Item) -> list[Any]:
    """`READ (text, fmt) items`, list-directed if `fmt` is "*". Each line of text is a record."""
    source = Connection(StreamBackend(StringIO(text + "\n"), "<string>"))
    return scan_list(source, items) if fmt == "*" else scan_formatted(source, fmt, items)
