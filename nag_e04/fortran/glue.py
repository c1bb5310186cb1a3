"""Write the source files of the library from the description of the signatures."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

from nag_e04.foreign.argument_lists import Argument, parse
from nag_e04.fortran.signatures import FIXED_NAMES, FUNCTIONS, OWN_CALLBACKS, ROUTINES

_FORTRAN_TYPES = {"i": "integer", "r": "real(kind(1d0))", "l": "logical", "c": "character(*)"}
_HUGE_OR_UNSET = ("ivalue", "maxcal", "lwork", "lw", "lenw", "lenz", "lenrw", "m")

PYTHON_ENTRY = "int nag_e04_dispatch(char *, void **, size_t *, double *);"
CALLED_BY_PYTHON = """
    int nag_e04_read(int, char *, int, int *, char *);
    int nag_e04_write(int, char *, int, char *);
    int nag_e04_control(int, int, char *, int, char *);
    int nag_e04_load(void *, void **);
    void nag_e04_unload(void *, void **, double, double, double);
"""
"""The C declarations of the routines in program_units.f90 and repeats.c."""

_PRELUDE = """
import os, sys
sys.path[:0] = [folder for folder in {search_path!a} if folder not in sys.path]
os.environ.setdefault("NAG_E04_CACHE", {cache!a})
try:
    import _cffi_backend, nag_e04.fortran.bridge
except ModuleNotFoundError as error:
    failure = (
        f"{{sys.executable}} has lost the module {{error.name}}.\\nInstall 'nag-e04[fortran]' for it again. "
        "If the package has moved, link the program again with the flags from `nag-e04 link-flags`."
    )
except BaseException as error:
    cause = str(error).strip().rpartition("\\n")[2] or "there is too little memory"
    failure = f"{{sys.executable}} cannot import nag_e04: {{type(error).__name__}}: {{cause}}"
"""


def source(name: str) -> str:
    """The text of a file that lies beside this one."""
    from importlib.resources import files

    return files(__package__).joinpath(name).read_text(encoding="ascii")


def _c_string(data: bytes) -> str:
    """Spell every byte in octal, so that no path can end the literal."""
    return '"' + "".join(f"\\{byte:03o}" for byte in data) + '"'


def _role(argument: Argument, wide: bool) -> str:
    """What integers.c may expect of an argument."""
    if argument.kind != "i" or argument.is_users:
        return "-"
    if argument.name == "ifail":
        return "f"
    may_be_huge = wide and argument.name in _HUGE_OR_UNSET
    return "o" if argument.extents or argument.is_output or may_be_huge else "i"


def _entry_point(name: str, wide: bool) -> str:
    """gfortran passes every argument by address, then the length of each CHARACTER one by value."""
    arguments = parse(ROUTINES[name])
    addresses = [f"{argument.name}_" for argument in arguments]
    lengths = [f"{argument.name}_length" if argument.kind == "c" else "0" for argument in arguments]
    parameters = [f"void *{each}" for each in addresses]
    parameters += [f"size_t {each}" for each in lengths if each != "0"]
    if symbol := FIXED_NAMES.get(name) or OWN_CALLBACKS.get(name):
        addresses.append(f"(void *){symbol}_")
    roles = "".join(_role(argument, wide) for argument in arguments)
    kind, verb = ("double", "return ") if name in FUNCTIONS else ("void", "")
    return (
        f"{kind} {name}_({', '.join(parameters) or 'void'})\n{{\n"
        f"    void *addresses[] = {{{', '.join(addresses) or '0'}}};\n"
        f"    size_t lengths[] = {{{', '.join(lengths) or '0'}}};\n"
        f'    {verb}enter("{name}", "{roles}", addresses, lengths);\n}}\n'
    )


def _search_path() -> list[str]:
    """The folders that hold the packages we run on, wherever they were installed."""
    from importlib.util import find_spec

    folders = []
    for name in ("nag_e04", "units", "numpy", "numba", "llvmlite", "fortranformat", "cffi"):
        if (spec := find_spec(name)) and spec.origin:
            folders.append(str(Path(spec.origin).resolve().parents[1]))
    return list(dict.fromkeys(folders))


def entry_points(cache: Path, integer_bytes: int | None) -> str:
    """Return the C file with every routine's symbol, tied to this Python installation."""
    prelude = _PRELUDE.format(search_path=_search_path(), cache=str(cache))
    own_callbacks_first = sorted(ROUTINES, key=lambda name: name not in OWN_CALLBACKS.values())
    return "\n".join(
        [
            "#include <Python.h>",
            f"#define PYTHON_EXECUTABLE {_c_string(os.fsencode(sys.executable))}",
            f"#define PYTHON_PRELUDE {_c_string(prelude.encode())}",
            f"#define WIDTH_DECLARED {int(integer_bytes is not None)}",
            f"typedef int{8 * (integer_bytes or 4)}_t integer;",
            *map(source, ("integers.c", "startup.c", "repeats.c")),
            # A weak symbol is null if the program does not define it.
            *(f"void {name}_(void) __attribute__((weak));" for name in sorted(set(FIXED_NAMES.values()))),
            *(_entry_point(name, integer_bytes == 8) for name in own_callbacks_first),
        ]
    )


def on_import(integer_bytes: int | None) -> str:
    """Return the Python text that joins the library to the bridge."""
    return (
        "from _nag_e04_embedded import ffi, lib\n"
        "from nag_e04.fortran.bridge import install\n"
        f"ffi.def_extern(name='nag_e04_dispatch')(install(ffi, lib, {integer_bytes == 8}))\n"
    )


def _interface(name: str, suffix: str) -> Iterator[str]:
    """Arrays are of assumed size and nothing has an intent, so that every valid call compiles."""
    arguments = parse(ROUTINES[name])
    unit = "function" if name in FUNCTIONS else "subroutine"
    yield f"{unit} {name}({', '.join(argument.name for argument in arguments)})"
    if name in FUNCTIONS:
        yield f"  {_FORTRAN_TYPES['r']} :: {name}"
    for argument in arguments:
        declared = "external" if argument.is_callback else _FORTRAN_TYPES[argument.kind]
        declared += suffix if argument.kind in ("i", "l") else ""
        yield f"  {declared} :: {argument.name}{'(*)' if argument.extents else ''}"
    yield f"end {unit}"


def library_module(integer_bytes: int | None) -> str:
    """Return the source of the nag_library module."""
    suffix = "(8)" if integer_bytes == 8 else ""
    interfaces = [f"    {line}" for name in ROUTINES for line in _interface(name, suffix)]
    lines = ["module nag_library", "  implicit none", "  integer, parameter :: nag_wp = kind(1d0)"]
    return "\n".join([*lines, "  interface", *interfaces, "  end interface", "end module", ""])
