"""``nag-e04 compile``."""

import argparse
import pkgutil
import time
from importlib import import_module

from nag_e04.jit import ENTRIES, cache, compile_entry

_FAMILIES = ("lssol", "dual", "npsol", "sqopt")


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument(
        "families", metavar="FAMILY", nargs="*", help=f"any of {', '.join(_FAMILIES)} (default: all)"
    )


def run(arguments: argparse.Namespace) -> int:
    """Compile, or load, every entry of the chosen solver families."""
    if unknown := set(arguments.families) - set(_FAMILIES):
        raise ValueError(f"there is no family {min(unknown)!r}; choose from {', '.join(_FAMILIES)}")
    for family in arguments.families or _FAMILIES:
        package = import_module(f"nag_e04.{family}".replace(".dual", ".guarded.dual"))
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            import_module(module.name)
        start = time.perf_counter()
        entries = [entry for entry in ENTRIES if entry.__module__.startswith(package.__name__)]
        for entry in entries:
            compile_entry(entry)
        if not all(map(cache.holds, entries)):
            raise OSError(f"cannot write to {cache.folder()}; set NAG_E04_CACHE to a writable folder")
        print(f"{family}: ready in {time.perf_counter() - start:.1f} s", flush=True)
    print(f"The cache is {cache.folder()}")
    return 0
