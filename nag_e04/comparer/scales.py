"""Read from one solve's listing how large its quantities are. Nothing here assumes a size of 1.

Three sizes are tied together: a gradient is about an objective over a variable. So a size that the listing
shows only as rounding errors can be found from the other two.
"""

from collections.abc import Iterable
from typing import NamedTuple

from nag_e04.comparer.fields import Field, Kind
from nag_e04.comparer.structure import Line, Part

EPS = 2.0**-53
ROUNDING = 32 * EPS
GRADIENT_NORMS = ("Norm Gz", "Norm Gf", "Norm G", "Norm rg", "rgNorm", "dj")
_MORE_THAN_NOISE = 1e-11


class Phase(NamedTuple):
    """The sizes of a function that is minimised and of its gradient."""

    objective: float
    gradient: float


class Scales(NamedTuple):
    """Each is zero if the listing gives no hint of it."""

    variable: float
    row: float
    row_multiplier: float
    optimizing: Phase
    seeking: Phase
    """While there is no feasible point, the function is the sum of the violations."""


def largest(values: Iterable[float]) -> float:
    """The largest finite magnitude, or zero."""
    return max((abs(value) for value in values if abs(value) < float("inf")), default=0.0)


def is_objective(field: Field) -> bool:
    """Whether a field of a log holds the function that is being minimised."""
    return "Objective" in field.column or "Merit" in field.column


def is_infeasible(iteration: Line) -> bool:
    """Whether a line of a log has a count of violations, before Sinf, that is not zero."""
    return any(
        is_objective(field) and "nf" in field.column and count.kind is Kind.INTEGER and count.text != "0"
        for count, field in zip(iteration.fields, iteration.fields[1:], strict=False)
    )


def cell(row: Line, *columns: str) -> float:
    """The size of a line's figure under one of these headings, or zero."""
    return largest(field.value for field in row.reals if field.column in columns)


def is_free(row: Line) -> bool:
    """Whether a line of a table has no bounds. The objective row of a sparse problem is one."""
    return sum(field.text == "None" for field in row.fields) == 2


def read_scales(solve: list[Line]) -> Scales:
    """The sizes that the log, the tables and the final objective of one solve show."""
    log = [line for line in solve if line.part is Part.ITERATION]
    seeking = [line for line in log if is_infeasible(line)]
    optimizing = [line for line in log if not is_infeasible(line)]
    table = [line for line in solve if line.part is Part.SOLUTION]
    variables = [line for line in table if not line.is_row]
    rows = [line for line in table if line.is_row and not is_free(line)]

    starts = (field.value for line in solve if line.part is Part.START_POINT for field in line.reals)
    x = largest(
        (*(cell(line, "Value") for line in variables), *(cell(line, "Norm X") for line in log), *starts)
    )
    held = largest(cell(line, "Lagr Mult", "Obj Gradient", "Gradient") for line in variables)
    x = max(x, _distance_travelled(optimizing, held, x))
    row = max(x, largest(cell(line, "Value") for line in rows))

    work = largest(cell(line, "Lagr Mult") * cell(line, "Value") for line in variables + rows)
    final = largest(field.value for line in solve if line.gives_objective for field in line.reals)
    main = _phase(optimizing or seeking, max(work, final), held, x)
    if not log and (slope := largest(cell(line, "Gradient") for line in variables)):
        main = main._replace(objective=max(main.objective, cancelled_terms(final, slope, x)))
    if 0 < main.objective <= (ROUNDING * x) ** 2:  # an exact fit, and no iteration to show what went before
        main = Phase(x * x, x)
    multiplier = max(largest(cell(line, "Lagr Mult") for line in rows), main.gradient * x / row if row else 0)
    return Scales(x, row, multiplier, main, _phase(seeking, 0.0, 0.0, x))


def cancelled_terms(objective: float, gradient: float, x: float) -> float:
    """The terms of a function near a minimum of zero, whose curvature is about gradient^2 / objective."""
    return largest([gradient * x * (gradient * x / objective)]) if objective else 0.0


def _objectives(log: list[Line]) -> list[float]:
    return [field.value for line in log for field in line.reals if is_objective(field)]


def _phase(log: list[Line], objective: float, gradient: float, x: float) -> Phase:
    objective = largest((objective, *_objectives(log)))
    norms = (cell(line, *GRADIENT_NORMS) for line in log)
    return Phase(objective, largest((gradient, *norms, objective / x if x else 0.0)))


def _distance_travelled(log: list[Line], multiplier: float, x: float) -> float:
    """The fall in the objective over the gradient. A distant start leaves its rounding errors in x.

    Gradients that are all rounding errors say nothing. The first one is real, unless it is zero.
    """
    values, norms = _objectives(log), [cell(line, *GRADIENT_NORMS) for line in log]
    gradient = largest((multiplier, *norms))
    if not (values and gradient):
        return 0.0
    fall = max(values) - min(values)
    is_real = norms[0] > 1e-6 * gradient or x * gradient > _MORE_THAN_NOISE * fall
    return largest([fall / gradient]) if is_real else 0.0
