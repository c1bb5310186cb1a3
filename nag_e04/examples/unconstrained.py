"""Minima without constraints, by conjugate gradients and by the Nelder-Mead method."""

import math
from functools import partial
from typing import Any

import numpy as np

import units
from nag_e04.examples import deck
from nag_e04.examples.harness import NOUT, Example, Run
from nag_e04.examples.smooth_problems import exponential
from nag_e04.examples.table import communication_arrays, write_lines
from nag_e04.jit import Vector
from nag_e04.listing.dialects import Dialect
from nag_e04.machine import ROOT_EPS
from nag_e04.routines import e04ccf, e04dgf, e04djf
from nag_e04.routines.e04xaf import e04xaf


def _simplex(name: str, run: Run) -> int:
    run.title()
    x = np.array([-1.0, 1.0])

    def funct(n: int, xc: Vector, *user: Any) -> float:
        return exponential(xc)

    if name == "e04cbf":
        f, ifail = e04ccf.e04cbf(
            2, x, ROOT_EPS, math.sqrt(ROOT_EPS), funct, e04ccf.e04cbk, 100, None, None, 0
        )
        run.paragraph("(1X,A,F12.4/1X,A,2F12.4)", "The final function value is", f, "at the point", *x)
        return ifail
    work, user = (
        (*np.zeros((4, 2)), np.zeros(3), np.zeros((3, 2), order="F")),
        (None, None) * (name == "e04cca"),
    )
    f, ifail = getattr(e04ccf, name)(2, x, ROOT_EPS, 3, *work, funct, lambda *_: None, 100, *user, 0)
    run.paragraph("(1X,A,F12.4/1X,A,2F12.4)", "Final function value is ", f, "at the point", *x)
    run.write("(1X,A,I3)", "This has error number", ifail)
    return int(ifail)


def _exact(mode: int, n: int, x: Vector, objgrd: Vector, nstate: int, *user: Any) -> tuple[int, float]:
    return mode, exponential(x, objgrd if mode == 2 else None)


def _value(mode: int, n: int, x: Vector, *others: Any) -> tuple[int, float]:
    return mode, exponential(x)


def _estimated(mode: int, n: int, x: Vector, objgrd: Vector, nstate: int, *user: Any) -> tuple[int, float]:
    """The gradient comes from E04XAF."""
    if mode == 0:
        return mode, exponential(x)
    hforw, hcntrl, diagonal, work = np.zeros((4, n))
    info = np.zeros(n, np.int64)
    result = e04xaf(0, n, 0.0, x, 0, _value, n, hforw, objgrd, hcntrl, diagonal, work, None, None, info, 1)
    return mode, result.objf


def _conjugate(sets_options: bool, thread_safe: bool, run: Run) -> int:
    run.title()
    deck.skip()
    if (n := deck.sizes("N")[0]) != 2:
        raise deck.fault(f"N is {n}, but the program's function has 2 variables")
    x, objgrd, saved = deck.vector("X", n), np.zeros(n), communication_arrays("E04DGA") if thread_safe else ()
    version = "a" if thread_safe else "f"
    if sets_options:
        for option in (" Verify Level = -1 ", " Maximum Step Length = 100.0 "):
            getattr(e04djf, f"e04dk{version}")(option, *saved)
        units.x04abf(1, NOUT)
        if not run.accepted(run.name, getattr(e04djf, f"e04dj{version}")(run.options_unit(), *saved).inform):
            return 1
    objfun, work = _estimated if sets_options else _exact, (np.zeros(n + 1, np.int64), np.zeros(13 * n))
    _, objf, ifail = getattr(e04dgf, f"e04dg{version}")(n, objfun, objgrd, x, *work, None, None, *saved, -1)
    if thread_safe and 0 <= ifail < 9:
        write = partial(write_lines, run, sets_options)
        write("(/1X,'Variable',10X,'Value',8X,'Gradient value'/)")
        for j in range(n):
            write("(1X,'Varbl',I4,G19.7,1P,E13.1)", j + 1, x[j], objgrd[j])
        write("(//1X,'Final objective value = ',G15.7)", objf)
    return int(ifail)


def _deck_with_options(dialect: Dialect) -> str:
    return "e04djf/with-options.d" if dialect.mark <= 20 else "e04dgf/example.d"


EXAMPLES = {
    "e04dgf": Example(partial(_conjugate, False, False), "mark24", "e04dgf/example.d"),
    "e04dga": Example(partial(_conjugate, False, True), "mark24", "e04dgf/example.d"),
    "e04djf": Example(partial(_conjugate, True, False), "mark24", _deck_with_options, "e04djf/example.opt"),
    "e04dja": Example(partial(_conjugate, True, True), "mark24", _deck_with_options, "e04dja/example.opt"),
    **{name: Example(partial(_simplex, name), "mark24") for name in ("e04ccf", "e04cca", "e04cbf")},
}
