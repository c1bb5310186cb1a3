"""The decorators and the types that kernels are written with."""

import ctypes
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, get_type_hints

import numpy as np
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])

# Each carries its element type and number of dimensions. All are contiguous; a Matrix is column-major.
Vector = Annotated[NDArray[np.float64], "float64", 1]
Matrix = Annotated[NDArray[np.float64], "float64", 2]
IntVector = Annotated[NDArray[np.int64], "int64", 1]
Int32Vector = Annotated[NDArray[np.int32], "int32", 1]
Bytes = Annotated[NDArray[np.uint8], "uint8", 1]

KERNELS: set[Callable[..., Any]] = set()
INLINED: set[Callable[..., Any]] = set()
ENTRIES: list[Callable[..., Any]] = []


def kernel(function: Function) -> Function:
    """Mark a function that compiled code may call. The function itself is left as it is."""
    KERNELS.add(function)
    return function


def inlined(function: Function) -> Function:
    """Mark a small kernel whose machine code is always merged into its callers."""
    INLINED.add(function)
    return kernel(function)


def entry(function: Function) -> Function:
    """Mark a kernel that Python calls through `select`. Its annotations are its compiled signature."""
    ENTRIES.append(function)
    return kernel(function)


def check_signals() -> None:
    """Let Python act on Ctrl-C. The interpreter does so anyway; the compiler supplies its own version."""


@kernel
def allow_interrupt(work: int) -> None:
    """For a long loop that cannot return to Python, each of whose steps does this much work."""
    if work > 2_000_000:  # less would not pay for taking the GIL
        check_signals()


FOREIGN_ARGUMENTS = 12
_Foreign = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * FOREIGN_ARGUMENTS)


def call_foreign(address: int, pointers: IntVector) -> None:
    """Call the C or Fortran procedure at `address` with the first 12 `pointers`. It may ignore the last."""
    _Foreign(int(address))(*pointers[:FOREIGN_ARGUMENTS].tolist())


class _RecordType(type(ctypes.Structure)):  # type: ignore[misc]
    """Lays out a structure from the annotations of its class."""

    def __init__(cls, *args: Any) -> None:
        super().__init__(*args)
        simple = {float: ctypes.c_double, bool: ctypes.c_bool}
        if hints := get_type_hints(cls):
            cls._fields_ = [(name, simple.get(hint, ctypes.c_int64)) for name, hint in hints.items()]


if TYPE_CHECKING:  # a type checker cannot follow a metaclass that is found at run time
    _Structure = ctypes.Structure
else:
    _Structure = _RecordType("_Structure", (ctypes.Structure,), {})


class Record(_Structure):
    """Named scalars that kernels may change in place. Subclasses annotate int, float or bool fields.

    Fields start as zero unless given as keywords.
    """

    @property
    def data(self) -> "Record":
        """Where Numba looks for the memory of a structured scalar."""
        return self

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={getattr(self, name)!r}" for name, *_ in self._fields_)
        return f"{type(self).__name__}({fields})"
