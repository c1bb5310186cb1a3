"""What the SQP routines print about derivatives: their verification, and the difference intervals."""

import numpy as np

from nag_e04.listing.printer import Printer
from nag_e04.npsol import Check, Intervals
from nag_e04.npsol.verification import DirectionalCheck, Grade

_GRADIENT_HEADING = "    J    X(J)     DX(J)           G(J)           Difference approxn  Itns"
_JACOBIAN_HEADING = " Column    X(J)     DX(J)    Row     Jacobian value Difference approxn  Itns"


def print_check(out: Printer, check: Check, least_squares: bool) -> None:
    """The block for one function. A general objective has a gradient; the others have a Jacobian."""
    subject = "constraint" if check.constraints else "objective"
    row_name = "constraint" if check.constraints else "subfunction" if least_squares else None
    out.text("")
    out.heading(f"Verification of the {subject} gradients.")
    if check.missing:
        sets = "(/' The user sets',I7,' out of',I7,1X,A,' gradient elements.')"
        out.write(sets, check.supplied, check.supplied + check.missing, subject)
        out.write(
            "(' Each iteration,',I7,' gradient elements will be estimated numerically.')", check.missing
        )
    if check.directional:
        _print_directional(out, check.directional, check.plausible, subject, row_name)
    if check.elements:
        _print_elements(out, check, row_name is None)
        _print_tally(out, check, "Objective gradients" if row_name is None else "Jacobian elements")
        worst = max(check.elements, key=lambda element: element.error)
        place = out.field("('element',I6)", worst.column + 1)
        if row_name:
            place = out.field("('row',I5,',  column',I5)", worst.row + 1, worst.column + 1)
        out.write("(/' The largest relative error was',1P,D12.2,'  in ',A)", worst.error, place)
    if row_name:
        out.text("")


def _print_directional(
    out: Printer, check: DirectionalCheck, plausible: bool, subject: str, row_name: str | None
) -> None:
    noun = f"The {subject} Jacobian seems" if row_name else "The objective gradients seem"
    out.text("", f" {noun} to be ok." if plausible else f" XXX  {noun} to be incorrect.", "")
    if row_name:
        out.write(
            "(' The largest relative error was',1P,D12.2,'  in ',A,I5)", check.error, row_name, check.row + 1
        )
    else:
        out.write("(' Directional derivative of the objective',1P,D18.8)", check.supplied)
        out.write("(' Difference approximation               ',1P,D18.8)", check.estimate)


def _print_elements(out: Printer, check: Check, gradient: bool) -> None:
    out.text("", "", _GRADIENT_HEADING if gradient else _JACOBIAN_HEADING, "")
    for element in check.elements:
        place = out.field("(I5,1P,2D10.2)", element.column + 1, element.x, element.interval)
        if not gradient:
            place = "  " + place + out.field("(I5)", element.row + 1)
        verdict = "OK" if element.grade == Grade.OK else "BAD?"
        out.write(
            "(A,1P,2D18.8,2X,A4,I3)", place, element.supplied, element.estimate, verdict, element.trials
        )


def _print_tally(out: Printer, check: Check, noun: str) -> None:
    if check.columns is None:
        return
    count, faulty = len(check.elements), sum(element.grade != Grade.OK for element in check.elements)
    span = out.field("('set in cols',I6,'  through',I6)", check.columns.start + 1, check.columns.stop)
    out.write("(/A,I6,2X,A,' out of the',I6)", " XXX" if faulty else " ", faulty or count, noun, count)
    out.text(f"         {span}  seem to be {'incorrect' if faulty else 'ok'}.")


def print_intervals(out: Printer, intervals: Intervals) -> None:
    """The intervals of the variables for which derivatives are missing."""
    subject = {None: "", True: " for the constraints", False: " for the objective"}[intervals.constraints]
    columns = [each for each in intervals[1:] if isinstance(each, np.ndarray)]
    out.text("")
    out.heading(f"Finite difference intervals{subject}.")
    out.text("", "    J      X(J)   Forward DX(J)   Central DX(J)" + "      Error est." * (len(columns) > 4))
    for j, *values in zip(*columns, strict=True):
        out.write("(I5,1P,D10.2,3D16.6)", j + 1, *values)
