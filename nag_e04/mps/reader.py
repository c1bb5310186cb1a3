"""``read_mps``: from a file of today to a SparseProblem."""

import os
import warnings
from typing import Literal

import numpy as np

from nag_e04.mps.faults import MpsFault
from nag_e04.mps.footnotes import with_footnotes
from nag_e04.mps.parser import Model, parse
from nag_e04.mps.rules import Rules
from nag_e04.sparse_problem import MOST_VARIABLES, SparseMatrix, SparseProblem
from units.text import read_text

_IS_FIXED = {"auto": None, "fixed": True, "free": False}


def read_mps(
    path: str | os.PathLike[str],
    *,
    format: Literal["auto", "fixed", "free"] = "auto",
    relax_integers: bool = False,
    objective: str = "",
    rhs: str = "",
    ranges: str = "",
    bounds: str = "",
    warn: bool = True,
) -> SparseProblem:
    """Read a linear or quadratic programme from an MPS or QPS file, which may be gzipped.

    ``format`` is needed only for the rare file that has one meaning in fixed format and another in free.
    Integer variables are refused unless ``relax_integers`` is true. ``objective``, ``rhs``, ``ranges`` and
    ``bounds`` name the free row and the sets to use; the default is the first of each.

    Whatever is ignored or assumed is listed in the problem's ``notes`` and, unless ``warn`` is false, issued
    as a warning. A fault in the contents raises ValueError with the file, the line and the cause.
    """
    if format not in _IS_FIXED:
        raise ValueError(f"format must be 'auto', 'fixed' or 'free', not {format!r}")
    rules = Rules(objective=objective, rhs=rhs, ranges=ranges, bounds=bounds, relax_integers=relax_integers)
    source = os.fspath(path)
    text = read_text(path)
    try:
        model = parse(text, rules, _IS_FIXED[format])
    except MpsFault as fault:
        raise ValueError(f"{source}, line {fault.line + 1}: {fault.cause}") from None
    if (size := model.rows.names.size + model.columns.names.size) > MOST_VARIABLES:
        raise ValueError(f"{source}: {size} rows and columns are more than the limit of {MOST_VARIABLES}")
    problem = with_footnotes(_as_problem(model), text)
    for note in problem.notes if warn else ():
        warnings.warn(f"{source}, {note}", stacklevel=2)
    return problem


def _as_problem(model: Model) -> SparseProblem:
    """Take the objective row out of the matrix. Other free rows stay, without bounds."""
    n, entries, hessian = model.columns.names.size, model.entries, model.hessian
    kept = np.arange(model.rows.names.size) != model.objective
    in_objective = entries.row == model.objective
    cost = np.zeros(n)
    cost[entries.column[in_objective]] = entries.value[in_objective]
    rest = ~in_objective
    row = (np.cumsum(kept) - 1).take(entries.row[rest])
    return SparseProblem(
        cost,
        SparseMatrix.from_entries(entries.value[rest], row, entries.column[rest], (int(kept.sum()), n)),
        model.row_bounds.lower[kept],
        model.row_bounds.upper[kept],
        *model.column_bounds,
        SparseMatrix.from_entries(hessian.value, hessian.row, hessian.column, (n, n)),
        constant=model.constant,
        maximize=model.maximize,
        name=model.name,
        column_names=model.columns.names.strings(),
        row_names=model.rows.names.take(kept).strings(),
        notes=model.notes,
    )
