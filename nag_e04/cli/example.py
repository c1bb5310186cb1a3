"""``nag-e04 example``."""

import argparse
import sys
from importlib import import_module

from nag_e04 import observers
from nag_e04.cli import teaching
from nag_e04.examples import HOMES
from nag_e04.examples.harness import Outcome, run_example


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("name", metavar="NAME", nargs="?", help="a routine (default: list the examples)")
    parser.add_argument("data", metavar="DATA", nargs="?", help="data deck, or - (default: the packaged one)")
    parser.add_argument("--options", metavar="FILE", help="options file, for a program that reads one")
    parser.add_argument(
        "--dialect", metavar="D", help="mark17-aix, mark18, mark19, mark20, mark24, mark26 or a .toml file"
    )
    teaching.configure(parser)


def run(arguments: argparse.Namespace) -> int:
    """Exit 0 if the problem was solved, 1 if not, 2 for bad input."""
    if arguments.name is None:
        _list_examples()
        return 0
    outcome = _run_observed(arguments) if teaching.wanted(arguments) else _run(arguments)
    sys.stdout.flush()
    for fault in outcome.faults:
        print(f"nag-e04: {fault}", file=sys.stderr)
    return outcome.status


def _list_examples() -> None:
    """The names of each family, under the heading of its module."""
    print("Run an example with: nag-e04 example NAME [DATA]")
    for module, names in HOMES.items():
        heading = str(import_module(module).__doc__).partition("\n")[0]
        print(f"\n{heading}\n    {names}")


def _run(arguments: argparse.Namespace) -> Outcome:
    return run_example(arguments.name, arguments.data, arguments.options, arguments.dialect)


def _run_observed(arguments: argparse.Namespace) -> Outcome:
    """The listing is the same as ever; the explanation follows it."""
    from nag_e04.teaching.trace import Recorder

    recorder = Recorder(as_in_listings=True)
    with observers.observing(recorder):
        outcome = _run(arguments)
    for trace in recorder.traces:
        teaching.show(arguments, trace)
    if not recorder.traces:
        print(
            "nag-e04: no solver that keeps a trace ran, so there is nothing to explain or plot",
            file=sys.stderr,
        )
    return outcome
