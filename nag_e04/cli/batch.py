"""The arguments that say where a command solves its files."""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from nag_e04.api.batch import solve_many
from nag_e04.api.result import Result

_SECONDS_TO_CONNECT = 10


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare --jobs and --scheduler."""
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", "-j", metavar="N", type=_count, help="threads (default: one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="solve on the Dask cluster at this address")


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive integer")
    return int(text)


def solve_all(
    arguments: argparse.Namespace, function: Callable[..., Result], problems: Sequence[Any], **common: Any
) -> list[Result]:
    """`solve_many` where the arguments say. A single problem gets no progress bar."""
    progress = None if len(problems) > 1 else False
    if arguments.scheduler is None:
        return solve_many(function, problems, workers=arguments.jobs, progress=progress, **common)
    with _cluster(arguments.scheduler) as executor:
        return solve_many(function, problems, executor=executor, progress=progress, **common)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("--scheduler needs Dask: pip install 'nag-e04[dask]'") from None
    if not address.strip():
        raise ValueError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ValueError(f"--scheduler: no Dask scheduler answers at {address}: {error}") from None
    with client:
        if not client.nthreads():
            print(f"nag-e04: waiting for a worker to join {address}", file=sys.stderr)
        yield client.get_executor(pure=False)
