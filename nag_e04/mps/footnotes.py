"""Comment lines in which ``write_mps`` tells ``read_mps`` what the format itself cannot hold.

    * nag-e04 ["column", "unit_cost", "unit cost"]      the true name of a column, a row or the problem
    * nag-e04 ["upper", "LIMIT", 0.9]                   the last bits of a bound that a range only nears

A footnote that no longer fits the file, because that has been edited, is a comment like any other.
"""

import json
import math
import re
from dataclasses import replace
from typing import Any

from nag_e04.sparse_problem import SparseProblem

_MARK = "* nag-e04 "
_FOOTNOTE = re.compile(rf'^{re.escape(_MARK)}(\["\w+", "[^\n]*\]) *$', re.MULTILINE)
_ROUNDING = 2.0**-50


def footnote(kind: str, written: str, truth: str | float) -> str:
    """The line that gives the truth about what has the name `written` in the file."""
    return _MARK + json.dumps([kind, written, truth])


def with_footnotes(problem: SparseProblem, text: str) -> SparseProblem:
    """The problem read from a text, as its footnotes amend it."""
    if _MARK not in text:
        return problem
    truths = {
        (kind, name): truth for kind, name, truth in filter(None, map(_parsed, _FOOTNOTE.findall(text)))
    }

    def names(kind: str, written: tuple[str, ...]) -> tuple[str, ...]:
        true = tuple(str(truths.get((kind, name), name)) for name in written)
        return true if len(set(true)) == len(true) else written

    lower, upper = problem.row_lb.copy(), problem.row_ub.copy()
    for i, name in enumerate(problem.row_names):
        for kind, bounds in (("lower", lower), ("upper", upper)):
            truth = truths.get((kind, name))
            if (
                isinstance(truth, float)
                and abs(truth - bounds[i]) <= _ROUNDING * (upper[i] - lower[i]) < math.inf
            ):
                bounds[i] = truth
    return replace(
        problem,
        row_lb=lower,
        row_ub=upper,
        name=names("problem", (problem.name,))[0],
        column_names=names("column", problem.column_names),
        row_names=names("row", problem.row_names),
    )


def _parsed(text: str) -> list[Any] | None:
    try:
        items = json.loads(text)
    except (ValueError, RecursionError):
        return None
    return items if len(items) == 3 and isinstance(items[2], str | float) else None
