"""The example programs that solve with E04NQF."""

from typing import Any

import numpy as np

from nag_e04.examples.harness import NOUT, Run
from nag_e04.examples.sqopt_deck import BLEND_HESSIAN, Data, multiply, read_data
from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.routines.e04nqf import e04nqf
from nag_e04.routines.e04nrf import LEAST_LENGTH, e04npf, e04nrf, e04nsf, e04ntf, e04nuf, e04nxf, e04nyf

Workspace = tuple[list[str], IntVector, Vector]
"""CW, IW and RW."""


def verbose(run: Run) -> bool:
    """Whether this Mark's programs have E04NQF print its full report."""
    return run.dialect.mark <= 25


def initialise(run: Run) -> Workspace:
    """Call E04NPF, and choose the print file."""
    cw, iw, rw = [""] * LEAST_LENGTH, np.zeros(LEAST_LENGTH, np.int64), np.zeros(LEAST_LENGTH)
    e04npf(cw, len(cw), iw, len(iw), rw, len(rw), 0)
    if verbose(run):
        e04ntf("Print file", NOUT, cw, iw, rw, 0)
    return cw, iw, rw


def solve(data: Data, hessian: Matrix, workspace: Workspace) -> float:
    """Call E04NQF, which stops the program if it fails. Returns the objective."""

    def qphx(ncolh: int, x: Vector, hx: Vector, *unused: Any) -> None:
        multiply(hessian, x, hx)

    (cw, iw, rw), total = workspace, data.n + data.m
    return e04nqf(
        data.start, qphx, data.m, data.n, data.nnz, data.nname, 0, data.ncolh, data.iobj, 0.0, "",
        data.a, data.ha, data.ka, data.bl, data.bu, None, data.crname, np.zeros(total, np.int64), data.istate,
        data.xs, np.zeros(data.m), np.zeros(total), 0, cw, len(cw), iw, len(iw), rw, len(rw),
        None, None, None, 0,
    ).obj  # fmt: skip


def _begin(run: Run) -> tuple[Data, Workspace]:
    run.title()
    data = read_data(with_names=False)
    if not verbose(run):
        run.write(
            "(/1X,'QP problem contains ',I3,' variables and ',I3,' linear constraints')", data.n, data.m
        )
    return data, initialise(run)


def _finish(run: Run, data: Data, workspace: Workspace) -> int:
    run.write("(/1X,'Final objective value = ',1P,E11.3)", solve(data, BLEND_HESSIAN, workspace))
    run.write("(1X,'Optimal X = ',7F9.2)", data.xs[: data.n])
    return 0


def e04nqf_program(run: Run) -> int:
    """Default options."""
    return _finish(run, *_begin(run))


def e04nrf_program(run: Run) -> int:
    """Every way to set and to get an option."""
    data, workspace = _begin(run)
    e04nrf(run.options_unit(), *workspace, 0)
    mode = e04nxf("Elastic mode", *workspace, 0).ivalue
    run.write("(/1X,'Option ''Elastic mode'' has the value ',I3,'.')", mode)
    e04nuf("Infinite bound size", 1.0e10, *workspace, 0)
    tolerance = e04nyf("Feasibility tolerance", *workspace, 0).rvalue
    form = "E13.5" if verbose(run) else "E11.3"
    run.write(f"(1X,'Option ''Feasibility tolerance'' has the value ',1P,{form},'.')", tolerance)
    e04nsf("Iterations limit 50", *workspace, 0)
    return _finish(run, data, workspace)
