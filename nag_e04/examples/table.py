"""What the example programs of the dense A routines share: their arrays, and the table that they print."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

import units
from nag_e04.examples.harness import NOUT, Run
from nag_e04.jit import IntVector, Matrix, Vector
from nag_e04.routines.e04wbf import e04wbf

SECTIONS = (("Varbl", "V"), ("L Con", "L"), ("N Con", "N"))


def communication_arrays(routine: str) -> tuple[Any, IntVector, Vector]:
    """LWSAV, IWSAV and RWSAV, initialised for a dense A routine."""
    lwsav, iwsav, rwsav = np.zeros(120, bool), np.zeros(610, np.int64), np.zeros(475)
    e04wbf(routine, [""] * 5, 5, lwsav, 120, iwsav, 610, rwsav, 475, 0)
    return lwsav, iwsav, rwsav


def row_values(matrix: Matrix, rows: int, x: Vector) -> Vector:
    """The product of the first rows of a matrix with x, summed column by column."""
    values: Vector = matrix[:rows, 0] * x[0]
    for j in range(1, len(x)):
        values += matrix[:rows, j] * x[j]
    return values


def write_lines(run: Run, trimmed: bool, fmt: str, *items: object) -> None:
    """A WRITE statement; or, for `trimmed` programs, one to a string that then goes through X04BAF."""
    for record in units.format_records(fmt, items, run.dialect.style):
        (units.x04baf if trimmed else units.write_record)(NOUT, record)


def print_table(
    run: Run, values: Sequence[Vector], istate: IntVector, clamda: Vector, objective: float, trimmed: bool
) -> None:
    """Print x, the linear and the nonlinear constraints. `trimmed` programs print through X04BAF."""
    write = partial(write_lines, run, trimmed)
    j = 0
    for (title, letter), section in zip(SECTIONS, values, strict=False):
        if len(section):
            write("(/1X,A,2X,'Istate',3X,'Value',9X,'Lagr Mult'/)", title)
            for number, value in enumerate(section, 1):
                write("(1X,A,2(1X,I3),4X,1P,G14.6,2X,G12.4)", letter, number, istate[j], value, clamda[j])
                j += 1
            write("()")
    write("(/1X,'Final objective value = ',G15.7)", objective)
