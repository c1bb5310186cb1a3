"""A program with a basis: the arrays of the iterations, and the calls that keep them consistent."""

import numpy as np

from nag_e04.guarded.presolve import Point, Program
from nag_e04.guarded.simplex import basis
from nag_e04.guarded.simplex.factors import allocate_factors
from nag_e04.guarded.simplex.problem import Start
from nag_e04.guarded.simplex.state import NONBASIC, Basics, Control, Rows, Variables, allocate_vectors
from nag_e04.jit import IntVector, Vector, select
from nag_e04.jit.marks import Function
from nag_e04.sqopt.lu.elimination import Thresholds
from nag_e04.sqopt.lu.factorize import allocate_scratch
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.vectors import Compressed

_THRESHOLDS = Thresholds(multiplier=10.0, singleton_multiplier=1e6, singularity=1e-11, density=0.3)
_CAUTIOUS = _THRESHOLDS._replace(multiplier=2.0, singleton_multiplier=1e3)
_SAMPLE = 2000


def with_slacks(matrix: Compressed, m: int) -> Compressed:
    """(A, -I), and then an empty column, which fills the places of a basis that is too small."""
    n, entries = len(matrix.start) - 1, matrix.start[-1]
    start = np.arange(entries - n, entries + m + 2)
    start[:n], start[-1] = matrix.start[:n], entries + m
    indices, value = np.empty(entries + m, np.int32), np.empty(entries + m)
    indices[:entries], indices[entries:] = matrix.indices[:entries], np.arange(m)
    value[:entries], value[entries:] = matrix.value[:entries], -1.0
    return Compressed(start, indices, value)


