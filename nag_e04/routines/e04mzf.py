"""E04MZF: read a standard MPSX file into the arrays of the sparse solvers."""

from typing import NamedTuple

import numpy as np

import units
from nag_e04.hints import Integers, Reals
from nag_e04.jit import IntVector, Vector
from nag_e04.listing.names import printable
from nag_e04.listing.printer import Printer
from nag_e04.mps.faults import Fault, MpsFault
from nag_e04.mps.parser import Model, parse_strictly
from nag_e04.mps.rules import Rules
from nag_e04.mps.tokens import MOST_LINES
from nag_e04.routines import arguments
from nag_e04.routines.ifail import InvalidInput, refuse
from nag_e04.sparse_problem import INFINITE_BOUND

_BAD_ARGUMENT = 17
_CARD_WIDTH, _NAME_WIDTH, _HIGHEST_UNIT = 80, 8, 99


class E04mzfResult(NamedTuple):
    """The output scalars of E04MZF."""

    n: int = 0
    m: int = 0
    nnz: int = 0
    iobj: int = 0
    ncolh: int = 0
    start: str = "C"
    nname: int = 0
    ifail: int = 0


class _Room(NamedTuple):
    maxn: int
    maxm: int
    maxnnz: int


class _Outputs(NamedTuple):
    a: Vector
    ha: IntVector
    ka: IntVector
    bl: Vector
    bu: Vector
    names: list[str]
    crname: list[str]
    xs: Vector
    istate: IntVector


def e04mzf(
    infile: int,
    maxn: int,
    maxm: int,
    maxnnz: int,
    xbldef: float,
    xbudef: float,
    mpslst: bool,
    a: Reals,
    ha: Integers,
    ka: Integers,
    bl: Reals,
    bu: Reals,
    names: list[str],
    crname: list[str],
    xs: Reals,
    istate: Integers,
    ifail: int,
) -> E04mzfResult:
    """Read the MPSX data that comes next on unit INFILE, up to and including ENDATA.

    NAMES(2:5) select the objective row and the RHS, RANGES and BOUNDS sets; blank means the first. With
    MPSLST the lines are listed on the advisory unit, as far as the one at fault. IFAIL = 1, 2, 3: MAXM,
    MAXN or MAXNNZ is too small, and M, N and NNZ are the true sizes. IFAIL = 4 to 16: a fault in the file.
    IFAIL = 17: a bad argument. The arrays are written only on success.
    """
    ifail = arguments.ifail_on_entry(ifail)
    unit = arguments.integer("infile", infile)
    room = _Room(*map(arguments.integer, _Room._fields, (maxn, maxm, maxnnz)))
    lower, upper = arguments.real("xbldef", xbldef), arguments.real("xbudef", xbudef)
    try:
        arguments.require(0 <= unit <= _HIGHEST_UNIT, "INFILE", unit, f"0 <= INFILE <= {_HIGHEST_UNIT}")
        for name, size in zip(room._fields, room, strict=True):
            arguments.require(size >= 1, name.upper(), size, f"{name.upper()} >= 1")
        arguments.require(lower <= upper, "XBLDEF", f"{lower} and XBUDEF = {upper}", "XBLDEF <= XBUDEF")
    except InvalidInput as error:
        return E04mzfResult(ifail=refuse("E04MZF", ifail, _BAD_ARGUMENT, error))
    total = room.maxn + room.maxm
    with arguments.Arrays() as arrays:
        outputs = _Outputs(
            arrays.vector("a", a, room.maxnnz, "out"),
            arrays.integers("ha", ha, room.maxnnz, "out"),
            arrays.integers("ka", ka, room.maxn + 1, "out"),
            arrays.vector("bl", bl, total, "out"),
            arrays.vector("bu", bu, total, "out"),
            arguments.strings("names", names, 5, "inout"),
            arguments.strings("crname", crname, total, "out"),
            arrays.vector("xs", xs, total, "out"),
            arrays.integers("istate", istate, total, "out"),
        )
        objective, rhs, ranges, bounds = (name[:_NAME_WIDTH].rstrip() for name in outputs.names[1:5])
        rules = Rules(True, objective, rhs, ranges, bounds, False, lower, upper, INFINITE_BOUND)
        return _read(unit, rules, room, outputs, bool(mpslst), ifail)


