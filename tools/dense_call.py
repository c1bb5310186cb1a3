"""Calling E04NCA on a problem held in ordinary arrays, in exactly the documented workspace."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import nag_e04
from nag_e04.examples.table import communication_arrays

_GUARD_CELLS, _GUARD = 16, -7777


@dataclass
class DenseProblem:
    """The arguments of E04NCF that describe a problem. Those that its type does not use are None."""

    kind: str
    c: Any
    bl: Any
    bu: Any
    x: Any
    a: Any = None
    b: Any = None
    cvec: Any = None
    kx: Any = None


@dataclass
class DenseAnswer:
    """Everything that E04NCF returns or overwrites."""

    iter: int
    obj: float
    ifail: int
    x: Any
    istate: Any
    clamda: Any
    kx: Any
    a: Any
    b: Any


def documented_lwork(kind: str, n: int, nclin: int) -> int:
    """LWORK, case by case as the manual gives it."""
    if kind in ("FP", "LP"):
        vectors = (6 if kind == "FP" else 7) * n
        return vectors if nclin == 0 else 2 * (n if nclin >= n else nclin + 1) ** 2 + vectors + 6 * nclin
    vectors = (9 if kind[2] in "13" else 10) * n
    return vectors if nclin == 0 else 2 * n**2 + vectors + 6 * nclin


def call(
    problem: DenseProblem, options: Sequence[str] = (), istate: Any = None, ifail: int = 1
) -> DenseAnswer:
    """Solve a copy of the problem. WORK starts as NaN, and has guard cells behind it."""
    saved = communication_arrays("E04NCA")
    for option in (f"Problem Type = {problem.kind}", *options):
        if nag_e04.e04nea(option, *saved).inform != 0:
            raise ValueError(f"E04NEA refused {option!r}")
    n, nclin = len(problem.x), len(problem.c)
    m = 0 if problem.a is None else len(problem.a)
    lwork = documented_lwork(problem.kind, n, nclin)
    work, iwork = np.full(lwork + _GUARD_CELLS, np.nan), np.full(n + _GUARD_CELLS, _GUARD)
    work[lwork:] = _GUARD
    x = np.array(problem.x, float)
    a, b = (None if v is None else np.array(v, float, order="F") for v in (problem.a, problem.b))
    kx = np.zeros(n, np.int64) if problem.kx is None else np.array(problem.kx)
    istate, clamda = (
        np.full(n + nclin, 99) if istate is None else np.array(istate),
        np.full(n + nclin, np.nan),
    )
    head = m, n, nclin, max(1, nclin), max(1, m), problem.c, problem.bl, problem.bu, problem.cvec
    scalars = nag_e04.e04nca(*head, istate, kx, x, a, b, clamda, iwork, n, work, lwork, *saved, ifail)
    if (work[lwork:] != _GUARD).any() or (iwork[n:] != _GUARD).any():
        raise AssertionError("E04NCA wrote beyond its workspace")
    return DenseAnswer(scalars.iter, scalars.obj, scalars.ifail, x, istate, clamda, kx, a, b)
