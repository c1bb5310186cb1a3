"""Decide, column by column, how much of a printed number can be rounding error.

There are two cases. A quantity that is zero in exact arithmetic (the slack of an active
constraint, the reduced gradient at a subspace minimum) is all noise while it stays below
`ZERO * scale`. Any other quantity is a sum of terms of size `scale`, and so is uncertain by
`ROUNDING * scale`: that reaches its printed digits only if the terms nearly cancel.
The scale is read from the listing itself. Numbers with no rule get no allowance.
"""

import math
import re
from collections.abc import Iterable
from itertools import groupby

from nag_e04.comparer.fields import Field, Kind
from nag_e04.comparer.structure import Line, Part

EPS = 2.0**-53
ROUNDING = 32 * EPS
ZERO = 1e-12
LARGEST_SCALE = 1e4  # so that one huge entry cannot turn its neighbours' digits into noise
LARGEST_GRADIENT = 1e10  # the same for the spread in a QP's log, where every gradient comes from one matrix
TIPPING = 0.1  # an uncertainty of this many units in the last printed place can well tip that digit

# A forward difference with step h, about 1e-6 here, carries an error of about EPS / h a term.
DIFFERENCE_ERROR = 9e-10
DIFFERENCE_QUOTIENT = math.sqrt(EPS)

_GRADIENT_NORMS = ("Norm Gz", "Norm Gf", "Norm rg", "rgNorm", "dj")
_ERROR_LABEL = re.compile(r"resid|error|norm\b|violat|infeasib|slack|gradient|objective|diag", re.IGNORECASE)
_INPUT_LABEL = re.compile(r"tol|precision|limit|bound", re.IGNORECASE)
_DERIVED_DEFAULTS = (EPS**0.9, EPS**0.67)


def _scale(magnitudes: Iterable[float], most: float = LARGEST_SCALE) -> float:
    """Return the largest magnitude, within [1, most]."""
    return min(max(1.0, max(map(abs, magnitudes), default=1.0)), most)


def _is_objective(field: Field) -> bool:
    return "Objective" in field.column or "Merit" in field.column


def _allow_in_log(rows: list[Line], value_scale: float) -> None:
    reals = [field for row in rows for field in row.reals]
    # A quadratic of unit curvature has a gradient of about the square root of its value.
    sizes = [math.sqrt(abs(field.value)) for field in reals if _is_objective(field)]
    sizes += [field.value for field in reals if field.column in _GRADIENT_NORMS]
    gradient_scale, largest_gradient = _scale(sizes), _scale(sizes, LARGEST_GRADIENT)
    for row in rows:
        is_major = _is_major_iteration(row)
        for field in row.reals:
            if field.column in _GRADIENT_NORMS:
                field.uncertainty = ROUNDING * (gradient_scale if is_major else largest_gradient)
                # SQP only converges towards zero, and the digits on the way mean something.
                field.negligible = 0.0 if is_major else ZERO * gradient_scale
            elif field.column in ("Violtn", "Norm C"):
                field.uncertainty = ROUNDING * value_scale
            elif field.column == "Step":
                field.negligible = ZERO
            elif _is_objective(field):
                field.uncertainty = ROUNDING


def _is_major_iteration(row: Line) -> bool:
    """Only the SQP log has an objective column that does not double as Sinf."""
    return any(_is_objective(field) and "nf" not in field.column for field in row.fields) and any(
        field.column == "Cond Hz" for field in row.fields
    )


def _allow_in_tables(rows: list[Line]) -> float:
    """Set the allowances of one solve's tables, and return the scale of their values."""
    cells = [field for row in rows for field in row.reals]
    value_scale = _scale(cell.value for cell in cells if cell.column == "Value")
    multiplier_scale = _scale(cell.value for cell in cells if cell.column == "Lagr Mult")
    for row in rows:
        is_nonlinear = row.fields[0].text == "N"  # its residual is a true one, left by the last step
        own_size = max((abs(cell.value) for cell in row.reals if cell.column == "Value"), default=0.0)
        for cell in row.reals:
            if cell.column in ("Value", "Slack"):
                cell.uncertainty = ROUNDING * max(value_scale, own_size)
                cell.negligible = 0.0 if is_nonlinear else ZERO * value_scale
            elif cell.column in ("Lagr Mult", "Obj Gradient"):
                cell.uncertainty = ROUNDING * multiplier_scale
                cell.negligible = ZERO * multiplier_scale
    return value_scale


def _allow_in_summary(solve: list[Line]) -> None:
    """The largest primal and dual infeasibilities of an optimum are rounded zeros."""
    scale = _scale(
        cell.value
        for line in solve
        if line.part is Part.SOLUTION
        for cell in line.reals
        if cell.column != "Bound"
    )
    for line in solve:
        if line.part is Part.LOG_REMARK and line.words.startswith("Max Prim"):
            for field in line.reals:
                field.negligible = ZERO * scale


