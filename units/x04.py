"""The X04 routines: message channels, opening and closing files, and single records."""

import os
from typing import NamedTuple

from units import table
from units.errors import UnitError
from units.failure import fail
from units.text import FilePath

_MODES = {0: "r", 1: "w", 2: "a"}


class ErrorUnit(NamedTuple):
    """What X04AAF returns."""

    nerr: int


class AdvisoryUnit(NamedTuple):
    """What X04ABF returns."""

    nadv: int


class Status(NamedTuple):
    """What X04ACF and X04ADF return."""

    ifail: int


class RecordRead(NamedTuple):
    """What X04BBF returns."""

    recin: str
    ifail: int


def x04aaf(iflag: int, nerr: int = 0) -> ErrorUnit:
    """Return (IFLAG = 0) or set (IFLAG = 1) the unit for error messages; negative is silence."""
    if iflag == 1:
        table.current_table().error_unit = table.unit_number(nerr, "nerr")
    return ErrorUnit(table.error_unit())


def x04abf(iflag: int, nadv: int = 0) -> AdvisoryUnit:
    """Return (IFLAG = 0) or set (IFLAG = 1) the unit for listings; negative is silence."""
    if iflag == 1:
        table.current_table().advisory_unit = table.unit_number(nadv, "nadv")
    return AdvisoryUnit(table.advisory_unit())


def x04acf(iounit: int, file: FilePath, mode: int, ifail: int = 0) -> Status:
    """Open FILE on unit IOUNIT for reading (MODE = 0), writing (1) or appending (2).

    IFAIL = 1: MODE is invalid. IFAIL = 2, 3, 4: the file cannot be opened in mode 0, 1, 2.
    """
    if mode not in _MODES:
        message = [f"On entry, MODE = {mode}.", "Constraint: 0 <= MODE <= 2."]
        return Status(fail("X04ACF", 1, ifail, message))
    try:
        table.open_unit(iounit, os.fspath(file).rstrip(" "), _MODES[mode])
    except UnitError as error:
        return Status(fail("X04ACF", 2 + mode, ifail, [str(error)]))
    return Status(0)


def x04adf(iounit: int, ifail: int = 0) -> Status:
    """Close unit IOUNIT. IFAIL = 1: that failed."""
    try:
        table.connection(iounit)  # a provider's unit may have been opened behind our back
        table.close_unit(iounit)
    except UnitError as error:
        return Status(fail("X04ADF", 1, ifail, [str(error)]))
    return Status(0)


def x04baf(nout: int, rec: str) -> None:
    """Write REC without trailing blanks, or one blank if it is all blank. NOUT < 0 is silence."""
    if not isinstance(rec, str):
        raise TypeError(f"rec must be a str, not {type(rec).__name__}")
    if nout >= 0:
        table.write_record(nout, rec.rstrip(" ") or " ")


def x04bbf(nin: int, ifail: int = 0, *, length: int | None = None) -> RecordRead:
    """Read one record as RECIN, cut or padded to `length` if given. NIN < 0 reads nothing.

    IFAIL = 1: the file has ended or cannot be read.
    """
    record, code = "", 0
    if nin >= 0:
        try:
            record = table.read_record(nin)
        except UnitError as error:
            code = fail("X04BBF", 1, ifail, [str(error)])
    return RecordRead(record if length is None else record[:length].ljust(length), code)
