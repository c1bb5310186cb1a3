"""Calling the compiled OBJFUN or CONFUN of an SQP solver from a kernel.

A *link* is one integer vector that holds all that a call needs: the subroutine's address, the addresses
of its arguments, and the cells of its INTEGER arguments. Each cell has 64 bits. On a little-endian
machine a subroutine with 32-bit integers finds the same value at the same address.
"""

import sys
from typing import Any

import numpy as np

from nag_e04.foreign.subroutine import Subroutine, address_of
from nag_e04.jit import IntVector, Matrix, Vector, call_foreign, kernel

# A link begins with the addresses of the arguments, and ends with NEEDC.
_OBJF = 3
_SUBROUTINE, _WIDE, _OBJF_WANTED, _OBJF_UNWANTED, _SPARE = 12, 13, 14, 15, 16
_MODE, _NSTATE, _NEEDFI, _N, _ROWS, _LEADING, _NEEDC = 17, 18, 19, 20, 21, 22, 23
_CELLS = {
    "mode": _MODE, "nstate": _NSTATE, "needfi": _NEEDFI, "n": _N, "m": _ROWS, "ncnln": _ROWS,
    "ldcj": _LEADING, "ldfj": _LEADING, "needc": _NEEDC,
}  # fmt: skip
_DERIVATIVES_ONLY = 1
_NO_LINK = np.empty(0, np.int64)


def link(callback: Any, x: Vector, values: Vector, jacobian: Matrix) -> IntVector:
    """The link that evaluates `callback` at x into these arrays; empty for a Python callable.

    The jacobian has LDCJ or LDFJ rows. The caller keeps the arrays alive, and must not copy the link.
    """
    if not isinstance(callback, Subroutine) or sys.byteorder != "little":
        return _NO_LINK
    names = [argument.name for argument in callback.arguments]
    made = np.zeros(_NEEDC + len(values) * ("needc" in names), np.int64)
    start = address_of(made)
    places = {name: start + 8 * cell for name, cell in _CELLS.items()} | {"x": address_of(x)}
    places |= dict.fromkeys(("objf", "c", "f"), address_of(values))
    places |= dict.fromkeys(("objgrd", "cjac", "fjac"), address_of(jacobian))
    made[: len(names)] = [
        places[name] if name in places else callback.users[name].value or 0 for name in names
    ]
    made[_SUBROUTINE], made[_WIDE] = callback.address, callback.wide
    made[_N], made[_ROWS], made[_LEADING] = len(x), len(values), len(jacobian)
    if "objf" in names:
        made[_OBJF_WANTED], made[_OBJF_UNWANTED] = places["objf"], start + 8 * _SPARE
    callback.links.append(made)
    return made


@kernel
def call_back(link: IntVector, mode: int, nstate: int, needed: IntVector) -> int:
    """Evaluate the rows that `needed` marks, and return the subroutine's MODE."""
    link[_MODE], link[_NSTATE] = mode, nstate
    if link[_OBJF_WANTED] != 0:
        link[_OBJF] = link[_OBJF_UNWANTED if mode == _DERIVATIVES_ONLY else _OBJF_WANTED]
    elif len(link) > _NEEDC:
        _set_needc(link, needed)
    else:
        link[_NEEDFI] = _only_row(needed)
    call_foreign(link[_SUBROUTINE], link)
    return int(((link[_MODE] & 0xFFFF_FFFF) ^ 0x8000_0000) - 0x8000_0000)


@kernel
def _set_needc(link: IntVector, needed: IntVector) -> None:
    for i in range(link[_ROWS]):
        flag = 1 if needed[i] > 0 else 0
        if link[_WIDE] != 0:
            link[_NEEDC + i] = flag
        elif i % 2 == 0:
            link[_NEEDC + i // 2] = flag
        else:
            link[_NEEDC + i // 2] += flag << 32


@kernel
def _only_row(needed: IntVector) -> int:
    """NEEDFI: the one row that is wanted among several, counted from 1; or else 0."""
    row = 0
    for i in range(len(needed)):
        if needed[i] > 0:
            if row > 0:
                return 0
            row = i + 1
    return row if len(needed) > 1 else 0
