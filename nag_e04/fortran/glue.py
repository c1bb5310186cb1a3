"""Write the source files of the library from the description of the signatures."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from nag_e04.fortran.signatures import CALLBACKS, FUNCTIONS, ROUTINES, Argument

_FORTRAN_TYPES = {"i": "integer", "r": "real(kind(1d0))", "l": "logical", "c": "character(*)"}

PYTHON_ENTRY = "int nag_e04_dispatch(char *, void **, size_t *, double *);"
UNIT_ROUTINES = """
    int nag_e04_read(int, char *, int, int *, char *);
    int nag_e04_write(int, char *, int, char *);
    int nag_e04_control(int, int, char *, int, char *);
"""
"""The C declarations of the routines in program_units.f90."""


def _c_string(data: bytes) -> str:
    """Spell every byte in octal, so that no path can end the literal."""
    return '"' + "".join(f"\\{byte:03o}" for byte in data) + '"'


def _entry_point(name: str, arguments: tuple[Argument, ...]) -> str:
    """gfortran passes every argument by address, then the length of each CHARACTER one by value."""
    addresses = [f"{argument.name}_" for argument in arguments]
    lengths = [f"{argument.name}_length" if argument.kind == "c" else "0" for argument in arguments]
    parameters = [f"void *{each}" for each in addresses] + [
        f"size_t {each}" for each in lengths if each != "0"
    ]
    kind, verb = ("double", "return ") if name in FUNCTIONS else ("void", "")
    return (
        f"{kind} {name}_({', '.join(parameters) or 'void'})\n{{\n"
        f"    void *addresses[] = {{{', '.join(addresses) or '0'}}};\n"
        f"    size_t lengths[] = {{{', '.join(lengths) or '0'}}};\n"
        f'    {verb}enter("{name}", addresses, lengths);\n}}\n'
    )


def _search_path() -> list[str]:
    """The folders that hold the packages we run on, wherever they were installed."""
    from importlib.util import find_spec

    folders = []
    for name in ("nag_e04", "units", "numpy", "numba", "llvmlite", "fortranformat", "cffi"):
        if (spec := find_spec(name)) and spec.origin:
            folders.append(str(Path(spec.origin).resolve().parents[1]))
    return list(dict.fromkeys(folders))


def entry_points(cache: Path) -> str:
    """Return the C file with every routine's symbol, tied to this Python installation."""
    prelude = (
        "import os, sys\n"
        f"sys.path[:0] = [folder for folder in {_search_path()!a} if folder not in sys.path]\n"
        f"os.environ.setdefault('NAG_E04_CACHE', {str(cache)!a})\n"
    )
    return "\n".join(
        [
            f"#define PYTHON_EXECUTABLE {_c_string(os.fsencode(sys.executable))}",
            f"#define PYTHON_PRELUDE {_c_string(prelude.encode())}",
            Path(__file__).with_name("startup.c").read_text(encoding="ascii"),
            *(_entry_point(name, arguments) for name, arguments in ROUTINES.items()),
        ]
    )


def _interface(name: str, arguments: tuple[Argument, ...]) -> Iterator[str]:
    """Arrays are of assumed size and nothing has an intent, so that every valid call compiles."""
    unit = "function" if name in FUNCTIONS else "subroutine"
    yield f"{unit} {name}({', '.join(argument.name for argument in arguments)})"
    if name in FUNCTIONS:
        yield f"  {_FORTRAN_TYPES['r']} :: {name}"
    for argument in arguments:
        declared = "external" if argument.kind in CALLBACKS else _FORTRAN_TYPES[argument.kind]
        yield f"  {declared} :: {argument.name}{'(*)' if argument.extents else ''}"
    yield f"end {unit}"


def library_module() -> str:
    """Return the source of the nag_library module."""
    interfaces = [
        f"    {line}" for name, arguments in ROUTINES.items() for line in _interface(name, arguments)
    ]
    lines = ["module nag_library", "  implicit none", "  integer, parameter :: nag_wp = kind(1d0)"]
    return "\n".join([*lines, "  interface", *interfaces, "  end interface", "end module", ""])
