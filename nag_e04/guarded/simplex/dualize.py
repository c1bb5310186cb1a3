"""The dual program, for a model with many rows and few columns that join them.

Fits in the 1-norm and scenario models are of this kind. Their singleton columns become bounds of the dual,
which is left with a few rows, and one step of the dual method then passes many of those bounds.

Each x_j is measured from a bound, its *base*. The dual has a row for each x_j, and a variable for the
multiplier of each bound that is not a base.
"""

from typing import NamedTuple

import numpy as np

from nag_e04.guarded.presolve import Program
from nag_e04.guarded.simplex.tableau import with_slacks
from nag_e04.jit import IntVector, select
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.vectors import Compressed, multiply, transpose

_LEAST_ROWS = 500
ROW_SHARE = 0.1
"""The dual is worth solving if it keeps at most this share of the rows."""


class Dual(NamedTuple):
    """The dual of a program, whose optimum is `constant` less that of the dual."""

    program: Program
    constant: float
    owner: IntVector
    """For each variable of the dual, the variable of the original whose bound it prices."""
    side: IntVector
    """Which bound that is."""

    def states(self, dual_states: IntVector, size: int) -> IntVector:
        """The complementary basis: a bound holds if its multiplier is basic."""
        states, basic = np.full(size, int(State.BASIC)), dual_states == int(State.BASIC)
        states[self.owner[basic]] = self.side[basic]
        return states


def is_tall(program: Program) -> bool:
    """Whether the dual promises to have far fewer rows, once its singletons and doubletons are presolved."""
    n = len(program.cost)
    if (m := len(program.lower) - n) < _LEAST_ROWS or n > 3 * m:
        return False
    lengths = np.diff(program.matrix.start)[program.upper[:n] - program.lower[:n] == np.inf]
    singletons, doubletons = np.count_nonzero(lengths == 1), np.count_nonzero(lengths == 2)
    doubletons *= 2 * doubletons <= m  # more than that would make a network
    return bool(n - singletons - doubletons <= ROW_SHARE * m <= singletons + doubletons)


def dual_of(program: Program) -> Dual:
    """Form the dual."""
    matrix, cost, lower, upper = program
    n, m, entries = len(cost), len(lower) - len(cost), len(matrix.value)
    has_lower, has_upper, fixed = lower > -np.inf, upper < np.inf, lower == upper
    base = np.where(has_lower, lower, np.where(has_upper, upper, 0.0))
    select(multiply, entries)(matrix, base[:n], base[n:])
    floors = n + np.flatnonzero(has_lower[n:])
    ceilings = np.flatnonzero(has_upper & ~fixed & (has_lower | (np.arange(n + m) >= n)))
    priced = np.concatenate((floors, ceilings))
    on_floor = np.arange(len(priced)) < len(floors)

    rows = Compressed(np.zeros(m + 1, np.int64), np.empty(entries, np.int32), np.empty(entries))
    select(transpose, entries)(matrix, rows)
    rows = with_slacks(rows, n)
    rows.value[entries:] = 1.0
    lines = (priced - n) % (n + m)
    lengths = rows.start[lines + 1] - rows.start[lines]
    start = np.concatenate(([0], lengths.cumsum()))
    taken = np.arange(start[-1]) + np.repeat(rows.start[lines] - start[:-1], lengths)

    dual = Program(
        Compressed(start, rows.indices[taken], rows.value[taken]),
        base[priced] - np.where(on_floor, lower[priced], upper[priced]),
        np.concatenate(
            (np.where(on_floor & ~fixed[priced], 0.0, -np.inf), np.where(has_lower[:n], -np.inf, cost))
        ),
        np.concatenate(
            (np.where(on_floor, np.inf, 0.0), np.where((has_upper & ~has_lower | fixed)[:n], np.inf, cost))
        ),
    )
    sides = np.concatenate((~on_floor, ~has_lower[:n])).astype(np.int64)
    return Dual(dual, float((cost * base[:n]).sum()), np.concatenate((priced, np.arange(n))), sides)
