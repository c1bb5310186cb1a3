"""Decide, column by column, how much of a printed number can be rounding error.

There are two cases. A quantity that the method makes zero (the slack of an active constraint, the reduced
gradient at a subspace minimum) is all noise while it stays below `ZERO * scale`. Any other quantity is a sum
of terms of size `scale`, and so is uncertain by `ROUNDING * scale`: that reaches its printed digits only if
the terms nearly cancel. Every scale is read from the listing itself. Numbers with no rule get no allowance.
"""

import math
import re
from itertools import groupby, pairwise, takewhile

from nag_e04.comparer.fields import Field, Kind
from nag_e04.comparer.scales import (
    EPS,
    GRADIENT_NORMS,
    ROUNDING,
    Scales,
    cancelled_terms,
    cell,
    is_free,
    is_infeasible,
    is_objective,
    largest,
    read_scales,
)
from nag_e04.comparer.structure import PLACE_OF_NOISE, Line, Part

ZERO = 2048 * EPS
TIPPING = 0.1  # an uncertainty of this many units in the last printed place can well tip that digit
_MEMORY = 1e4  # how much larger than its own terms the errors that an SQP iterate inherits may be
_OWN_VECTOR = 1e4  # so that one huge entry of a program's own output cannot make noise of its neighbours
_LARGEST_SCALED_VARIABLE = 2.0**16  # beyond this the sparse log is in units that scaling has enlarged

# A forward difference with step h, about 1e-6 here, carries an error of about EPS / h a term.
DIFFERENCE_ERROR = 9e-10
DIFFERENCE_QUOTIENT = math.sqrt(EPS)
SECOND_DIFFERENCE = EPS**0.25
_FINAL_GRADIENT = EPS**0.24  # E04DGF stops at the cube root of its default Optimality Tolerance

_ERROR_LABEL = re.compile(r"resid|error|norm\b|violat|infeasib|slack|gradient|objective|diag", re.IGNORECASE)
_INPUT_LABEL = re.compile(r"tol|precision|limit|bound", re.IGNORECASE)
_DISCLAIMER = re.compile(r"machine\W+dependent", re.IGNORECASE)
_DERIVED_DEFAULTS = (EPS**0.9, EPS**0.67)
_ACTIVE = ("LL", "UL", "EQ")


def _allow(field: Field, scale: float, *, made_zero: bool = False) -> None:
    field.scale, field.uncertainty = scale, ROUNDING * scale
    field.negligible = (ZERO if made_zero else ROUNDING) * scale


def _is_nonlinear(iteration: Line) -> bool:
    """Only the logs of the nonlinear methods have an objective column that does not double as Sinf."""
    return any(is_objective(field) and "nf" not in field.column for field in iteration.fields) and any(
        field.column in ("Cond Hz", "Norm X") for field in iteration.fields
    )


def _allow_in_log(log: list[Line], scales: Scales) -> None:
    longest = largest(cell(line, "Step") for line in log)
    for line in log:
        phase, nonlinear = scales.seeking if is_infeasible(line) else scales.optimizing, _is_nonlinear(line)
        for field in line.reals:
            if field.column in GRADIENT_NORMS:
                is_scaled = field.column not in ("Norm Gz", "Norm Gf", "Norm G")
                units = max(1.0, scales.row / _LARGEST_SCALED_VARIABLE) if is_scaled else 1.0
                _allow(field, units * phase.gradient, made_zero=True)
            elif field.column in ("Violtn", "Norm C"):
                _allow(field, scales.row)
            elif field.column.startswith(("Norm X", "Norm (X")):
                _allow(field, scales.variable)
            elif field.column == "Step":
                field.negligible = ZERO * longest
            elif is_objective(field):
                _allow(field, _objective_scale(line, field, scales) if nonlinear else phase.objective)


def _objective_scale(iteration: Line, objective: Field, scales: Scales) -> float:
    """A nonlinear function is computed afresh at each point, so a huge first value is soon forgotten."""
    gradient = cell(iteration, *GRADIENT_NORMS)
    own = abs(objective.value) + gradient * scales.variable
    if cell(iteration, "Violtn", "Norm C"):
        own += scales.row_multiplier * scales.row
    terms = cancelled_terms(objective.value, gradient, scales.variable)
    return min(scales.optimizing.objective, max(_MEMORY * own, terms))


