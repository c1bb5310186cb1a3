"""Checking a classical success. It changes no number, and loads none of the guarded method."""

import numpy as np

from nag_e04.guarded.dense.program import Program, copy_symmetric
from nag_e04.guarded.dense.settings import Settings
from nag_e04.guarded.verdict import Finding
from nag_e04.jit import Vector, select
from nag_e04.lssol.state import Form, Solver

_SWAMPED = 1e-8
_ALIKE = 1e-3
"""Columns whose lengths are within this ratio have the same rank in any reasonable units."""


def program_of(solver: Solver, form: Form, b: Vector) -> Program:
    """The problem that a solver holds, with copies of what `factorize` will overwrite."""
    (c, lower, upper, linear, _, norms), a, order = solver.problem, solver.factors.r, solver.working.order
    rows, n = c if len(c) == len(norms) else c[: len(norms)], len(order)
    if form == Form.ABSENT:
        return Program(rows, lower, upper, linear)
    if form == Form.HESSIAN:
        whole = np.empty((n, n)).T
        select(copy_symmetric, n * n)(a, whole)
        return Program(rows, lower, upper, linear, form, whole)
    matrix = a.copy("F") if form == Form.MATRIX else np.triu(a)[:, np.argsort(order)]
    return Program(rows, lower, upper, linear, Form.MATRIX, matrix, b.copy() if len(b) else np.zeros(len(a)))


def is_sound(program: Program, x: Vector, multipliers: Vector, rank: int, settings: Settings) -> bool:
    """Whether the judge confirms a classical success, and a deficient `rank` gives no cause for doubt."""
    if rank < len(x) and program.form != Form.ABSENT:
        if settings.rank_tolerance:
            from nag_e04.guarded.dense.root import find_root

            root = find_root(program, settings.rank_tolerance)
            program = root.as_objective_of(program) if root else program
        elif _hides_something(program, x, rank):
            return False
    if program.is_plainly_optimal(x, multipliers, settings.accuracy):
        return True
    with np.errstate(all="ignore"):
        return program.judge(x, multipliers, program.scales().columns, settings.accuracy) == Finding.SOUND


@np.errstate(all="ignore")
def _hides_something(program: Program, x: Vector, rank: int) -> bool:
    """Whether rows may have been dropped only for their units, or a huge x swamps the linear term."""
    matrix = program.matrix
    sizes = (
        np.sqrt(abs(matrix.diagonal()))
        if program.form == Form.HESSIAN
        else abs(matrix).max(axis=0, initial=0.0)
    )
    if rank < len(matrix) and ((sizes > 0) & (sizes < _ALIKE * sizes.max())).any():
        return True
    return bool(
        program.linear.any() and (abs(program.linear * x).sum() < _SWAMPED * (sizes * abs(x)).sum() ** 2)
    )
