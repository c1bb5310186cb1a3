"""Fortran I/O for Python: logical units, list-directed and formatted transfer, X04 routines."""

from units.backends import Backend, Provider
from units.errors import EndOfFile, FormatError, UnitError
from units.failure import HardFailure
from units.formatted import format_records, read, write
from units.internal import read_string
from units.list_directed import read_list, write_list
from units.style import Style
from units.table import (
    advisory_unit,
    attach,
    backspace,
    close_unit,
    connect,
    error_unit,
    open_unit,
    position,
    read_record,
    rewind,
    scope,
    write_record,
)
from units.x04 import x04aaf, x04abf, x04acf, x04adf, x04baf, x04bbf

__all__ = [
    "Backend",
    "EndOfFile",
    "FormatError",
    "HardFailure",
    "Provider",
    "Style",
    "UnitError",
    "advisory_unit",
    "attach",
    "backspace",
    "close_unit",
    "connect",
    "error_unit",
    "format_records",
    "open_unit",
    "position",
    "read",
    "read_list",
    "read_record",
    "read_string",
    "rewind",
    "scope",
    "write",
    "write_list",
    "write_record",
    "x04aaf",
    "x04abf",
    "x04acf",
    "x04adf",
    "x04baf",
    "x04bbf",
]
