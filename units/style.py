"""The choices in numeric output that Fortran leaves to the compiler."""

from typing import NamedTuple


class Style(NamedTuple):
    """How a compiler writes reals. The defaults are gfortran's."""

    d_as_e: bool = False
    """A D descriptor writes its exponent with the letter E."""

    leading_zero: bool = True
    """Write `0.5` where there is room for it, not `.5`."""

    zero_under_g_as_e: bool = False
    """A G descriptor writes zero in E form, as in Fortran 77."""

    signed_zero: bool = True
    """A negative value that is written as zero keeps its minus sign, unlike in Fortran 77."""


DEFAULT_STYLE = Style()
