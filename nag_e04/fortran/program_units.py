"""A Fortran program's own logical units, as back ends for `units`.

Text crosses as Latin-1, one character a byte, so that it comes back as it was in any encoding.
"""

import codecs
from enum import IntEnum
from typing import Any

from units.errors import MAX_LINE_LENGTH

_CHUNK = 512
_MESSAGE = 256
_END_OF_FILE, _END_OF_RECORD = -1, -2


class Action(IntEnum):
    """What nag_e04_control does."""

    OPEN_READING = 1
    OPEN_WRITING = 2
    OPEN_APPENDING = 3
    CLOSE = 4
    REWIND = 5
    BACKSPACE = 6
    NAME = 7


_OPENING = {"r": Action.OPEN_READING, "w": Action.OPEN_WRITING, "a": Action.OPEN_APPENDING}


def _narrowed(record: bytearray) -> bytearray:
    """A record of UTF-16, which gfortran has cut at a single byte, without its mark and its zeros."""
    if 3 * record.count(0) < len(record):
        return record
    return record.replace(b"\0", b"").removeprefix(codecs.BOM_UTF16_LE).removeprefix(codecs.BOM_UTF16_BE)


class ProgramUnit:
    """One unit. It keeps no position of its own, so the program and the library can take turns."""

    def __init__(self, ffi: Any, lib: Any, unit: int) -> None:
        self._ffi, self._lib, self._unit = ffi, lib, unit

    def _call(self, function: Any, *arguments: Any) -> tuple[int, str]:
        """Call a routine of program_units.f90; return its IOSTAT, unless an error, and its message."""
        buffer = self._ffi.new("char[]", _MESSAGE)
        status = function(self._unit, *arguments, buffer)
        message = self._ffi.buffer(buffer)[:].decode("latin-1").rstrip(" \0")
        if status > 0 and "after EOF" in message:  # gfortran reports the end of a file only once
            return _END_OF_FILE, message
        if status > 0:
            raise OSError(message)
        return status, message

    def control(self, action: Action, path: str = "") -> str:
        """Do a statement other than READ or WRITE."""
        name = path.encode("latin-1")
        return self._call(self._lib.nag_e04_control, action, name, len(name))[1]

    @property
    def name(self) -> str:
        """The file's name. We cannot know how many of its lines the program has read itself."""
        return f"{self.control(Action.NAME) or f'unit {self._unit}'} (counting from this call)"

    def read(self) -> str | None:
        """Read a record of any length, in pieces."""
        buffer, length = self._ffi.new("char[]", _CHUNK), self._ffi.new("int *")
        record = bytearray()
        while len(record) <= MAX_LINE_LENGTH:
            status, _ = self._call(self._lib.nag_e04_read, buffer, _CHUNK, length)
            record += self._ffi.buffer(buffer, length[0])
            if status == _END_OF_FILE and not record:
                return None
            if status in (_END_OF_FILE, _END_OF_RECORD):
                return _narrowed(record).removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a").decode("latin-1")
        raise OSError(f"the line is longer than the limit of {MAX_LINE_LENGTH} characters")

    def write(self, record: str) -> None:
        """Write a record."""
        data = record.encode("latin-1", "replace")
        self._call(self._lib.nag_e04_write, data, len(data))

    def rewind(self) -> None:
        """REWIND."""
        self.control(Action.REWIND)

    def backspace(self) -> None:
        """BACKSPACE."""
        self.control(Action.BACKSPACE)

    def close(self) -> None:
        """CLOSE."""
        self.control(Action.CLOSE)


class ProgramUnits:
    """The `units.Provider` that leaves every unit to gfortran's run-time library."""

    def __init__(self, ffi: Any, lib: Any) -> None:
        self._ffi, self._lib = ffi, lib

    def preconnected(self, unit: int) -> ProgramUnit:
        """Return the unit as the program has it."""
        return ProgramUnit(self._ffi, self._lib, unit)

    def open(self, unit: int, path: str, mode: str) -> ProgramUnit:
        """OPEN the unit, for the program as well."""
        opened = self.preconnected(unit)
        opened.control(_OPENING[mode], path)
        return opened
