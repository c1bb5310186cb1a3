"""Sending a solver's listing to the Print File, and a line an iteration to the Summary File."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import units
from nag_e04 import npsol, observers
from nag_e04.listing.printer import Printer
from nag_e04.lssol import records
from nag_e04.routines import faults
from nag_e04.stanford.options import SILENT, Files, Store, print_level

Scalars = tuple[int, float, int]
"""ITER, the objective and IFAIL, as NAG's routine returns them."""


def _summarise(out: Printer, record: Any) -> None:
    """The line of an SQP iteration has the columns of NPSOL's."""
    if isinstance(record, npsol.Iteration):
        if record.iteration == 0:
            out.text("", " Majr Minr    Step  Fun  Merit function Norm gZ   nZ Conv")
        counts = record.iteration, record.minor_iterations, record.step, record.evaluations
        tests = record.merit, record.norm_gz, record.nz, *record.convergence
        out.write("(2I5,1P,E8.1,I5,E16.8,E8.1,I5,1X,L1,1X,2L1)", *counts, *tests)
    elif isinstance(record, records.Iteration):
        if record.iteration == 0:
            out.text("", "  Itn     Step Ninf  Sinf/Objective  Norm gZ")
        values = record.iteration, record.step, record.infeasibilities, record.objective, record.norm_gz
        out.write("(I5,1P,E9.1,I5,E16.8,E9.1)", *values)


def printed(
    routine: str, store: Store, solve: Callable[[], Scalars], verdict: Callable[[int], str]
) -> Scalars:
    """Run a solver that prints on the advisory unit. `verdict` puts its INFORM into words."""
    files, advisory = Files.of(store.common), units.advisory_unit()
    listing, summary = Printer(files.listing), Printer(files.summary)
    watching = observers.joined(lambda record: _summarise(summary, record), observers.current())
    assert watching is not None
    units.x04abf(1, files.listing)
    try:
        with (
            faults.collecting() as noted,
            nullcontext() if files.summary == SILENT else observers.observing(watching),
        ):
            iterations, objective, inform = solve()
    finally:
        units.x04abf(1, advisory)
    complaints = [
        f" XXX  {fault.replace('LIWORK', 'LENIW').replace('LWORK', 'LENW')}"
        for fault in noted
        if fault.startswith(routine)
    ]
    if print_level(store.common) > 0:
        listing.text(*complaints)
    if files.summary != SILENT:
        summary.exit_line(routine, "An input parameter is invalid." if complaints else verdict(inform))
        summary.text(*complaints or ("", " Final objective value =" + summary.field("(G16.7)", objective)))
    return iterations, objective, inform
