"""What the simplex iterations work on.

The constraints are M x = 0 with M = (A, -I), so variable n + i is the value of row i. The reduced costs are
d = c - M'y, and those of the rows are the multipliers y.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from nag_e04.guarded.simplex.factors import Packed
from nag_e04.guarded.simplex.triangle import Fill, Sparse
from nag_e04.jit import Int32Vector, IntVector, Record, Vector

NONBASIC = -1


class Pause(IntEnum):
    """Why compiled iterations returned."""

    GO_ON = 0
    DONE = 1
    """No variable is left to choose."""
    NO_LIMIT = 2
    """Nothing stops the step: a dual ray in the dual method, a primal one in the primal."""
    FACTORIZE = 3
    BREAK = 4
    """The iterations or the work allowed are used up."""


class Control(Record):
    """The tolerances, the counts, and the last iteration."""

    feasibility: float
    optimality: float
    iterations: int
    last_iteration: int
    work: int
    """Operations so far, each worth about a nanosecond."""
    last_work: int
    """With `last_iteration`, where compiled iterations pause."""
    factor_work: int
    """What the last factorization cost, with the fresh values that follow it."""
    update_work: float
    """What the solves have cost since, beyond what they would with fresh factors."""
    edge_work: float
    """A running mean of what the steepest-edge weights cost in an iteration."""
    other_work: float
    """The same for the rest of an iteration."""
    row_work: int
    """What the pivot rows have cost since the variables to be priced were chosen."""
    last_row_work: int
    devex: bool
    priced_entries: int
    row_entries: int
    """The length of the pivot row."""
    flips: int
    stalled: int
    """Degenerate primal steps in a row."""
    widening: float
    """The relative amount by which the primal method moves bounds when it stalls."""
    cursor: int
    """How many of the waiting variables the crossover has pushed."""
    entering: int
    leaving: int
    step: float
    """The change in the entering variable; at a dual ray, the violation that could not be removed."""
    pivot: float
    reduced_cost: float
    sign: float
    """Which way the ray points."""


class Variables(NamedTuple):
    """The n + m variables, with costs and bounds that the iterations may shift."""

    x: Vector
    """The values of the basic ones are current only after `refresh`."""
    d: Vector
    side: Vector
    """1 for a nonbasic variable on its lower bound, -1 on its upper; otherwise 0."""
    cost: Vector
    lower: Vector
    upper: Vector
    slot: IntVector


class Basics(NamedTuple):
    """The basic variables by slot. An empty slot has no bounds."""

    variable: IntVector
    value: Vector
    lower: Vector
    upper: Vector
    weight: Vector
    """The squared length of each row of the inverse of B."""


class Rows(NamedTuple):
    """The columns of M that are priced, by rows. Row i fills start[i]:end[i], and has room for them all."""

    start: IntVector
    end: IntVector
    indices: Int32Vector
    value: Vector


class Vectors(NamedTuple):
    """The vectors of one iteration, which exchanges the variable in slot p for variable q."""

    rho: Sparse
    """Row p of the inverse of B."""
    column: Sparse
    """B^-1 m_q."""
    tau: Sparse
    """B^-1 rho, for the weights."""
    change: Sparse
    """Any other solve."""
    row: Packed
    """rho'M, for the variables that are priced."""
    sums: Vector
    """Scratch over the variables. Zero between uses."""


def allocate_vectors(slots: int, variables: int) -> Vectors:
    """Zero vectors."""
    values, indices = np.zeros((4, slots + 1)), np.empty((4, slots + 1), np.int32)
    return Vectors(
        Sparse(values[0], indices[0], Fill()),
        Sparse(values[1], indices[1], Fill()),
        Sparse(values[2], indices[2], Fill()),
        Sparse(values[3], indices[3], Fill()),
        Packed(np.empty(variables + 1, np.int32), np.empty(variables + 1)),
        np.zeros(variables),
    )
