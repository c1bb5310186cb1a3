"""Callbacks that are machine code: Fortran or C subroutines, and Numba cfuncs. Internal.

`argument_lists` describes them. A `Subroutine` can be called from Python like any other callback, and a
`link` to it lets a compiled solver call it with no return to Python.
"""

from nag_e04.foreign.links import call_back, link
from nag_e04.foreign.subroutine import Subroutine, adopt

__all__ = ["Subroutine", "adopt", "call_back", "link"]
