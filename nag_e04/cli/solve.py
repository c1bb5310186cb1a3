"""``nag-e04 solve``."""

import argparse
import contextlib
import io
import json
import math
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import units
from nag_e04.api.result import Result, Status
from nag_e04.api.sparse import Job
from nag_e04.cli import batch, teaching
from nag_e04.listing.names import printable
from nag_e04.listing.printer import Printer
from nag_e04.mps import SparseProblem, read_mps
from nag_e04.options.keywords import OptionError
from nag_e04.options.settings import Settings
from nag_e04.options.sqopt_solve import TABLE
from nag_e04.routines import faults
from nag_e04.routines.option_io import read_options

_OPTIONS_UNIT, _LISTING_UNIT = 7, 6
_MOST_VALUES_SHOWN = 30
_WITHOUT_AN_OBJECTIVE = (Status.INFEASIBLE, Status.UNBOUNDED, Status.ERROR)
_READING = ("format", "relax_integers", "objective", "rhs", "ranges", "bounds")


class _Request(NamedTuple):
    """How every file is to be read and solved. It may be sent to another process."""

    reading: dict[str, Any]
    options: dict[str, int | float]
    time_limit: float | None
    trace: bool
    attended: bool
    """Whether the solve has this process's output to itself."""


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("files", metavar="FILE", nargs="+", help="MPS or QPS file, possibly gzipped, or -")
    parser.add_argument(
        "--option",
        metavar="STRING",
        action="append",
        default=[],
        help='an option, such as "Print Level = 10"',
    )
    parser.add_argument("--options", metavar="FILE", help="a Begin ... End file of options, read first")
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=float,
        help="stop each solve after this long, at its current point",
    )
    parser.add_argument(
        "--json", action="store_true", help="print only JSON; a list of results for several files"
    )
    reading = parser.add_argument_group("reading")
    reading.add_argument(
        "--format", choices=("auto", "fixed", "free"), default="auto", help="(default: auto)"
    )
    reading.add_argument("--relax-integers", action="store_true", help="read integer variables as continuous")
    reading.add_argument(
        "--objective", metavar="NAME", default="", help="the objective row (default: the first)"
    )
    for kind in ("rhs", "ranges", "bounds"):
        reading.add_argument(f"--{kind}", metavar="NAME", default="", help=f"the {kind.upper()} set to use")
    teaching.configure(parser)
    batch.configure(parser)


def run(arguments: argparse.Namespace) -> int:
    """Exit 0 if every problem was solved, 1 if one was not, 2 for bad input."""
    files: list[str] = arguments.files
    request = _request(arguments)
    # A cluster's workers need not see this machine's files.
    sources = files if arguments.scheduler is None else [_read_or_error(file, request) for file in files]
    with contextlib.redirect_stdout(sys.stderr if arguments.json else sys.stdout):
        results = batch.solve_all(arguments, _solve, sources, request=request)
        if len(files) == 1 and results[0].status is Status.ERROR:
            raise results[0].error
        for result in results:
            print(result.get("listing", ""), end="")
            for remark in result.get("remarks", ()):
                _tell(remark)
            if result.status is Status.ERROR:
                result["message"] = str(result.error) or result.message
                _tell(result.message)
    if arguments.json:
        objects = list(map(_as_json, files, results))
        print(json.dumps(objects if len(files) > 1 else objects[0], allow_nan=False))
    elif len(files) > 1:
        _print_table(files, results)
    else:
        _print_report(results[0])
    with contextlib.redirect_stdout(sys.stderr if arguments.json else sys.stdout):
        teaching.show(arguments, results[0].trace)
    return max(2 if result.status is Status.ERROR else int(not result.success) for result in results)


def _tell(message: str) -> None:
    print(f"nag-e04: {printable(message)}", file=sys.stderr)


def _request(arguments: argparse.Namespace) -> _Request:
    several = len(arguments.files) > 1
    settings = _settings(arguments.options, arguments.option)
    attended = not several and arguments.scheduler is None
    if several and (arguments.explain or arguments.plot is not None):
        raise ValueError("--explain and --plot take one file at a time")
    if not attended and settings.get("monitoring_file", -1) not in (-1, _LISTING_UNIT):
        raise ValueError(
            f"with several files or a scheduler, the Monitoring File can only be {_LISTING_UNIT}"
        )
    if arguments.time_limit is not None and not arguments.time_limit >= 0:
        raise ValueError(f"--time-limit is {arguments.time_limit}; it must be a number of seconds, 0 or more")
    reading = {name: getattr(arguments, name) for name in _READING}
    return _Request(reading, settings.values, arguments.time_limit, teaching.wanted(arguments), attended)


