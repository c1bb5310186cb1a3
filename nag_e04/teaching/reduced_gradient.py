"""The records of the sparse method, as steps of a trace. Its working set is the nonbasic variables."""

import math

import numpy as np

from nag_e04 import sqopt
from nag_e04.jit import Matrix
from nag_e04.lssol.state import State
from nag_e04.sqopt.events import Iteration, Snapshot
from nag_e04.teaching.outline import Quadratic, outline
from nag_e04.teaching.steps import Method, Outline, Step, Trace

# Indexed by sqopt.State: lower, upper, superbasic, basic, between, fixed.
_STATES = np.array([State.LOWER, State.UPPER, State.FREE, State.FREE, State.TEMPORARY, State.EQUAL])
_UNNOTICED_VIOLATION = 1e-6


def translate(event: object, trace: Trace | None) -> Outline | Step | None:
    """The outline of a `Problem`, or the step of a record."""
    if isinstance(event, sqopt.Problem):
        n = len(event.matrix.start) - 1
        return outline(
            Method.REDUCED_GRADIENT, n, event.lower, event.upper, _landscape(event) if n == 2 else None
        )
    if isinstance(event, Iteration) and event.snapshot is not None and trace is not None:
        return _step(event, event.snapshot, trace.problem)
    return None


def _dense(matrix: sqopt.SparseMatrix, rows: int) -> Matrix:
    columns, entries = len(matrix.start) - 1, matrix.start[-1]
    dense = np.zeros((rows, columns))
    dense[matrix.index[:entries], np.repeat(np.arange(columns), np.diff(matrix.start))] = matrix.value[
        :entries
    ]
    return dense


def _landscape(problem: sqopt.Problem) -> Quadratic:
    rows, c, h = _dense(problem.matrix, len(problem.lower) - 2), np.zeros(2), np.zeros((2, 2))
    if problem.cost is not None:
        c[: len(problem.cost)] = problem.cost
    if problem.objective_row >= 0:
        c += rows[problem.objective_row]
    if isinstance(problem.hessian, sqopt.SparseMatrix):
        size = len(problem.hessian.start) - 1
        h[:size, :size] = _dense(problem.hessian, size)
    elif problem.hessian is not None:
        size = problem.hessian.columns
        for j, unit in enumerate(np.eye(size)):
            problem.hessian.multiply(unit, h[j, :size])
    return Quadratic(0.0, c, h, rows)


def _step(record: Iteration, snapshot: Snapshot, problem: Outline) -> Step:
    n, values = problem.n, snapshot.x
    states, violations = _STATES[snapshot.states], np.zeros(len(values))
    if record.phase == 1 or record.ninf > 0:
        violations = values - np.clip(values, problem.lower, problem.upper)
        if record.ninf == 0:  # the first stage of the crash does not look at inequalities
            violations[np.abs(violations) <= _UNNOTICED_VIOLATION] = 0.0
        violations[(states > 0) | (np.abs(violations) <= 1e-11 * np.abs(values))] = 0.0
        states[violations < 0.0], states[violations > 0.0] = State.BELOW, State.ABOVE
    states[(states > 0) & (problem.lower == problem.upper)] = State.EQUAL
    return Step(
        iteration=record.itn,
        x=values[:n],
        direction=snapshot.direction[:n],
        step=record.step,
        objective=record.objective if record.phase == 2 else math.nan,
        infeasibility=float(np.abs(violations).sum()),
        reduced_gradient=record.norm_rg,
        row_values=values[n:],
        states=states,
        multipliers=snapshot.multipliers,
        details={
            "violated": int(np.count_nonzero(violations)),
            "superbasics": record.superbasics,
            "entering": _variable(record.entering),
            "leaving_superbasic": _variable(record.leaving_superbasic),
            "leaving_basic": _variable(record.leaving_basic),
        },
    )


def _variable(number: int) -> int | None:
    return number if number >= 0 else None
