"""What E04NKF and E04NQF do alike: check a sparse problem, and call QPHX."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from nag_e04 import sqopt
from nag_e04.jit import IntVector, Vector
from nag_e04.listing.sqopt import default_names
from nag_e04.options.sqopt import Shape
from nag_e04.routines import arguments
from nag_e04.routines.arguments import Arrays, require
from nag_e04.routines.ifail import InvalidInput
from nag_e04.sparse_problem import MOST_VARIABLES, repeats

_NAME_WIDTH = 8
_FIRST_CALL, _ORDINARY_CALL = 1, 0


class Spelling(NamedTuple):
    """What a routine calls the arguments that both have."""

    entries: str
    values: str
    rows: str
    starts: str
    states: str
    point: str
    names: str


class Sizes(NamedTuple):
    """The integer arguments that describe a problem."""

    n: int
    m: int
    entries: int
    iobj: int
    ncolh: int
    nname: int

    @property
    def shape(self) -> Shape:
        return Shape(self.n, self.m, self.ncolh)


def checked_sizes(spelling: Spelling, *given: Any) -> Sizes:
    """Check N, M, the number of entries, IOBJ, NCOLH and NNAME."""
    labels = ("n", "m", spelling.entries, "iobj", "ncolh", "nname")
    n, m, entries, iobj, ncolh, nname = sizes = Sizes(*map(arguments.integer, labels, given))
    count = spelling.entries.upper()
    require(n >= 1, "N", n, "N >= 1")
    require(m >= 1, "M", m, "M >= 1")
    require(n + m <= MOST_VARIABLES, "N + M", n + m, f"N + M <= {MOST_VARIABLES}")
    require(1 <= entries <= n * m, count, entries, f"1 <= {count} <= N*M")
    require(0 <= iobj <= m, "IOBJ", iobj, "0 <= IOBJ <= M")
    require(0 <= ncolh <= n, "NCOLH", ncolh, "0 <= NCOLH <= N")
    require(nname in (1, n + m), "NNAME", nname, "NNAME = 1 or N + M")
    return sizes


def is_warm(start: Any, letters: str) -> bool:
    """Check START, of which Fortran sees only the first character."""
    letter = arguments.string("start", start)[:1].upper()
    require(
        letter != "" and letter in letters,
        "START",
        repr(start[:8]),
        "START = " + " or ".join(map(repr, letters)),
    )
    return letter == "W"


def checked_matrix(
    arrays: Arrays, spelling: Spelling, sizes: Sizes, values: Any, rows: Any, starts: Any
) -> sqopt.SparseMatrix:
    """The caller's compressed columns, counted from 0."""
    value = arrays.vector(spelling.values, values, sizes.entries)
    row = arrays.integers(spelling.rows, rows, sizes.entries)
    start = arrays.integers(spelling.starts, starts, sizes.n + 1)
    name, count = spelling.starts.upper(), spelling.entries.upper()
    require(start[0] == 1, f"{name}(1)", start[0], f"{name}(1) = 1")
    require(start[-1] == sizes.entries + 1, f"{name}({sizes.n + 1})", start[-1], f"{name}(N+1) = {count} + 1")
    arguments.require_range(name, start, 1, sizes.entries + 1)
    lengths = np.diff(start)
    j = int(np.argmax((lengths < 0) | (lengths > sizes.m)))
    difference = f"{name}({j + 2}) - {name}({j + 1})"
    require(0 <= lengths[j] <= sizes.m, difference, lengths[j], f"0 <= {name}(j+1) - {name}(j) <= M")
    arguments.require_range(spelling.rows, row, 1, sizes.m)
    arguments.require_finite(spelling.values, value)
    column = np.repeat(np.arange(sizes.n), lengths)
    if (again := repeats(column * sizes.m + row)).any():
        k = int(again.argmax())
        raise InvalidInput(
            f"On entry, a duplicate element was found in row {row[k]} and column {column[k] + 1}."
        )
    return sqopt.SparseMatrix(start - 1, row - 1, value)


def checked_bounds(arrays: Arrays, sizes: Sizes, bl: Any, bu: Any, bigbnd: float) -> tuple[Vector, Vector]:
    """BL and BU, which must leave the objective row free."""
    lower, upper = arrays.vector("bl", bl, sizes.n + sizes.m), arrays.vector("bu", bu, sizes.n + sizes.m)
    arguments.require_bounds(lower, upper, (sizes.n, sizes.m), bigbnd)
    if sizes.iobj:
        j, free = sizes.n + sizes.iobj, f"the objective row must be free, and bigbnd = {bigbnd:.7G}"
        require(lower[j - 1] <= -bigbnd, f"BL({j})", f"{lower[j - 1]:.7G}", free)
        require(upper[j - 1] >= bigbnd, f"BU({j})", f"{upper[j - 1]:.7G}", free)
    return lower, upper


def checked_start(spelling: Spelling, sizes: Sizes, warm: bool, states: IntVector, x: Vector) -> sqopt.Start:
    """A cold start reads the states and values of the columns; a warm start those of the rows too."""
    used = sizes.n + sizes.m if warm else sizes.n
    arguments.require_range(spelling.states, states[:used], 0, 3 if warm else 5)
    arguments.require_finite(spelling.point, x[:used])
    unread = (0, len(x) - used)
    return sqopt.Start(warm, np.pad(states[:used], unread), np.pad(x[:used], unread))


def checked_names(spelling: Spelling, sizes: Sizes, names: Any) -> list[str]:
    """The names of the columns and then of the rows."""
    if sizes.nname == 1:
        return default_names(sizes.n, sizes.m)
    return [name[:_NAME_WIDTH] for name in arguments.strings(spelling.names, names, sizes.nname)]


class Qphx:
    """The caller's routine for Hx, with the NSTATE convention: 1 on the first call, 2 or more on the last."""

    def __init__(self, qphx: Any, ncolh: int, call: Callable[[int, Vector, Vector], Any]) -> None:
        """`call(nstate, x, hx)` calls `qphx` with its arguments in the routine's order."""
        if ncolh and not callable(qphx):
            raise TypeError(f"qphx must be callable when ncolh > 0, not {type(qphx).__name__}")
        self._ncolh, self._call = ncolh, call
        self._nstate = _FIRST_CALL

    @property
    def product(self) -> sqopt.HessianProduct | None:
        return sqopt.HessianProduct(self._ncolh, self._multiply) if self._ncolh else None

    def finish(self, x: Vector, nstate: int) -> None:
        """Make the last call; and the first before it, if the solver never needed H."""
        if self._ncolh:
            if self._nstate == _FIRST_CALL:
                self._multiply(x[: self._ncolh].copy(), np.empty(self._ncolh))
            self._nstate = nstate
            self._multiply(x[: self._ncolh].copy(), np.empty(self._ncolh))

    def _multiply(self, x: Vector, hx: Vector) -> None:
        nstate, self._nstate = self._nstate, _ORDINARY_CALL
        hx.fill(0.0)
        returned = self._call(nstate, x, hx)
        if returned is not None and np.ndim(returned) == 1 and np.any(returned) and not hx.any():
            raise TypeError("qphx must store its product in hx (hx[:] = ...), not return it")