def _settings(file: str | None, strings: Sequence[str]) -> Settings:
    settings = Settings(TABLE)
    if file is not None:
        with units.scope(), faults.collecting() as complaints:
            units.open_unit(_OPTIONS_UNIT, file, "r")
            read_options(settings, _OPTIONS_UNIT, Printer(-1))
        if complaints:
            raise ValueError(complaints[0])
    for string in strings:
        try:
            settings.apply(TABLE.parse(string))
        except OptionError as error:
            raise ValueError(f"--option: {error}") from None
    return settings


def _read(file: str, request: _Request) -> tuple[SparseProblem, list[str]]:
    problem = read_mps("/dev/stdin" if file == "-" else file, warn=False, **request.reading)
    return problem, [f"warning: {file}, {note}" for note in problem.notes]


def _read_or_error(file: str, request: _Request) -> list[Any] | Exception:
    try:
        return list(_read(file, request))
    except (units.UnitError, OSError, ValueError) as error:
        return ValueError(str(error))  # without its context, which might not survive pickling


def _solve(source: str | list[Any] | Exception, request: _Request) -> Result:
    """Solve one file. What an unattended solve would print goes into its result."""
    if isinstance(source, Exception):
        raise source
    problem, remarks = _read(source, request) if isinstance(source, str) else source
    listing = io.StringIO()
    with units.scope():
        job = Job(problem, Settings(TABLE, values=request.options), time_limit=request.time_limit)
        remarks += [f"warning: {objection}" for objection in job.objections]
        if request.attended:
            while remarks:
                _tell(remarks.pop(0))
        else:
            units.attach(_LISTING_UNIT, listing)
        progress = request.attended and sys.stderr.isatty() and not job.prints
        result = job.run(trace=request.trace, progress=progress)
    result.update(listing=listing.getvalue(), remarks=remarks, description=problem.description)
    result.update(column_names=problem.column_names, row_names=problem.row_names)
    return result


def _objective(result: Result) -> float | None:
    return None if result.status in _WITHOUT_AN_OBJECTIVE or not math.isfinite(result.fun) else result.fun


def _as_json(file: str, result: Result) -> dict[str, Any]:
    def named(names: Sequence[str], values: Any) -> dict[str, float | None]:
        return {name: v if math.isfinite(v) else None for name, v in zip(names, values.tolist(), strict=True)}

    columns, rows, n = result.get("column_names", ()), result.get("row_names", ()), len(result.x)
    certificate = None
    if (proof := result.get("certificate")) is not None:
        parts = {"columns": named(columns, proof[:n]), "rows": named(rows[: len(proof) - n], proof[n:])}
        certificate = {kind: {name: v for name, v in part.items() if v} for kind, part in parts.items()}
    return {
        "status": result.status.value,
        "objective": _objective(result),
        "iterations": result.nit,
        "x": named(columns, result.x),
        "reduced_costs": named(columns, result.multipliers[:n]),
        "rows": named(rows, result.row_values),
        "multipliers": named(rows, result.multipliers[n:]),
        "success": result.success,
        "message": result.message,
        "file": file,
        "certificate": certificate,
    }


def _print_report(result: Result) -> None:
    print(f"Problem     {printable(result.description)}")
    print(f"Status      {result.status.value}: {printable(result.message)}")
    if (objective := _objective(result)) is not None:
        print(f"Objective   {objective:.12g}")
    print(f"Iterations  {result.nit}")
    if not result.success:
        return
    nonzero = np.flatnonzero(result.x).tolist()
    names = [printable(result.column_names[j]) for j in nonzero[:_MOST_VALUES_SHOWN]]
    print(f"\nNonzero variables: {len(nonzero)} of {len(result.x)}")
    for name, j in zip(names, nonzero, strict=False):
        print(f"  {name:{max(map(len, names))}}  {result.x[j]: .10g}")
    if len(nonzero) > len(names):
        print('  ... (--json, or --option "Print Level = 1", gives them all)')


def _print_table(files: Sequence[str], results: Sequence[Result]) -> None:
    width = max(4, *map(len, files))
    print(f"{'File':{width}}  {'Status':17} {'Objective':>19} {'Iterations':>11}")
    for file, result in zip(files, results, strict=True):
        objective = "" if _objective(result) is None else f"{result.fun:.12g}"
        print(f"{printable(file):{width}}  {result.status.value:17} {objective:>19} {result.nit:11d}")
