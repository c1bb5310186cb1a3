"""What E04XAF prints. No listing of NAG's is published, so the layout is ours."""

from collections.abc import Sequence

from nag_e04.estimates import Column
from nag_e04.jit import Vector
from nag_e04.listing.printer import Printer

_HEADING = "    J      X(J)   Forward DX(J)   Central DX(J)        Gradient  Hessian diagonal  Nfun  Info"


def print_columns(
    level: int, x: Vector, gradient: Vector, diagonal: Vector, columns: Sequence[Column]
) -> None:
    """A line for each variable; from level 2 on, with one for each of its trials."""
    out = Printer()
    out.text("", _HEADING)
    for j, column in enumerate(columns):
        numbers = x[j], column.forward, column.accepted.interval, gradient[j], diagonal[j]
        counts = 2 * len(column.trials) + 1, int(column.diagnosis)
        out.write("(I5,1P,D10.2,3D16.6,D18.6,2I6)", j + 1, *numbers, *counts)
        for number, trial in enumerate(column.trials if level >= 2 else (), 1):
            out.write("(8X,'Trial',I2,16X,1P,2D16.6,D18.6)", number, *trial[:3])
