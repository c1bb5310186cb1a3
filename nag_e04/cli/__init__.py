"""The ``nag-e04`` command. Only the module of the chosen subcommand is imported."""

import argparse
import contextlib
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from nag_e04 import __version__

_COMMANDS = {
    "example": "run an example program on a data deck and print its listing",
    "compare": "compare listings, or folders of them, with golden files",
    "solve": "solve the LP or QP in an MPS file",
    "check": "list the NAG and Stanford routines that a program's sources call, and which are offered",
    "link-flags": "print the gfortran flags that link a Fortran program against nag-e04",
    "compile": "fill the compilation cache now",
}
_NOT_SOLVED, _TROUBLE, _INTERRUPTED, _PIPE_CLOSED = 1, 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand and return its exit status."""
    if sys.stderr is None:  # closed, as by 2>&-
        sys.stderr = io.StringIO()
    if sys.stdout is None:
        print("nag-e04: standard output is closed", file=sys.stderr)
        return _TROUBLE
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _stop("interrupted", _INTERRUPTED)
    except BrokenPipeError:
        _abandon_output()
        return _PIPE_CLOSED
    except MemoryError:
        return _stop("the problem needs more memory than there is", _TROUBLE)
    except Exception as error:
        return _explain(error)
    return status


def _run(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="nag-e04", description="The classical E04 optimisers, implemented independently of NAG."
    )
    parser.add_argument("--version", action="version", version=f"nag-e04 {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
        if argv[:1] == [name]:
            module = import_module(f"nag_e04.cli.{name.replace('-', '_')}")
            module.configure(command)
            command.set_defaults(run=module.run)
    arguments = parser.parse_args(argv)
    return int(arguments.run(arguments))


def _explain(error: Exception) -> int:
    """Turn a failure that is the input's or the machine's fault into a message. A bug keeps its traceback."""
    from nag_e04.routines.ifail import HardFailure
    from units import UnitError

    if isinstance(error, HardFailure):
        return _stop(str(error), _NOT_SOLVED)
    if isinstance(error, OSError) and error.strerror:
        return _stop(f"{error.filename}: {error.strerror}" if error.filename else error.strerror, _TROUBLE)
    if isinstance(error, UnitError | OSError | ValueError | ImportError):
        return _stop(str(error), _TROUBLE)
    raise error


def _stop(message: str, status: int) -> int:
    try:
        sys.stdout.flush()
    except OSError:
        _abandon_output()
    with contextlib.suppress(OSError):
        print(f"nag-e04: {message}", file=sys.stderr)
    return status


def _abandon_output() -> None:
    """Keep the interpreter from failing again when it flushes standard output at exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
