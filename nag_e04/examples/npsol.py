"""Smooth objectives and sums of squares under nonlinear constraints, by SQP."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

import units
from nag_e04.examples import deck, npsol_problems
from nag_e04.examples.harness import NOUT, Example, Run
from nag_e04.examples.table import communication_arrays, print_table, row_values
from nag_e04.jit import Matrix, Vector
from nag_e04.listing.dialects import Dialect
from nag_e04.npsol import Sizes
from nag_e04.routines import e04ucf, e04udf, e04uff, e04upf, e04uqf
from nag_e04.routines.sqp_call import SqpResult

_OPTION_STRINGS = (" Infinite Bound Size = 1.0D+25 ", " Print Level = 1 ", " Verify Level = -1 ")
_FIXED_WORKSPACE = 100, 1000
_FIRST_MARK_WITH_E04USF = 20
_FIRST_MARK_WITH_CONSTANT_IN_BOUND = 27


class _Data(NamedTuple):
    """A deck, and the arrays that a program declares for it."""

    sizes: Sizes
    a: Matrix
    y: Vector | None
    bl: Vector
    bu: Vector
    x: Vector


class _Program(NamedTuple):
    """How the programs differ."""

    least_squares: bool
    reads_y: bool = False
    sets_options: bool = False
    thread_safe: bool = False
    reverse: bool = False


def _read(program: _Program) -> _Data:
    deck.skip()
    if program.least_squares:
        m, n = deck.sizes("M", "N")
        _expect("M", m, 1, len(npsol_problems.WEEKS))
        _expect("N", n, 2, 2)
        nclin, ncnln = deck.sizes("NCLIN", "NCNLN")
        _expect("NCNLN", ncnln, 0, 1)
    else:
        m, (n, nclin, ncnln) = 0, deck.sizes("N", "NCLIN", "NCNLN")
        _expect("N", n, 4, 4)
        _expect("NCNLN", ncnln, 0, 2)
    a = deck.matrix("A", nclin, n) if nclin else deck.zeros("A", 1, n)
    y = deck.vector("Y", m) if program.reads_y else None
    bl, bu = deck.vector("BL", n + nclin + ncnln), deck.vector("BU", n + nclin + ncnln)
    return _Data(Sizes(n, nclin, ncnln, m), a, y, bl, bu, deck.vector("X", n))


def _expect(name: str, value: int, least: int, most: int) -> None:
    if not least <= value <= most:
        allowed = least if least == most else f"{least} to {most}"
        raise deck.fault(f"{name} is {value}, but the functions of this program are written for {allowed}")


def _set_options(run: Run, program: _Program, saved: tuple[Any, ...]) -> bool:
    """Three option strings, then a file. The A programs leave the print level at zero."""
    set_string: Callable[..., Any]
    read_file: Callable[..., Any]
    if program.least_squares:
        set_string, read_file = (e04uqf.e04ura, e04uqf.e04uqa) if saved else (e04uqf.e04urf, e04uqf.e04uqf)
    else:
        set_string, read_file = (e04udf.e04uea, e04udf.e04uda) if saved else (e04udf.e04uef, e04udf.e04udf)
    for text in _OPTION_STRINGS:
        if not (saved and "Print" in text):
            set_string(text, *saved)
    units.x04abf(1, NOUT)
    return run.accepted(run.name, read_file(run.options_unit(), *saved).inform)


def _solve(
    run: Run, data: _Data, saved: tuple[Any, ...], istate: Any, c: Vector, clamda: Vector
) -> SqpResult:
    n, nclin, ncnln, m = data.sizes
    liwork, lwork = _FIXED_WORKSPACE if run.fixed_arrays else data.sizes.workspace
    lda, ldcj = len(data.a), len(c)
    cjac, r = np.zeros((ldcj, n), order="F"), np.zeros((n, n), order="F")
    user = np.array([0.0 if _constant_in_bound(run.name, run.dialect) else -0.09])
    workspace = np.zeros(liwork, np.int64), liwork, deck.zeros("WORK", lwork), lwork
    tail: tuple[Any, ...] = *workspace, None, user, *saved, -1 if run.fixed_arrays else 0
    solver: Callable[..., SqpResult]
    if not m:
        solver = cast("Callable[..., SqpResult]", e04ucf.e04uca if saved else e04ucf.e04ucf)
        callbacks = npsol_problems.hs71_constraints, npsol_problems.hs71_objective
        head = n, nclin, ncnln, lda, ldcj, n, data.a, data.bl, data.bu, *callbacks
        return solver(*head, istate, c, cjac, clamda, np.zeros(n), r, data.x, *tail)
    solver, objfun = _least_squares_solver(run, bool(saved))
    given = data.a, data.bl, data.bu, *([] if data.y is None else [data.y])
    f, fjac = np.zeros(m), np.zeros((m, n), order="F")
    arrays = istate, c, cjac, f, fjac, clamda, r, data.x
    dimensions = m, n, nclin, ncnln, lda, ldcj, m, n
    return solver(*dimensions, *given, npsol_problems.hs57_constraint, objfun, *arrays, *tail)


def _solve_by_reverse_communication(
    run: Run, data: _Data, saved: tuple[Any, ...], istate: Any, c: Vector, clamda: Vector
) -> SqpResult:
    (n, nclin, ncnln, _), (liwork, lwork), x = data.sizes, e04uff.workspace(data.sizes), data.x
    cjac, r, objgrd = np.zeros((len(c), n), order="F"), np.zeros((n, n), order="F"), np.zeros(n)
    needc, iwork = np.zeros(len(c), np.int64), np.zeros(liwork, np.int64)
    problem = n, nclin, ncnln, len(data.a), len(c), n, data.a, data.bl, data.bu
    tail = objgrd, r, x, needc, iwork, liwork, deck.zeros("WORK", lwork), lwork
    solver: Callable[..., e04uff.ReverseResult] = e04uff.e04ufa if saved else e04uff.e04uff
    saved = ([""] * 5, *saved) if saved else ()
    irevcm, iterations, objf, ifail = 0, 0, 0.0, -1
    while True:
        irevcm, iterations, objf, ifail = solver(
            irevcm, *problem, iterations, istate, c, cjac, clamda, objf, *tail, *saved, ifail
        )
        if irevcm == 0:
            return SqpResult(iterations, objf, ifail)
        if irevcm <= 3:
            objf = npsol_problems.hs71_objective(irevcm - 1, n, x, objgrd)[1]
        else:
            npsol_problems.hs71_constraints(irevcm - 4, ncnln, n, len(c), needc, x, c, cjac, 0)


def _least_squares_solver(
    run: Run, thread_safe: bool
) -> tuple[Callable[..., SqpResult], Callable[..., None]]:
    if run.name == "E04UPF":
        return e04upf.e04upf, npsol_problems.hs57_residuals
    if run.name == "E04UNF" or (run.name == "E04UQF" and run.dialect.mark < _FIRST_MARK_WITH_E04USF):
        return e04upf.e04unf, npsol_problems.hs57_model
    return e04upf.e04usa if thread_safe else e04upf.e04usf, npsol_problems.hs57_model_with_needfi


def _constant_in_bound(name: str, dialect: Dialect) -> bool:
    """Whether the program bounds x2 (0.49 - x1) by 0.09, where older ones subtract that in CONFUN."""
    return name in ("E04USF", "E04USA") and dialect.mark >= _FIRST_MARK_WITH_CONSTANT_IN_BOUND


def _run(program: _Program, run: Run) -> int:
    run.title()
    data = _read(program)
    saved = (
        communication_arrays("E04USA" if program.least_squares else "E04UCA") if program.thread_safe else ()
    )
    if program.sets_options and not _set_options(run, program, saved):
        return 1
    nclin, ncnln = data.sizes.nclin, data.sizes.ncnln
    istate, clamda, c = np.zeros(len(data.bl), np.int64), np.zeros(len(data.bl)), np.zeros(max(1, ncnln))
    solve = _solve_by_reverse_communication if program.reverse else _solve
    result = solve(run, data, saved, istate, c, clamda)
    if program.thread_safe and result.ifail == 0:
        values = data.x, row_values(data.a, nclin, data.x), c[:ncnln]
        print_table(run, values, istate, clamda, result.objf, trimmed=program.sets_options)
    return result.ifail


def _e04usf_deck(dialect: Dialect) -> str:
    return "e04usf/bound.d" if _constant_in_bound("E04USF", dialect) else "e04unf/example.d"


def _example(
    deck_name: str | Callable[[Dialect], str], options: str | None = None, **traits: bool
) -> Example:
    program = _Program(sets_options=options is not None, **traits)
    return Example(partial(_run, program), "mark24", deck_name, options)


_fit = partial(_example, least_squares=True, reads_y=True)
_general = partial(_example, least_squares=False)

EXAMPLES = {
    "e04upf": _example("e04upf/mark18.d", least_squares=True)._replace(dialect="mark18"),
    "e04unf": _fit("e04unf/example.d"),
    "e04usf": _fit(_e04usf_deck),
    "e04usa": _fit(_e04usf_deck, thread_safe=True),
    "e04uqf": _fit("e04uqf/with-options.d", "e04uqf/example.opt"),
    "e04uqa": _fit("e04uqf/with-options.d", "e04uqf/example.opt", thread_safe=True),
    "e04ucf": _general("e04ucf/example.d"),
    "e04uca": _general("e04ucf/example.d", thread_safe=True),
    "e04uff": _general("e04ucf/example.d", reverse=True),
    "e04ufa": _general("e04ucf/example.d", reverse=True, thread_safe=True),
    "e04udf": _general("e04udf/with-options.d", "e04udf/example.opt"),
    "e04uda": _general("e04udf/with-options.d", "e04udf/example.opt", thread_safe=True),
}
