"""``nag-e04 example``."""

import argparse
import sys

from nag_e04.examples import NAMES
from nag_e04.examples.harness import run_example


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("name", metavar="NAME", help=", ".join(NAMES))
    parser.add_argument("data", metavar="DATA", nargs="?", help="data deck, or - (default: the packaged one)")
    parser.add_argument("--options", metavar="FILE", help="options file, for a program that reads one")
    parser.add_argument(
        "--dialect", metavar="D", help="mark17-aix, mark18, mark19, mark20, mark24, mark26 or a .toml file"
    )


def run(arguments: argparse.Namespace) -> int:
    """Exit 0 if the problem was solved, 1 if not, 2 for bad input."""
    outcome = run_example(arguments.name, arguments.data, arguments.options, arguments.dialect)
    sys.stdout.flush()
    for fault in outcome.faults:
        print(f"nag-e04: {fault}", file=sys.stderr)
    return outcome.status
