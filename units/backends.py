"""Where a unit's records come from and go to: files, Python streams, or anything else."""

import os
import sys
from collections import deque
from typing import Protocol, TextIO

from units.errors import MAX_LINE_LENGTH, UnitError
from units.text import FilePath, normalise, read_text, split_records

_BACKSPACE_DEPTH = 1000


class Backend(Protocol):
    """A sequential file of records. Methods report failure by OSError or UnitError."""

    @property
    def name(self) -> str:
        """What messages call this file."""

    def read(self) -> str | None:
        """Return the next record without its line end, or None at the end of the file."""

    def write(self, record: str) -> None:
        """Write a record, which becomes the last of the file."""

    def rewind(self) -> None:
        """Move to before the first record."""

    def backspace(self) -> None:
        """Move back over one record."""

    def close(self) -> None:
        """Release the file."""


class Provider(Protocol):
    """The maker of a unit table's back ends: the part played by a Fortran run-time library."""

    def preconnected(self, unit: int) -> Backend:
        """Return the back end of a unit that is used without having been opened."""

    def open(self, unit: int, path: str, mode: str) -> Backend:
        """Open a file for reading ("r"), writing ("w") or appending ("a")."""


class StreamBackend:
    """Records of a Python text stream, which stays its owner's to close."""

    def __init__(self, stream: TextIO, name: str | None = None) -> None:
        self.stream = stream
        own_name = getattr(stream, "name", None)
        self.name = name or (own_name if isinstance(own_name, str) else "<stream>")
        self._ahead: deque[str] = deque()
        self._behind: deque[str] = deque(maxlen=_BACKSPACE_DEPTH)

    def read(self) -> str | None:
        """Take no more than one line from the stream, so that its owner can read on."""
        if not self._ahead:
            line = self.stream.readline(MAX_LINE_LENGTH + 2)
            if len(line.rstrip("\r\n")) > MAX_LINE_LENGTH:
                raise OSError(f"the line is longer than the limit of {MAX_LINE_LENGTH} characters")
            if "\0" in line:
                raise OSError("a NUL character: the stream is binary or wrongly decoded")
            self._ahead.extend(split_records(normalise(line)))
            if not self._ahead:
                return None
        self._behind.append(self._ahead.popleft())
        return self._behind[-1]

    def write(self, record: str) -> None:
        """Write a record; a character that the stream cannot encode becomes one '?'."""
        try:
            self.stream.write(record + "\n")
        except UnicodeEncodeError as error:
            encoding = getattr(self.stream, "encoding", None) or error.encoding
            self.stream.write(record.encode(encoding, "replace").decode(encoding) + "\n")

    def rewind(self) -> None:
        """Seek to the start, which a pipe or a terminal refuses."""
        self.stream.seek(0)
        self._ahead.clear()
        self._behind.clear()

    def backspace(self) -> None:
        """Arrange for the last record read to be read again."""
        if self._behind:
            self._ahead.appendleft(self._behind.pop())
        elif self._ahead or self.stream.tell():
            raise OSError(f"a stream can only go back over the last {_BACKSPACE_DEPTH} records read")

    def close(self) -> None:
        """Flush the stream and leave it open."""
        if not getattr(self.stream, "closed", False) and hasattr(self.stream, "flush"):
            self.stream.flush()


class StandardBackend(StreamBackend):
    """Records of whatever `sys.stdin`, `sys.stdout` or `sys.stderr` is at the moment of use."""

    def __init__(self, attribute: str) -> None:
        super().__init__(getattr(sys, attribute), f"<{attribute}>")
        self._attribute = attribute

    def follow(self) -> bool:
        """Switch to the current standard stream; return whether it is another one."""
        current = getattr(sys, self._attribute)
        if current is None:
            raise UnitError(f"{self.name}: the stream is closed")
        if current is self.stream:
            return False
        super().__init__(current, self.name)
        return True

    def close(self) -> None:
        """Leave the standard stream to Python."""


class FileBackend:
    """Records of a named file.

    The file is either being read, from `_records` at `_cursor`, or being written, at its end
    through `_writer`. As in Fortran, a WRITE discards all records from the current one on.
    """

    def __init__(self, path: FilePath, mode: str | None) -> None:
        """Open with mode "r", "w" or "a"; with None, the first READ or WRITE decides."""
        self.name = os.fspath(path)
        self._path = os.path.abspath(path)
        self._read_only = mode == "r"
        self._records: list[str] | None = None
        self._cursor = 0
        self._writer: TextIO | None = None
        if mode == "r":
            self._records = split_records(read_text(path))
        elif mode is not None:
            self._start_writing(mode)

    def _start_writing(self, mode: str) -> TextIO:
        # Line buffering puts each record in the file at once, and finds a full disk at once.
        self._writer = open(  # type: ignore[assignment]
            self._path, mode, buffering=1, encoding="utf-8", errors="replace"
        )
        assert self._writer is not None
        return self._writer

    def _start_reading(self) -> list[str]:
        if self._records is None:
            at_end = self._writer is not None
            self.close()
            exists = os.path.exists(self._path)
            self._records = split_records(read_text(self._path)) if exists else []
            self._cursor = len(self._records) if at_end else 0
        return self._records

    def read(self) -> str | None:
        """Return the record at the cursor and pass it."""
        records = self._start_reading()
        if self._cursor == len(records):
            return None
        self._cursor += 1
        return records[self._cursor - 1]

    def write(self, record: str) -> None:
        """Write a record after those that the cursor has passed."""
        if self._read_only:
            raise OSError("the file is open for reading only")
        writer = self._writer
        if writer is None:
            writer = self._start_writing("w")
            writer.writelines(kept + "\n" for kept in (self._records or [])[: self._cursor])
            self._records = None
        writer.write(record + "\n")

    def rewind(self) -> None:
        """Put the cursor before the first record."""
        self._start_reading()
        self._cursor = 0

    def backspace(self) -> None:
        """Move the cursor back, unless it is at the start."""
        self._start_reading()
        self._cursor = max(self._cursor - 1, 0)

    def close(self) -> None:
        """Close the file if it is being written."""
        writer, self._writer = self._writer, None
        if writer is not None:
            writer.close()


class PythonProvider:
    """Units as gfortran has them: 0, 5 and 6 on the standard streams, unit N on `fort.N`."""

    def preconnected(self, unit: int) -> Backend:
        """Return a standard stream, or `fort.N` in the current folder."""
        standard = {0: "stderr", 5: "stdin", 6: "stdout"}.get(unit)
        return StandardBackend(standard) if standard else FileBackend(f"fort.{unit}", None)

    def open(self, unit: int, path: str, mode: str) -> Backend:
        """Open the file."""
        return FileBackend(path, mode)
