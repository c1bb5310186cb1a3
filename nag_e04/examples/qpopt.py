"""Dense linear programs, and quadratic ones that may be indefinite."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import units
from nag_e04.examples import deck
from nag_e04.examples.harness import NOUT, Example, Run
from nag_e04.examples.table import SECTIONS, communication_arrays, print_table, write_lines
from nag_e04.jit import IntVector, Vector
from nag_e04.listing.dialects import Dialect
from nag_e04.qpopt.driver import workspace
from nag_e04.routines import e04mgf, e04nff
from nag_e04.routines.qp_call import QpResult

_FIXED_WORKSPACE = 1000, 10000
_FIRST_MARK_WITH_SHORT_TABLE = 27
_INVALID_INPUT = 6


class _Program(NamedTuple):
    """How the programs differ."""

    quadratic: bool
    sets_options: bool = False
    thread_safe: bool = False


def _run(program: _Program, run: Run) -> int:
    run.title()
    deck.skip()
    n, nclin = deck.sizes("N", "NCLIN")
    cvec = deck.vector("CVEC", n)
    a = deck.matrix("A", nclin, n)
    bl, bu, x = deck.vector("BL", n + nclin), deck.vector("BU", n + nclin), deck.vector("X", n)
    hessian = _read_hessian(program, n) if program.quadratic else ()
    name = f"e04{'n' if program.quadratic else 'm'}f{'a' if program.thread_safe else 'f'}"
    saved = communication_arrays(name) if program.thread_safe else ()
    short = (
        program.sets_options and not program.quadratic and run.dialect.mark >= _FIRST_MARK_WITH_SHORT_TABLE
    )
    if program.sets_options and not _set_options(program, run, short, saved):
        return 1
    liwork, lwork = workspace(n, nclin, program.quadratic, 7 + program.quadratic)
    if run.fixed_arrays:
        liwork, lwork = max(liwork, _FIXED_WORKSPACE[0]), max(lwork, _FIXED_WORKSPACE[1])
    istate, ax, clamda = np.zeros(n + nclin, np.int64), np.zeros(nclin), np.zeros(n + nclin)
    work = np.zeros(liwork, np.int64), liwork, deck.zeros("WORK", lwork), lwork
    last = (*(None, None) * program.quadratic, *saved) if saved else ()
    head = n, nclin, a, len(a), bl, bu, cvec, *hessian, istate, x, ax, clamda
    result: QpResult = getattr(e04nff, name)(*head, *work, *last, -1)
    if result.ifail < _INVALID_INPUT and (saved or short):
        _print_results(program, run, short, (x, ax), istate, clamda, result)
    return result.ifail


def _read_hessian(program: _Program, n: int) -> tuple[Any, int, Callable[..., None]]:
    """H, LDH and QPHESS. The programs that set options read one triangle, and keep it packed."""
    if not program.sets_options:
        return deck.matrix("H", n, n), n, e04nff.e54nfu if program.thread_safe else e04nff.e04nfu
    uplo = deck.read("UPLO", str)[0].strip().upper()
    if uplo not in ("U", "L"):
        raise deck.fault(f"UPLO is {uplo!r}; it must be 'U' or 'L'")
    values = deck.vector("H", n * (n + 1) // 2)
    rows, columns = np.tril_indices(n) if uplo == "L" else np.triu_indices(n)[::-1]
    packed = np.empty_like(values)
    packed[_place(n, rows, columns)] = values
    return packed, max(1, len(packed)), _packed_product


def _place(n: int, i: Any, j: Any) -> Any:
    """Where element (i, j), i >= j, of a lower triangle is when that is packed by columns."""
    return i + (2 * n - j - 1) * j // 2


def _packed_product(n: int, jthcol: int, h: Vector, ldh: int, x: Vector, hx: Vector, *user: Any) -> None:
    hx[:], rows = 0.0, np.arange(n)
    for j in [jthcol - 1] if jthcol else range(n):
        hx += x[j] * h[_place(n, np.maximum(rows, j), np.minimum(rows, j))]


def _set_options(program: _Program, run: Run, silent: bool, saved: tuple[Any, ...]) -> bool:
    family, version = "e04n" if program.quadratic else "e04m", "a" if saved else "f"
    options = [f"Print Level = {int(not silent)}"] * (not saved) + ["Check Frequency = 10"]
    for option in (
        *options,
        *["Crash Tolerance = 0.05"] * program.quadratic,
        "Infinite Bound Size = 1.0D+25",
    ):
        getattr(e04mgf, f"{family}h{version}")(f" {option} ", *saved)
    units.x04abf(1, NOUT)
    reader = f"{family}g{version}"
    return run.accepted(reader.upper(), getattr(e04mgf, reader)(run.options_unit(), *saved).inform)


def _print_results(
    program: _Program,
    run: Run,
    short: bool,
    values: tuple[Vector, Vector],
    istate: IntVector,
    clamda: Vector,
    result: QpResult,
) -> None:
    """The programs that set options print through X04BAF, and in narrower columns."""
    if not program.sets_options:
        print_table(run, values, istate, clamda, result.obj, trimmed=False)
        run.write("(//' Exit from problem after',I7,' iterations.')", result.iter)
        return
    write = partial(write_lines, run, True)
    numbers, states = "1P,E14.3,2X,E12.3" if short else "1P,G14.6,2X,G12.4", zip(istate, clamda, strict=True)
    for (title, letter), section in zip(SECTIONS, values, strict=False):
        if len(section):
            write("(/1X,A,2X,'Istate',3X,'Value',8X,'Lagr Mult'/)", title)
            for number, (value, (state, multiplier)) in enumerate(zip(section, states, strict=False), 1):
                write(f"(1X,A,2(1X,I3),2X,{numbers})", letter, number, state, value, multiplier)
            write("()")
    write(f"(/' Final objective value = ',{'1P,E15.3' if short else 'G15.7'})", result.obj)
    if not short:
        write("(//' Exit from problem after',I7,' iterations.')", result.iter)


def _example(program: _Program) -> Example:
    if not program.sets_options:
        return Example(
            partial(_run, program), "mark24", f"e04{'n' if program.quadratic else 'm'}ff/example.d"
        )
    folder = "e04ngf" if program.quadratic else "e04mgf"

    def data(dialect: Dialect) -> str:
        if dialect.mark <= 20:
            return f"{folder}/with-options.d"
        return "e04ngf/example.d" if program.quadratic else "e04mff/example.d"

    return Example(partial(_run, program), "mark24", data, f"{folder}/example.opt")


EXAMPLES = {
    f"e04{family}{task}{version}": _example(_Program(family == "n", task == "g", version == "a"))
    for family in "mn"
    for task in "fg"
    for version in "fa"
}