def _allow_in_settings(line: Line) -> None:
    """Some builds round EPS up by a trace, which moves the last digit of two defaults."""
    for field in line.reals:
        if any(math.isclose(field.value, default, rel_tol=0.004) for default in _DERIVED_DEFAULTS):
            field.uncertainty = 0.006 * field.value


def _allow_after_label(line: Line) -> None:
    """Apply the rules that go by the words just before a number."""
    label: list[str] = []
    words = ""
    if "Diag, min diag =" in line.words and len(line.reals) >= 2:  # the second is the solver's own zero bound
        line.reals[-2].negligible = line.reals[-1].value
    for field in line.fields:
        if field.kind is not Kind.REAL:
            label = [*label[-7:], field.text]
            continue
        words, label = " ".join(label) or words, []
        if words.endswith("largest relative error was"):
            # Both the error and its rounding error grow with the function, whose size is not printed.
            field.negligible = DIFFERENCE_QUOTIENT
            field.uncertainty = min(max(DIFFERENCE_ERROR, 0.04 * field.value), DIFFERENCE_QUOTIENT)
        elif words.endswith("Difference approximation"):
            field.uncertainty = DIFFERENCE_QUOTIENT * (1 + abs(field.value))
        elif _ERROR_LABEL.search(words) and not _INPUT_LABEL.search(words):
            field.negligible = max(field.negligible, 4 * ROUNDING)


def _allow_in_derivative_check(line: Line) -> None:
    """In `J X(J) DX(J) G(J) Difference-approximation OK`, the last real is a difference quotient."""
    fields = line.fields
    for index, field in enumerate(fields):
        if field.text in ("OK", "BAD") and index >= 3:
            if all(each.kind is Kind.REAL for each in fields[index - 3 : index]):
                quotient = fields[index - 1]
                quotient.uncertainty = DIFFERENCE_QUOTIENT * (1 + abs(quotient.value))


def _allow_in_vector(vector: list[Field]) -> None:
    """An entry may be a rounded zero if it vanishes beside the largest entry of its vector."""
    scale = min(max(abs(field.value) for field in vector), LARGEST_SCALE)
    for field in vector:
        field.negligible = max(field.negligible, 4 * ROUNDING * scale)


def _shape(line: Line) -> list[str | Kind]:
    return [field.text if field.kind is Kind.WORD else field.kind for field in line.fields]


def _allow_in_text(lines: list[Line]) -> None:
    """A vector is a run of reals in a line, or a column of lines that differ only in numbers."""
    for (part, _), group in groupby(lines, key=lambda line: (line.part, _shape(line))):
        block = list(group)
        if part not in (Part.TEXT, Part.LOG_REMARK):
            continue
        for column in zip(*(line.reals for line in block), strict=True):
            _allow_in_vector(list(column))
        for line in block:
            for is_real, run in groupby(line.fields, key=lambda field: field.kind is Kind.REAL):
                if is_real:
                    _allow_in_vector(list(run))
            _allow_after_label(line)
            _allow_in_derivative_check(line)


def set_allowances(lines: list[Line]) -> None:
    """Fill in `negligible` and `uncertainty` for every real of a listing."""
    for _, group in groupby(lines, key=lambda line: line.solve):
        solve = list(group)
        value_scale = _allow_in_tables([line for line in solve if line.part is Part.SOLUTION])
        _allow_in_log([line for line in solve if line.part is Part.ITERATION], value_scale)
        _allow_in_summary(solve)
    for line in lines:
        if line.part is Part.SETTING:
            _allow_in_settings(line)
    _allow_in_text(lines)


def is_noise(one: Field, other: Field) -> bool:
    """Say whether rounding errors explain the difference between two reals."""
    size = max(abs(one.value), abs(other.value))
    allowed = max(one.uncertainty, other.uncertainty, ROUNDING * size)
    if not math.isfinite(size):
        return False
    if TIPPING * (unit := min(one.last_place, other.last_place)) <= allowed < unit:
        allowed = 1.001 * unit
    return size <= max(one.negligible, other.negligible) or abs(one.value - other.value) <= allowed


def allow_for_convergence(lines: list[Line]) -> None:
    """Widen the allowances of an SQP solution, for comparison with one reached by another path.

    Both stop within the default tolerances, about sqrt(EPS), which can tip the last digit.
    """
    for line in lines:
        for field in line.reals if line.is_result else ():
            if field.column != "Bound":
                field.uncertainty += 1.001 * field.last_place * (field.value != 0) + 10 * math.sqrt(EPS)
