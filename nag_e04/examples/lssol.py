"""Dense linear least squares and convex quadratic programs: E04NCF, E04NDF, E04NCA and E04NDA."""

from typing import Any, NamedTuple

import numpy as np

import units
from nag_e04.examples import deck
from nag_e04.examples.harness import NOUT, Example, Run
from nag_e04.examples.table import SECTIONS, communication_arrays, print_table, row_values
from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.options.lssol import ProblemType
from nag_e04.routines.e04ncf import E04ncfResult, e04nca, e04ncf
from nag_e04.routines.e04ndf import e04nda, e04ndf, e04nea, e04nef

_FIXED_LIWORK, _FIXED_LWORK = 100, 1000


class _Data(NamedTuple):
    m: int
    n: int
    nclin: int
    c: Matrix
    bl: Vector
    bu: Vector
    cvec: Vector | None
    x: Vector
    a: Matrix
    b: Vector | None
    istate: IntVector
    clamda: Vector


def _read(run: Run, quadratic: bool) -> _Data:
    """Read an LS1 deck, or a QP2 deck, which has a caption line after each set of bounds."""
    run.title()
    deck.skip()
    m, n, nclin = deck.sizes("M", "N", "NCLIN")
    cvec = deck.vector("CVEC", n) if quadratic else None
    a = deck.matrix("A", m, n)
    b = None if quadratic else deck.vector("B", m)
    c = deck.matrix("C", nclin, n)
    bounds = []
    for name in ("BL", "BU"):
        bounds.append(deck.vector(name, n + nclin))
        if quadratic:
            deck.skip()
    x = deck.vector("X", n)
    istate, clamda = np.zeros(n + nclin, np.int64), np.zeros(n + nclin)
    return _Data(m, n, nclin, c, bounds[0], bounds[1], cvec, x, a, b, istate, clamda)


def _solve(run: Run, data: _Data, ifail: int, *saved: Any) -> E04ncfResult:
    """Call E04NCF, or E04NCA if there are communication arrays. Fixed arrays grow if the deck needs it."""
    m, n, nclin, c, bl, bu, cvec, x, a, b, istate, clamda = data
    liwork, lwork = n, (ProblemType.LS1 if cvec is None else ProblemType.QP2).shape(n, nclin).lwork
    if run.fixed_arrays:
        liwork, lwork = max(liwork, _FIXED_LIWORK), max(lwork, _FIXED_LWORK)
    iwork, work, kx = np.zeros(liwork, np.int64), deck.zeros("WORK", lwork), np.arange(1, n + 1)
    # An options file may choose a problem type that uses an array for which the deck has no values.
    cvec, b = np.zeros(n) if cvec is None else cvec, np.zeros(m) if b is None else b
    solver: Any = e04nca if saved else e04ncf
    head = m, n, nclin, len(c), len(a), c, bl, bu, cvec, istate, kx, x, a, b, clamda
    return E04ncfResult(*solver(*head, iwork, liwork, work, lwork, *saved, ifail))


def _option_strings(run: Run) -> list[str]:
    # The Mark 19 listing shows an E here, though the program printed beside it has a D.
    letter = "E" if run.dialect.mark == 19 else "D"
    return [f" Infinite Bound Size = 1.0{letter}+25 "] * (run.dialect.mark < 26) + [" Problem Type = QP2 "]


def _e04ncf(run: Run) -> int:
    return _solve(run, _read(run, quadratic=False), -1 if run.fixed_arrays else 0).ifail


def _e04ndf(run: Run) -> int:
    data = _read(run, quadratic=True)
    for option in _option_strings(run):
        e04nef(option)
    units.x04abf(1, NOUT)
    if not run.accepted("E04NDF", e04ndf(run.options_unit()).inform):
        return 1
    return _solve(run, data, -1).ifail


def _e04nca(run: Run) -> int:
    data = _read(run, quadratic=False)
    result = _solve(run, data, -1, *communication_arrays("E04NCA"))
    if result.ifail < 6:
        if run.dialect.mark >= 26:
            _print_short_table(run, data, result.obj)
        else:
            print_table(run, _values(data), data.istate, data.clamda, result.obj, trimmed=False)
    return result.ifail


def _e04nda(run: Run) -> int:
    data = _read(run, quadratic=True)
    saved = communication_arrays("E04NCA")
    for option in _option_strings(run):
        e04nea(option, *saved)
    if not run.accepted("E04NDA", e04nda(run.options_unit(), *saved).inform):
        return 1
    result = _solve(run, data, -1, *saved)
    if result.ifail < 6:
        print_table(run, _values(data), data.istate, data.clamda, result.obj, trimmed=True)
    return result.ifail


def _values(data: _Data) -> tuple[Vector, Vector]:
    return data.x, row_values(data.c, data.nclin, data.x)


def _print_short_table(run: Run, data: _Data, objective: float) -> None:
    states = zip(data.istate, data.clamda, strict=True)
    for (title, letter), section in zip(SECTIONS, _values(data), strict=False):
        if len(section):
            run.write("(/1X,A,3X,'Istate',4X,'Value',9X,'Lagr Mult')", title)
        for number, (value, (state, multiplier)) in enumerate(zip(section, states, strict=False), 1):
            run.write("(1X,A,2(1X,I3),4X,1P,E14.3,2X,E12.3)", letter, number, state, value, multiplier)
    run.write("(/1X,'Final objective value = ',1P,E15.3)", objective)


EXAMPLES = {
    "e04ncf": Example(_e04ncf, "mark24", "e04ncf/example.d"),
    "e04nca": Example(_e04nca, "mark24", "e04ncf/example.d"),
    "e04ndf": Example(_e04ndf, "mark19", "e04ndf/example.d", "e04ndf/example.opt"),
    "e04nda": Example(_e04nda, "mark24", "e04ndf/example.d", "e04ndf/example.opt"),
}