class Tableau:
    """Everything that the dual method, the primal method and the crossover share."""

    def __init__(self, program: Program, control: Control) -> None:
        self.program, self.control = program, control
        self.n, size = len(program.cost), len(program.lower)
        self.m = m = size - self.n
        self.matrix = with_slacks(program.matrix, m)
        entries, self.slots = len(self.matrix.value), m + min(100 + m // 8, 5000)
        self.size = entries + size
        by_variable, by_slot = np.zeros((6, size)), np.zeros((4, self.slots))
        self.v = Variables._make((*by_variable, np.empty(size, np.int64)))
        self.basics = Basics(np.empty(self.slots, np.int64), *by_slot)
        self.vectors = allocate_vectors(self.slots, size)
        self.y, self._chosen = np.empty(m), np.empty(m, np.int64)
        self._rows = Rows(
            np.zeros(m + 1, np.int64), np.empty(m, np.int64), np.empty(entries, np.int32), np.empty(entries)
        )
        self._rows_arranged = False
        self._dearest = np.inf
        self.ray: Vector | None = None
        """What proves the program infeasible or unbounded."""
        self.thresholds = _THRESHOLDS
        self._make_room(min(5 * entries, 50 * m) + 16 * m + 2000)
        self.restore_costs()
        self.v.lower[:], self.v.upper[:] = program.lower, program.upper

    def _make_room(self, capacity: int) -> None:
        self._scratch = allocate_scratch(self.m, capacity)
        self.lu = allocate_factors(self.slots, self._scratch.done)

    def compiled(self, function: Function, sweeps: float = 1.0) -> Function:
        """An entry, for a job of about so many passes over the matrix."""
        return select(function, sweeps * self.size)

    def load(self, start: Start | None) -> None:
        """Take up a basis, or that of the slacks, and factorize it."""
        v = self.v
        if start is None:
            chosen = np.arange(self.n, self.n + self.m)
        else:
            chosen = np.flatnonzero(start.states == int(State.BASIC))[: self.m]
            at_upper = start.states == int(State.UPPER)
            if start.x is not None:
                at_upper |= start.x - v.lower > v.upper - start.x
            v.side[:] = np.where(at_upper, -1.0, 1.0)
        self.choose(chosen)
        self.compiled(basis.place_nonbasics)(v)

    def choose(self, chosen: IntVector) -> None:
        """Make these variables basic, as far as they are independent."""
        count = self.lu.sizes.slots = len(chosen)
        self.v.slot.fill(NONBASIC)
        self.v.slot[chosen] = np.arange(count)
        self.basics.variable[:count], self.basics.value[:count] = chosen, self.v.x[chosen]
        self.basics.weight[:count] = 1.0
        self.factorize()
        self._rows_arranged = False

    def factorize(self) -> int:
        """Fresh factors. Returns how many slacks had to replace dependent columns."""
        missing = basis.OUT_OF_ROOM
        while missing == basis.OUT_OF_ROOM:
            if self.lu.sizes.cramped:
                slots = self.lu.sizes.slots
                self._make_room(2 * len(self._scratch.block))
                self.lu.sizes.slots = slots
            missing = self.compiled(basis.factorize, 5)(
                self.matrix, self.v, self.basics, self.lu, self._scratch, self.thresholds, self._chosen,
                self.control,
            )  # fmt: skip
            self.lu.sizes.cramped = missing == basis.OUT_OF_ROOM
        self._rows_arranged &= missing == 0
        return missing

    def be_cautious(self) -> None:
        """From now on, choose pivots for stability more than for sparsity."""
        self.thresholds = _CAUTIOUS

    @property
    def rows(self) -> Rows:
        """The matrix by rows, arranged for the current basis and bounds."""
        if not self._rows_arranged:
            run = self.compiled(basis.arrange_rows)
            self.control.priced_entries = run(self.matrix, self.v, self._rows, self._dearest)
            self._rows_arranged = True
        return self._rows

    def price_only(self, count: int) -> None:
        """Keep only about so many variables, those with the least reduced costs, in the pivot rows."""
        v, share = self.v, count / len(self.v.x)
        sample = np.arange(_SAMPLE) * 1_000_003 % len(v.x)
        sizes = np.where(
            (v.slot[sample] == NONBASIC) & (v.lower[sample] < v.upper[sample]), v.d[sample], np.inf
        )
        self._dearest = float(np.sort(np.abs(sizes))[int(share * _SAMPLE) + 1])
        self._rows_arranged = False

    def price_all(self) -> None:
        """Undo `price_only`."""
        if self.is_partly_priced:
            self._dearest, self._rows_arranged = np.inf, False

    @property
    def is_partly_priced(self) -> bool:
        """Whether the pivot rows leave variables out."""
        return self._dearest < np.inf

    def restore_costs(self) -> None:
        """Undo all perturbations and shifts of the costs."""
        self.v.cost[: self.n], self.v.cost[self.n :] = self.program.cost, 0.0

    def set_bounds(self, lower: Vector, upper: Vector) -> None:
        """Change the bounds. The nonbasic variables move with them."""
        self.v.lower[:], self.v.upper[:] = lower, upper
        self.compiled(basis.place_nonbasics)(self.v)
        self._rows_arranged = False

    def refresh_values(self, passes: int = 1) -> float:
        """Compute the basic values. Returns the largest violation of a bound."""
        run = self.compiled(basis.refresh_values, passes)
        return run(self.matrix, self.v, self.basics, self.lu, self.vectors.change, passes)

    def refresh_costs(self, passes: int = 1) -> tuple[float, float]:
        """Compute y and d. Returns the largest dual violation, and the largest that no flip would mend."""
        run = self.compiled(basis.refresh_costs, passes)
        return run(self.matrix, self.v, self.basics, self.lu, self.vectors.change, self.y, passes)

    def values(self) -> Vector:
        """A copy of x, with the basic values as the iterations have updated them."""
        return np.where(self.v.slot == NONBASIC, self.v.x, self.basics.value[self.v.slot])

    def point(self) -> Point:
        """A copy of the basic solution."""
        v = self.v
        states = np.where(v.slot == NONBASIC, v.side < 0.0, int(State.BASIC))
        return Point(self.values(), v.d + 0.0, states)

    def row_weights(self) -> Vector:
        """The dual ray at which the dual method stopped."""
        weights = np.empty(self.m)
        weights[self.lu.row_of_slot] = self.control.sign * self.vectors.rho.value[: self.m]
        return weights

    def edge(self) -> Vector:
        """The change in all variables for a unit rise of the one that last entered or tried to."""
        column, direction = self.vectors.column, np.zeros(len(self.v.x))
        slots = column.indices[: column.fill.count]
        variables = self.basics.variable[slots]
        direction[np.where(variables == NONBASIC, self.control.leaving, variables)] = -column.value[slots]
        direction[self.control.entering] = 1.0
        return direction
