"""``nag-e04 compile``."""

import argparse
import pkgutil
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any

import nag_e04
from nag_e04.jit import ENTRIES, cache, compile_entry

_FAMILIES = {
    "lssol": ("lssol", "guarded.dense"),
    "dual": ("guarded.dual",),
    "npsol": ("npsol", "guarded.sqp_review", "routines.sqp"),
    "sqp": ("guarded.sqp",),
    "sqopt": ("sqopt",),
    "active-set": ("guarded.active_set",),
    "simplex": ("guarded.simplex", "guarded.presolve"),
    "interior": ("guarded.interior", "guarded.ldl", "guarded.sparse"),
    "qpopt": ("qpopt", "guarded.nonconvex"),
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
    """Compile, or load, every entry of the chosen solver families."""
    if unknown := set(arguments.families) - set(_FAMILIES):
        raise ValueError(f"there is no family {min(unknown)!r}; choose from {', '.join(_FAMILIES)}")
    for module in pkgutil.walk_packages(nag_e04.__path__, "nag_e04."):
        if not module.name.startswith(_WITHOUT_ENTRIES):
            import_module(module.name)
    for family in (*(arguments.families or _FAMILIES), _COMMON):
        start = time.perf_counter()
        entries = [entry for entry in ENTRIES if _family(entry) == family]
        for entry in entries:
            compile_entry(entry)
        if not all(map(cache.holds, entries)):
            raise OSError(f"cannot write to {cache.folder()}; set NAG_E04_CACHE to a writable folder")
        print(f"{family}: ready in {time.perf_counter() - start:.1f} s", flush=True)
    print(f"The cache is {cache.folder()}")
    return 0


def _family(entry: Callable[..., Any]) -> str:
    module = entry.__module__.removeprefix("nag_e04.")
    return next((family for family, starts in _FAMILIES.items() if module.startswith(starts)), _COMMON)