def _read(unit: int, rules: Rules, room: _Room, outputs: _Outputs, listing: bool, ifail: int) -> E04mzfResult:
    records, unreadable = _records_to_endata(unit)
    result = E04mzfResult()
    try:
        model = parse_strictly(records, rules)
        result = _sizes(model)
        _check_room(model, room)
    except MpsFault as fault:
        if listing:
            _list(records[: fault.line + 1])
        if fault.fault in (Fault.NO_OBJECTIVE, Fault.UNKNOWN_OBJECTIVE):
            result = result._replace(iobj=-1)
        cut_off = unreadable if fault.fault == Fault.NO_ENDATA else None
        error = cut_off or _explanation(unit, records, fault)
        return result._replace(ifail=refuse("E04MZF", ifail, int(fault.fault), error))
    if listing:
        _list(records)
    _store(model, rules, outputs)
    return result


def _records_to_endata(unit: int) -> tuple[list[str], InvalidInput | None]:
    """The lines as far as ENDATA or the end of the file, and the reason if no more could be read."""
    records: list[str] = []
    try:
        for _ in range(MOST_LINES + 1):
            records.append(units.read_record(unit)[:_CARD_WIDTH])
            if records[-1].startswith("ENDATA"):
                break
    except units.EndOfFile:
        pass
    except units.UnitError as error:
        return records, InvalidInput(str(error))
    return records, None


def _explanation(unit: int, records: list[str], fault: MpsFault) -> InvalidInput:
    source, last = units.position(unit)
    line = last - len(records) + max(fault.line, 0) + 1
    return InvalidInput(f"{source}, line {line}:", f"{fault.cause}.")


def _list(records: list[str]) -> None:
    Printer().text(*(f" {printable(record)}" for record in records))


def _sizes(model: Model) -> E04mzfResult:
    n, m = model.columns.names.size, model.rows.names.size
    has_costs = (model.entries.row == model.objective).any()
    return E04mzfResult(n, m, len(model.entries.value), model.objective + 1 if has_costs else 0, nname=n + m)


def _check_room(model: Model, room: _Room) -> None:
    """The line at fault is the one with the first row, column or nonzero that does not fit."""
    for fault, what, name, most, lines in (
        (Fault.TOO_MANY_ROWS, "rows", "MAXM", room.maxm, model.rows.lines),
        (Fault.TOO_MANY_COLUMNS, "columns", "MAXN", room.maxn, model.columns.lines),
        (Fault.TOO_MANY_ENTRIES, "nonzeros", "MAXNNZ", room.maxnnz, model.entries.lines),
    ):
        if len(lines) > most:
            cause = f"too many {what}: increase {name} from {most} to at least {len(lines)}"
            raise MpsFault(fault, int(lines[most]), cause)


def _store(model: Model, rules: Rules, out: _Outputs) -> None:
    n, m, nnz = _sizes(model)[:3]
    out.a[:nnz], out.ha[:nnz] = model.entries.value, model.entries.row + 1
    out.ka[: n + 1] = np.searchsorted(model.entries.column, np.arange(n + 1)) + 1
    bl, bu = out.bl[: n + m], out.bu[: n + m]
    (bl[:n], bu[:n]), (bl[n:], bu[n:]) = model.column_bounds, model.row_bounds
    bl[n + model.objective], bu[n + model.objective] = -rules.default_upper, rules.default_upper
    out.xs[: n + m] = np.minimum(np.maximum(0.0, bl), bu)
    out.istate[: n + m] = out.xs[: n + m] == bu
    labels = model.columns.names.strings() + model.rows.names.strings()
    out.crname[: n + m] = [label.ljust(_NAME_WIDTH) for label in labels]
    out.names[:5] = [
        name.ljust(_NAME_WIDTH) for name in (model.name, labels[n + model.objective], *model.set_names)
    ]
