"""The check of the derivatives that the user may ask for.

It is the classical one, whose intervals may not suit the problem's units. So what it suspects is surveyed.
"""

import numpy as np

from nag_e04.guarded.sqp.evaluation import usual_share
from nag_e04.guarded.sqp.run import Run
from nag_e04.npsol import check_derivatives
from nag_e04.npsol.problem import Function
from nag_e04.npsol.verification import Grade

_NO_CORRECT_FIGURE = 0.3


def has_wrong_derivatives(run: Run) -> bool:
    """If so, `run.detail` names the first."""
    asked, (_, lower, upper, _, _) = run.parameters.verification, run.sqp.iterate
    if not (asked.objective or asked.constraints):
        return False
    x = run.estimate.x if asked.at_given_point else run.x
    for function, rows in run.evaluator.probe.parts:
        constraints = function is run.problem.constraints
        if not (asked.constraints if constraints else asked.objective):
            continue
        own = asked._replace(objective_columns=asked.constraint_columns) if constraints else asked
        parameters = run.parameters._replace(verification=own)
        check = check_derivatives(function, x, lower[: run.n], upper[: run.n], parameters)
        if check and run.watch.observer:
            run.watch.observer(check._replace(constraints=constraints))
        if check and not (check.plausible and all(each.grade != Grade.WRONG for each in check.elements)):
            run.detail = run.detail or _first_wrong(run, function, rows, own.objective_columns)
        function.needed[:] = 1
    run.restore_functions()
    return bool(run.detail)


def _first_wrong(run: Run, function: Function, rows: slice, asked: range | None) -> str:
    """A sentence on the first derivative at the iterate that has no correct figure, if there is one."""
    run.restore_functions()
    probe, columns, precision = (
        run.probe_at_iterate(),
        np.array(asked or range(run.n)),
        run.sqp.limits.precision,
    )
    supplied, wanted = (
        function.jacobian[: len(function.values), columns],
        np.zeros((len(probe.centre), run.n), np.bool_),
    )
    wanted[rows] = True
    found = probe.survey(columns, usual_share(precision) * run.sizes()[columns], wanted)
    slopes, h = found.slopes[rows], found.intervals
    with np.errstate(all="ignore"):
        terms = np.abs(probe.centre[rows, None]) + np.abs(slopes * run.x[columns]).max(axis=1, keepdims=True)
        errors = 10.0 * precision * terms / h + h * np.abs(found.curvatures[rows])
        allowed = _NO_CORRECT_FIGURE * np.maximum(np.abs(slopes), np.abs(supplied)) + errors
        wrong = (np.abs(slopes - supplied) > allowed) & ~found.erratic
    for k, i in np.argwhere(wrong.T).tolist():
        subject = (
            f"Derivative {columns[k] + 1} of {run.evaluator.name(function is run.problem.constraints, i)}"
        )
        return f"{subject} is {supplied[i, k]:.4G}, not about {slopes[i, k]:.4G}."
    return ""