def _allow_in_table(line: Line, scales: Scales) -> None:
    """An active constraint has a zero slack and an inactive one a zero multiplier; a degenerate one both."""
    state = line.state.text if line.state else ""
    on_bound = state in _ACTIVE or line.key == "D" or (state.isdigit() and state != "0")
    if line.is_row and line.fields[0].text == "N":  # its residual is a true one, left by the last step
        on_bound = False
    size = max(scales.row if line.is_row else scales.variable, cell(line, "Value"))
    if line.is_row and is_free(line):  # it may be the objective
        size = max(size, scales.optimizing.objective * (cell(line, "Lagr Mult") == 1))
    elif line.is_row and on_bound and not cell(line, "Value") and (multiplier := cell(line, "Lagr Mult")):
        size = max(
            size, min(scales.optimizing.objective / multiplier, size / ZERO)
        )  # the only hint of its units
    for field in line.reals:
        if field.column in ("Value", "Slack"):
            _allow(field, size, made_zero=on_bound)
        elif field.column in ("Lagr Mult", "Obj Gradient", "Gradient"):
            size_of_kind = scales.row_multiplier if line.is_row else scales.optimizing.gradient
            made_zero = field.column != "Gradient" and (state not in _ACTIVE or line.key == "A")
            _allow(field, size_of_kind, made_zero=made_zero)


def _allow_in_summary(line: Line, log: list[Line], scales: Scales) -> None:
    """The final objective; and E04NQF's largest values and infeasibilities, which may be rounded zeros."""
    if line.gives_objective:
        last = [field.scale for each in log[-1:] for field in each.reals if is_objective(field)]
        for field in line.reals:
            _allow(field, last[0] if last else scales.optimizing.objective)
    elif line.part is Part.LOG_REMARK and line.words.startswith(("Max Prim", "Max x")):
        sizes = scales.row, max(scales.optimizing.gradient, scales.row_multiplier)
        for field, size in zip(line.reals, sizes, strict=False):
            _allow(field, size, made_zero=True)
        for place, field in pairwise(line.fields):
            if place.kind is Kind.INTEGER and field.kind is Kind.REAL and field.value <= field.negligible:
                place.column = PLACE_OF_NOISE


def _allow_in_settings(line: Line) -> None:
    """Some builds round EPS up by a trace, which moves the last digit of two defaults."""
    for field in line.reals:
        if any(math.isclose(field.value, default, rel_tol=0.004) for default in _DERIVED_DEFAULTS):
            field.uncertainty = 0.006 * field.value


def _size_of_functions(scales: Scales) -> float:
    """Of the functions whose derivatives a solver checks."""
    return max(scales.optimizing.objective, scales.row) or 1.0


def _size_for(label: str, scales: Scales) -> float:
    """What a labelled number of the program's own is zero beside: 1 only if no solver's output says."""
    if "objective" in label.lower():
        return scales.optimizing.objective or 1.0
    return (scales.optimizing.gradient if "gradient" in label.lower() else scales.row) or 1.0


def _allow_after_label(line: Line, scales: Scales) -> None:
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
            # It is relative to 1 + |derivative|, so its noise grows with the function, but only so far.
            field.negligible = DIFFERENCE_QUOTIENT * min(max(1.0, _size_of_functions(scales)), 30.0)
            field.uncertainty = min(max(DIFFERENCE_ERROR, 0.04 * field.value), DIFFERENCE_QUOTIENT)
        elif words.endswith("Difference approximation"):
            field.uncertainty = DIFFERENCE_QUOTIENT * (_size_of_functions(scales) + abs(field.value))
        elif _ERROR_LABEL.search(words) and not _INPUT_LABEL.search(words) and not field.scale:
            field.negligible = max(field.negligible, 4 * ROUNDING * _size_for(words, scales))


