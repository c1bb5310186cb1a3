"""Sparse linear and quadratic programs, and the MPS files that hold them."""

from collections.abc import Callable

import numpy as np

import units
from nag_e04.examples import deck, sqopt_e04nk, sqopt_e04nq
from nag_e04.examples.harness import Example, Run
from nag_e04.examples.sqopt_deck import MPS_HESSIAN, Data
from nag_e04.listing.dialects import Dialect
from nag_e04.options.keywords import words_of
from nag_e04.routines.e04mzf import e04mzf

_MAXN, _MAXM, _MAXNNZ = 10000, 10000, 100000
_LENIZ, _LENZ = 50000, 100000


def _read_mps(unit: int) -> Data:
    """Call E04MZF, which stops the program if it fails."""
    total = _MAXN + _MAXM
    a, ha, ka = np.zeros(_MAXNNZ), np.zeros(_MAXNNZ, np.int64), np.zeros(_MAXN + 1, np.int64)
    (bl, bu, xs), istate = np.zeros((3, total)), np.zeros(total, np.int64)
    names, crname = [""] * 5, [""] * total
    n, m, nnz, iobj, _, start, nname, _ = e04mzf(
        unit, _MAXN, _MAXM, _MAXNNZ, 0.0, 1.0e20, False, a, ha, ka, bl, bu, names, crname, xs, istate, 0
    )
    return Data(n, m, nnz, iobj, len(MPS_HESSIAN), a, ha, ka, bl, bu, start, names, nname, crname, xs, istate)


def _e04mzf_with_e04nkf(run: Run) -> int:
    """Up to Mark 20 the deck holds a caption, the MPSX data and the options."""
    deck.skip()
    data = _read_mps(deck.NIN)
    if not sqopt_e04nk.set_options(run, sqopt_e04nk.OPTION_STRINGS[:2]):
        return 1
    qphx = sqopt_e04nk.callback(run, MPS_HESSIAN, "E04NDF")  # the name that the manual's program prints
    return sqopt_e04nk.solve(run, data, qphx, lengths=(_LENIZ, _LENZ))


def _e04mzf_with_e04nqf(run: Run) -> int:
    """Later the only input is the MPSX file, which NAG ships as the options file. Either argument serves."""
    while not words_of(units.read_record(deck.NIN)):
        pass  # an empty deck ends here, so the packaged file never stands in for it
    units.backspace(deck.NIN)
    write = (lambda *_: None) if sqopt_e04nq.verbose(run) else run.write
    write("(/1X,'Reading MPSX file:')")
    data = _read_mps(run.options_unit())
    write("(1X,'MPSX file contains ',I3,' variables and ',I3,' linear constraints')", data.n, data.m)
    write("(/1X,'Solving QP problem:')")
    objective = sqopt_e04nq.solve(data, MPS_HESSIAN, sqopt_e04nq.initialise(run))
    write("(1X,'Optimal objective value: ',1P,E11.3/1X,'Optimal X:')", objective)
    for j in range(data.n):
        write("(3X,'X(',I2,') = ',F9.4)", j + 1, data.xs[j])
    return 0


def _e04mzf_program(run: Run) -> int:
    run.title()
    return _e04mzf_with_e04nkf(run) if run.fixed_arrays else _e04mzf_with_e04nqf(run)


def _by_mark(up_to_20: str, later: str) -> Callable[[Dialect], str]:
    return lambda dialect: up_to_20 if dialect.mark <= 20 else later


_E04NK_DECK, _E04NQ_DECK = "e04nkf/example.d", "e04nqf/example.d"
_E04NL_DECK = _by_mark("e04nlf/with-options.d", _E04NK_DECK)

EXAMPLES = {
    "e04mzf": Example(
        _e04mzf_program, "mark20", _by_mark("e04mzf/mark20.d", "e04mzf/example.mps"), "e04mzf/example.mps"
    ),
    "e04nkf": Example(sqopt_e04nk.e04nkf_program, "mark24", _E04NK_DECK),
    "e04nka": Example(sqopt_e04nk.e04nka_program, "mark24", _E04NK_DECK),
    "e04nlf": Example(sqopt_e04nk.e04nlf_program, "mark24", _E04NL_DECK, "e04nlf/example.opt"),
    "e04nla": Example(sqopt_e04nk.e04nla_program, "mark24", _E04NL_DECK, "e04nla/example.opt"),
    "e04nqf": Example(sqopt_e04nq.e04nqf_program, "mark24", _E04NQ_DECK),
    "e04nrf": Example(
        sqopt_e04nq.e04nrf_program,
        "mark24",
        _by_mark("e04nrf/with-options.d", _E04NQ_DECK),
        "e04nrf/example.opt",
    ),
}
