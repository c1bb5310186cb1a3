"""The exceptions of the package, and the limits whose breach they report."""

MAX_FILE_BYTES = 256 * 2**20
"""Size of an input file, after unpacking."""

MAX_LINE_LENGTH = 10_000_000
"""Characters in one record, read or written."""

MAX_REPEAT = 50_000_000
"""A repeat count in data or in a FORMAT, and the number of values of one READ."""

MAX_FIELD_WIDTH = 10_000
"""The width and the digit counts of a numeric or logical edit descriptor."""


class UnitError(Exception):
    """An I/O statement failed. The message names the file, the line and the cause."""


class EndOfFile(UnitError):
    """A READ needed a record beyond the last one."""


class FormatError(UnitError):
    """A FORMAT is malformed, or does not suit the values it is used with."""


def excerpt(text: str) -> str:
    """Quote a user's text for a message: short, and free of control characters."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