def _allow_in_derivative_check(line: Line, scales: Scales) -> None:
    """In `J X(J) DX(J) G(J) Difference-approximation OK`, the last real is a difference quotient."""
    fields = line.fields
    for index, field in enumerate(fields):
        if field.text in ("OK", "BAD") and index >= 3:
            if all(each.kind is Kind.REAL for each in fields[index - 3 : index]):
                quotient = fields[index - 1]
                quotient.uncertainty = DIFFERENCE_QUOTIENT * (
                    _size_of_functions(scales) + abs(quotient.value)
                )


def _allow_in_vector(vector: list[Field], scales: Scales) -> None:
    """An entry may be a rounded zero if it vanishes beside the largest entry of its vector."""
    scale = min(max(abs(field.value) for field in vector), max(_OWN_VECTOR, scales.row))
    for field in vector:
        field.negligible = max(field.negligible, 4 * ROUNDING * scale)


def _shape(line: Line) -> list[str | Kind]:
    return [field.text if field.kind is Kind.WORD else field.kind for field in line.fields]


def _allow_in_text(lines: list[Line], scales: Scales) -> None:
    """A vector is a run of reals in a line, or a column of lines that differ only in numbers."""
    for (part, _), group in groupby(lines, key=lambda line: (line.part, _shape(line))):
        block = list(group)
        if part not in (Part.TEXT, Part.LOG_REMARK):
            continue
        for column in zip(*(line.reals for line in block), strict=True):
            _allow_in_vector(list(column), scales)
        for line in block:
            for is_real, run in groupby(line.fields, key=lambda field: field.kind is Kind.REAL):
                if is_real:
                    _allow_in_vector(list(run), scales)
            _allow_after_label(line, scales)
            _allow_in_derivative_check(line, scales)


def _allow_under_disclaimer(lines: list[Line]) -> None:
    """NAG's programs call an estimated derivative "machine dependent", in the caption above its figures.

    The roughest such estimate is a second difference, whose error is a share of the largest entry.
    """
    for place, caption in enumerate(lines):
        if caption.part is Part.TEXT and _DISCLAIMER.search(caption.words):
            below = takewhile(lambda line: len(line.reals) == len(line.fields), lines[place + 1 :])
            figures = [field for line in below for field in line.reals]
            error = SECOND_DIFFERENCE * largest(field.value for field in figures)
            for field in figures:
                field.uncertainty = max(field.uncertainty, error)


def set_allowances(lines: list[Line]) -> None:
    """Fill in `negligible` and `uncertainty` for every real of a listing."""
    scales = read_scales([])
    for _, group in groupby(lines, key=lambda line: line.solve):
        solve = list(group)
        if any(line.part is Part.ITERATION or line.is_result for line in solve):
            scales = read_scales(solve)  # otherwise this is the program's own account of the last solve
        log = [line for line in solve if line.part is Part.ITERATION]
        _allow_in_log(log, scales)
        for line in solve:
            if line.part is Part.SOLUTION:
                _allow_in_table(line, scales)
            elif line.part is Part.SETTING:
                _allow_in_settings(line)
            else:
                _allow_in_summary(line, log, scales)
        _allow_in_text(solve, scales)
        _allow_under_disclaimer(solve)


def is_noise(one: Field, other: Field) -> bool:
    """Say whether rounding errors explain the difference between two reals."""
    size = max(abs(one.value), abs(other.value))
    allowed = max(one.uncertainty, other.uncertainty, ROUNDING * size)
    if not math.isfinite(size):
        return False
    if TIPPING * (unit := min(one.last_place, other.last_place)) <= allowed:
        allowed += unit
    return size <= max(one.negligible, other.negligible) or abs(one.value - other.value) <= allowed


def allow_for_convergence(lines: list[Line]) -> None:
    """Widen the allowances of a nonlinear solution, for comparison with one reached by another path.

    Both stop within the default tolerances, about sqrt(EPS), which can tip the last digit.
    """
    for line in lines:
        for field in line.reals if line.is_result else ():
            if field.column == "Gradient":
                field.uncertainty += _FINAL_GRADIENT * field.scale
            elif field.column != "Bound":
                field.uncertainty += (
                    1.001 * field.last_place * (field.value != 0) + 10 * math.sqrt(EPS) * field.scale
                )
