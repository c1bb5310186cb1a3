"""A notation for Fortran argument lists, and the lists of all callbacks.

An argument is written `name:type`, or `name:type[extent]` or `name:type[rows,columns]` for an
array, where an extent is a sum of products of integer arguments and constants. A scalar that is an output has
`>` in front, and one that is input and output has `=`.

    i, r, l    INTEGER, DOUBLE PRECISION, LOGICAL
    c, c8      CHARACTER*(*), CHARACTER*8
    NAME       a subroutine with the argument list CALLBACKS[NAME]
    [*]        the user's own array, which goes to the callbacks untouched
"""

import functools
import re
from collections.abc import Mapping
from typing import Any, NamedTuple


class Argument(NamedTuple):
    """One dummy argument."""

    name: str
    kind: str
    """i, r, l, c, or the name of a callback."""
    length: int
    """Of a CHARACTER; 0 if the caller's length counts."""
    extents: tuple[str, ...]
    is_input: bool
    is_output: bool
    """Whether it is a scalar that the Python routine returns."""

    @property
    def is_users(self) -> bool:
        """Whether only the user knows its size."""
        return self.extents == ("*",)

    @property
    def is_callback(self) -> bool:
        """Whether it is a subroutine."""
        return len(self.kind) > 1

    def shape(self, scalars: Mapping[str, Any]) -> tuple[int, ...]:
        """The extents of an array in one call. A negative one is the routine's to refuse."""
        return tuple(
            [max(0, scalars[each] if each in scalars else _sum(each, scalars)) for each in self.extents]
        )


def _sum(extent: str, scalars: Mapping[str, Any]) -> int:
    total = 0
    for term in extent.split("+"):
        product = 1
        for factor in term.split("*"):
            product *= scalars[factor] if factor in scalars else int(factor)
        total += product
    return total


_ARGUMENT = re.compile(r"([>=]?)(\w+):([irlc]|[A-Z][A-Z0-9_]+)(\d*)(?:\[(.+)\])?")


@functools.cache
def parse(text: str) -> tuple[Argument, ...]:
    """The arguments that a list describes."""
    arguments = []
    for word in text.split():
        found = _ARGUMENT.fullmatch(word)
        assert found, word
        intent, name, kind, length, extents = found.groups()
        dimensions = tuple(extents.split(",")) if extents else ()
        arguments.append(Argument(name, kind, int(length or 0), dimensions, intent != ">", bool(intent)))
    return tuple(arguments)


USER = "iuser:i[*] ruser:r[*]"
_HANDED_ON = "iw:i[*] liw:i w:r[*] lw:i"
_WITHOUT_USER = {
    "CONFUN": "=mode:i ncnln:i n:i ldcj:i needc:i[ncnln] x:r[n] c:r[ncnln] cjac:r[ldcj,n] nstate:i",
    "OBJFUN": "=mode:i n:i x:r[n] >objf:r objgrd:r[n] nstate:i",
    "SUBFUN": "=mode:i m:i n:i ldfj:i x:r[n] f:r[m] fjac:r[ldfj,n] nstate:i",
    "QPHX": "nstate:i ncolh:i x:r[ncolh] hx:r[ncolh]",
    "FUNCT1": "n:i xc:r[n] >fc:r",
    "FUNCT2": "n:i xc:r[n] >fc:r gc:r[n]",
    "LSFUN1": "m:i n:i xc:r[n] fvec:r[m]",
    "LSFUN2": "m:i n:i xc:r[n] fvec:r[m] fjac:r[ldfjac,n] ldfjac:i",
    "MONIT": "fmin:r fmax:r sim:r[n1,n] n:i n1:i ncall:i",
}
CALLBACKS = {
    **{f"BARE_{name}": text for name, text in _WITHOUT_USER.items()},
    **{name: f"{text} {USER}" for name, text in _WITHOUT_USER.items()},
    "SUBFUN_NEEDFI": f"=mode:i m:i n:i ldfj:i needfi:i x:r[n] f:r[m] fjac:r[ldfj,n] nstate:i {USER}",
    "QPHX_SQOPT": f"ncolh:i x:r[ncolh] hx:r[ncolh] nstate:i cuser:c8[*] {USER}",
    "BARE_QPHESS": "n:i jthcol:i h:r[*] ldh:i x:r[n] hx:r[n]",
    "QPHESS": f"n:i jthcol:i h:r[*] ldh:i x:r[n] hx:r[n] {USER} iwsav:i[*]",
    "MONIT_E04CBF": f"fmin:r fmax:r sim:r[n+1,n] n:i ncall:i serror:r vratio:r {USER}",
    "FUNCT_E04HCF": f"=iflag:i n:i xc:r[n] >fc:r gc:r[n] {_HANDED_ON}",
    "LSQFUN": f"=iflag:i m:i n:i xc:r[n] fvec:r[m] fjac:r[ldfjac,n] ldfjac:i {_HANDED_ON}",
    "CONFUN_E04ZCF": "=mode:i ncnln:i n:i ldcj:i x:r[n] c:r[ncnln] cjac:r[ldcj,n] nstate:i",
}
"""A BARE list is the same without IUSER and RUSER."""
