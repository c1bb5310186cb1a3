"""The table of logical units, and the statements that act on whole records."""

import operator
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import TextIO

from units.backends import Backend, Provider, PythonProvider, StandardBackend, StreamBackend
from units.errors import EndOfFile, UnitError
from units.text import FilePath

_PURPOSES = {"r": "reading", "w": "writing", "a": "appending"}


class Connection:
    """A back end with its one read position; turns the back end's failures into UnitError."""

    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self.line = 0
        self._past_end = False

    def error(self, cause: str) -> UnitError:
        """Make the error for a fault in the last record read."""
        return UnitError(f"{self.backend.name}, line {self.line}: {cause}")

    def read(self, wanted: str = "another line") -> str:
        """Return the next record; `wanted` says what is missing if the file has ended."""
        try:
            record = self.backend.read()
        except (OSError, ValueError) as error:
            place = f"{self.backend.name}, line {self.line + 1}"
            raise UnitError(f"{place}: cannot read: {_cause(error)}") from error
        self._past_end = record is None
        if record is None:
            place = f"{self.backend.name}, line {self.line + 1}"
            raise EndOfFile(f"{place}: end of file where {wanted} was expected")
        self.line += 1
        return record

    def write(self, record: str) -> None:
        """Write one record."""
        try:
            self.backend.write(record)
        except BrokenPipeError:
            raise
        except (OSError, ValueError) as error:
            raise UnitError(f"{self.backend.name}: cannot write: {_cause(error)}") from error

    def rewind(self) -> None:
        """Move to the start."""
        with _reported(self.backend.name, "rewind"):
            self.backend.rewind()
        self.line, self._past_end = 0, False

    def backspace(self) -> None:
        """Move back one record. As in Fortran, an end of file just met counts as one."""
        if self._past_end:
            self._past_end = False
            return
        with _reported(self.backend.name, "backspace"):
            self.backend.backspace()
        self.line = max(self.line - 1, 0)

    def close(self) -> None:
        """Release the back end."""
        with _reported(self.backend.name, "close"):
            self.backend.close()


class Table:
    """The connections and the two message channels of one program, thread or test."""

    def __init__(self, provider: Provider | None = None, strict: bool = False) -> None:
        self.provider = provider or PythonProvider()
        self.strict = strict
        self.connections: dict[int, Connection] = {}
        self.error_unit = 6
        self.advisory_unit = 6

    def close(self) -> None:
        """Close every unit, even if closing one fails."""
        with ExitStack() as closing:
            for connected in self.connections.values():
                closing.callback(connected.close)


_current: ContextVar[Table] = ContextVar("units.table", default=Table())  # noqa: B039


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)


@contextmanager
def _reported(name: str, action: str) -> Iterator[None]:
    """Report a back end's failure as UnitError. A closed pipe is no fault and passes through."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        raise UnitError(f"{name}: cannot {action}: {_cause(error)}") from error


def unit_number(unit: int, name: str = "unit") -> int:
    """Return the argument `name` as a plain integer."""
    try:
        return operator.index(unit)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(unit).__name__}") from None


def _checked(unit: int) -> int:
    if (number := unit_number(unit)) < 0:
        raise UnitError(f"unit {number}: a unit number cannot be negative")
    return number


def current_table() -> Table:
    """Return the table of the innermost scope, or else the process's own."""
    return _current.get()


def connection(unit: int) -> Connection:
    """Return the unit's connection, making the default one if it has none."""
    table = _current.get()
    found = table.connections.get(unit)
    if found is None:
        number = _checked(unit)
        found = Connection(table.provider.preconnected(number))
        found = table.connections.setdefault(number, found)
    if isinstance(found.backend, StandardBackend) and found.backend.follow():
        found = table.connections[unit] = Connection(found.backend)
    return found


@contextmanager
def scope(*, provider: Provider | None = None, strict: bool = False) -> Iterator[None]:
    """Give this thread or task a fresh unit table, and close its files afterwards.

    `provider` supplies the units in place of Python's files and streams. With `strict`,
    list-directed READ refuses a real such as `1,5`, which Fortran takes for two values, and a card's
    sequence number.
    """
    table = Table(provider, strict)
    token = _current.set(table)
    try:
        yield
    except BaseException:
        with suppress(UnitError, BrokenPipeError):  # the first failure is the one to report
            table.close()
        raise
    else:
        table.close()
    finally:
        _current.reset(token)


def connect(unit: int, backend: Backend) -> None:
    """Connect a unit to any back end, closing what it was connected to."""
    close_unit(unit)
    _current.get().connections[_checked(unit)] = Connection(backend)


def attach(unit: int, stream: TextIO, name: str | None = None) -> None:
    """Connect a unit to a Python text stream, called `name` in messages. It is never closed."""
    if not (hasattr(stream, "readline") or hasattr(stream, "write")):
        raise TypeError(f"stream must be a text stream, not {type(stream).__name__}")
    connect(unit, StreamBackend(stream, name))


def open_unit(unit: int, path: FilePath, mode: str = "r") -> None:
    """OPEN a file for reading ("r"), writing from its start ("w") or appending ("a")."""
    if mode not in _PURPOSES:
        raise ValueError(f"mode must be 'r', 'w' or 'a', not {mode!r}")
    name = os.fspath(path)
    close_unit(unit)
    with _reported(name, f"open the file for {_PURPOSES[mode]}"):
        backend = _current.get().provider.open(unit, name, mode)
    connect(unit, backend)


def close_unit(unit: int) -> None:
    """CLOSE a unit, which returns to its default connection. An unused unit is no error."""
    connected = _current.get().connections.pop(_checked(unit), None)
    if connected is not None:
        connected.close()


def rewind(unit: int) -> None:
    """REWIND a unit."""
    connection(unit).rewind()


def backspace(unit: int) -> None:
    """BACKSPACE a unit, so that its last record is read again."""
    connection(unit).backspace()


def read_record(unit: int) -> str:
    """Return the unit's next record without its line end, or raise EndOfFile."""
    return connection(unit).read()


def write_record(unit: int, text: str) -> None:
    """Write `text` as one record, exactly as it is."""
    connection(unit).write(text)


def position(unit: int) -> tuple[str, int]:
    """Return the name of the unit's file and the number of the last line read from it."""
    connected = connection(unit)
    return connected.backend.name, connected.line


def error_unit() -> int:
    """Return the unit for error messages (see X04AAF); a negative one means silence."""
    return _current.get().error_unit


def advisory_unit() -> int:
    """Return the unit for listings and advice (see X04ABF); a negative one means silence."""
    return _current.get().advisory_unit
