"""``nag-e04 compile``."""

import argparse
import multiprocessing
import pkgutil
import signal
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any

import nag_e04
from nag_e04.environment import cores
from nag_e04.jit import ENTRIES, cache, compile_entry

_FAMILIES = {
    "npsol": ("npsol", "guarded.sqp_review", "routines.sqp"),
    "sqopt": ("sqopt",),
    "lssol": ("lssol", "guarded.dense"),
    "simplex": ("guarded.simplex", "guarded.presolve"),
    "sqp": ("guarded.sqp",),
    "interior": ("guarded.interior", "guarded.ldl", "guarded.sparse"),
    "active-set": ("guarded.active_set",),
    "qpopt": ("qpopt", "guarded.nonconvex"),
    "dual": ("guarded.dual",),
}
"""How the names of each family's modules begin. All other entries are common to several."""
_COMMON = "common"
_WITHOUT_ENTRIES = (
    "nag_e04.__main__",
    "nag_e04.clients",
    "nag_e04.fortran",
    "nag_e04.jit",
    "nag_e04.teaching",
)


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument(
        "families", metavar="FAMILY", nargs="*", help=f"any of {', '.join(_FAMILIES)} (default: all)"
    )


def run(arguments: argparse.Namespace) -> int:
    """Compile, or load, every entry of the chosen solver families, one family to a core."""
    if unknown := set(arguments.families) - set(_FAMILIES):
        raise ValueError(f"there is no family {min(unknown)!r}; choose from {', '.join(_FAMILIES)}")
    families = [*dict.fromkeys(arguments.families or _FAMILIES), _COMMON]
    quietly = signal.SIGINT, signal.SIG_IGN  # Ctrl-C is answered here, and ends the pool
    with multiprocessing.Pool(min(cores(), len(families)), signal.signal, quietly) as pool:
        for line in pool.imap_unordered(_compile, families):
            print(line, flush=True)
    print(f"The cache is {cache.folder()}")
    return 0


def _compile(family: str) -> str:
    for module in pkgutil.walk_packages(nag_e04.__path__, "nag_e04."):
        if not module.name.startswith(_WITHOUT_ENTRIES):
            import_module(module.name)
    start, entries = time.perf_counter(), [entry for entry in ENTRIES if _family(entry) == family]
    for entry in entries:
        compile_entry(entry)
        if not cache.holds(entry):
            raise OSError(f"cannot write to {cache.folder()}; set NAG_E04_CACHE to a writable folder")
    return f"{family}: ready in {time.perf_counter() - start:.1f} s"


def _family(entry: Callable[..., Any]) -> str:
    module = entry.__module__.removeprefix("nag_e04.")
    return next((family for family, starts in _FAMILIES.items() if module.startswith(starts)), _COMMON)
