"""The example programs that solve with E04NKF or E04NKA."""

from collections.abc import Callable
from typing import Any

import numpy as np

import units
from nag_e04.examples.harness import NOUT, Run
from nag_e04.examples.sqopt_deck import BLEND_HESSIAN, Data, multiply, read_data
from nag_e04.examples.table import communication_arrays
from nag_e04.jit import Matrix, Vector
from nag_e04.listing.names import printable
from nag_e04.listing.sqopt import default_names
from nag_e04.routines.e04nkf import E04nkfResult, e04nka, e04nkf
from nag_e04.routines.e04nlf import e04nla, e04nlf, e04nma, e04nmf
from nag_e04.routines.option_routines import Saved

OPTION_STRINGS = (" Check Frequency = 10 ", " Crash Tolerance = 0.05 ", " Infinite Bound Size = 1.0E+25 ")
_FIXED_LENGTHS = (10000, 10000)
_WEAK, _IZ_TOO_SHORT, _Z_TOO_SHORT = 1, 12, 13


def callback(run: Run, hessian: Matrix, greeting: str | None = None) -> Callable[..., None]:
    """A QPHX. With a `greeting` it announces its first and last calls."""

    def qphx(nstate: int, ncolh: int, x: Vector, hx: Vector, *user: Any) -> None:
        if greeting and nstate == 1:
            gap = " " if run.name == "E04MZF" else "   "
            run.write("(/1X,4A,'NCOLH =',I4,'.')", "This is the ", greeting, " example.", gap, ncolh)
        multiply(hessian, x, hx)
        if greeting and nstate >= 2:
            run.write("(/1X,3A)", "Finished the ", greeting, " example.")

    return qphx


def solve(
    run: Run, data: Data, qphx: Any, saved: Saved | None = None, lengths: tuple[int, int] | None = None
) -> int:
    """Call the solver, after asking for the `lengths` of IZ and Z if they are not fixed. 0 means solved."""
    clamda = np.zeros(data.n + data.m)

    def call(leniz: int, lenz: int, ifail: int) -> E04nkfResult:
        iz, z = np.zeros(leniz, np.int64), np.zeros(lenz)
        shared: Any = (*data[:5], qphx, *data[5:14], 0, data.xs, data.istate, clamda, iz, leniz, z, lenz)
        routine: Any = e04nkf if saved is None else e04nka
        result: E04nkfResult = routine(*shared, *((None, None, *saved) if saved else ()), ifail)
        return result

    if lengths is None and run.fixed_arrays:
        lengths = _FIXED_LENGTHS
    if lengths is None:
        query = call(1, 1, 1)
        lengths = (query.miniz, query.minz) if query.ifail in (_IZ_TOO_SHORT, _Z_TOO_SHORT) else (1, 1)
    result = call(*lengths, -1)
    if result.ifail > _WEAK or result.ifail < 0:
        return result.ifail
    if saved is not None:
        _print_tables(run, data, clamda, result.obj)
    return 0


def _print_tables(run: Run, data: Data, clamda: Vector, objective: float) -> None:
    names = data.crname if data.nname > 1 else default_names(data.n, data.m)
    for j, name in enumerate(names):
        if j in (0, data.n):
            heading = "(//1X,'Constrnt'," if j else "(/1X,'Variable',"
            run.write(heading + "2X,'Istate',5X,'Value',9X,'Lagr Mult'/)")
        run.write(
            "(2X,A8,1X,I3,4X,1P,G14.6,2X,G12.4)", printable(name), data.istate[j], data.xs[j], clamda[j]
        )
    run.write("(//1X,'Final objective value = ',G15.7)", objective)


def set_options(run: Run, strings: tuple[str, ...]) -> bool:
    """Pass some strings to E04NMF and a file to E04NLF. False if the file is refused."""
    units.x04abf(1, NOUT)
    for string in strings:
        e04nmf(string)
    return run.accepted("E04NLF", e04nlf(run.options_unit()).inform)


def e04nkf_program(run: Run) -> int:
    """Default options; the library prints."""
    run.title()
    return solve(run, read_data(with_names=True), callback(run, BLEND_HESSIAN))


def e04nka_program(run: Run) -> int:
    """Default options; the program prints."""
    run.title()
    return solve(
        run, read_data(with_names=True), callback(run, BLEND_HESSIAN), communication_arrays("E04NKA")
    )


def e04nlf_program(run: Run) -> int:
    """Options from strings and from a file."""
    run.title()
    data = read_data(with_names=True)
    return solve(run, data, callback(run, BLEND_HESSIAN, run.name)) if set_options(run, OPTION_STRINGS) else 1


def e04nla_program(run: Run) -> int:
    """The same, with the options in the program's own arrays."""
    run.title()
    data, saved = read_data(with_names=True), communication_arrays("E04NKA")
    for string in OPTION_STRINGS:
        e04nma(string, *saved)
    if not run.accepted("E04NLA", e04nla(run.options_unit(), *saved).inform):
        return 1
    return solve(run, data, callback(run, BLEND_HESSIAN, run.name), saved)
