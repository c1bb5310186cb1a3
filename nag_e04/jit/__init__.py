"""One source, two ways to run it: interpreted, or compiled by Numba. Internal.

A *kernel* is a plain Python function over NumPy arrays. An *entry* is a kernel that Python code calls,
through `select`. Kernels allocate nothing, use no array expressions and no negative indices, and return
only scalars; docs/compilation.md gives the reasons. Importing this package does not import Numba.
"""

from nag_e04.jit.dispatch import compile_entry, mode, select
from nag_e04.jit.marks import (
    ENTRIES,
    Bytes,
    Int32Vector,
    IntVector,
    Matrix,
    Record,
    Vector,
    allow_interrupt,
    call_foreign,
    entry,
    inlined,
    kernel,
)

__all__ = [
    "ENTRIES",
    "Bytes",
    "Int32Vector",
    "IntVector",
    "Matrix",
    "Record",
    "Vector",
    "allow_interrupt",
    "call_foreign",
    "compile_entry",
    "entry",
    "inlined",
    "kernel",
    "mode",
    "select",
]
