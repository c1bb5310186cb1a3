"""Everything one solve owns, and the operations that keep the point and the factors consistent."""

import math

import numpy as np

from nag_e04.jit import IntVector, Vector, select
from nag_e04.sqopt.basis.equations import (
    compute_basics,
    compute_reduced_costs,
    hold_at_values,
    return_to_bounds,
    row_residual,
)
from nag_e04.sqopt.basis.state import Basis, Controls, Direction, Model, Progress, Vectors
from nag_e04.sqopt.events import Note, Remark, Watch
from nag_e04.sqopt.lu.elimination import UNPIVOTED, Thresholds
from nag_e04.sqopt.lu.factorize import OUT_OF_ROOM, allocate_scratch, factorize
from nag_e04.sqopt.lu.storage import allocate_factors
from nag_e04.sqopt.prepare.standard_form import Units, hessian_columns, scaled_model
from nag_e04.sqopt.problem import Exit, Parameters, Problem, State
from nag_e04.sqopt.report.factors import describe_factors
from nag_e04.sqopt.vectors import sparse_vector

_SHORTEST_SEGMENT = 10
"""Partial pricing never cuts the variables into pieces smaller than this."""
_REPAIR_ATTEMPTS = 15
_MOST_REPAIRS = 500
_TIGHTEST_MULTIPLIER = 1.1
_GOOD_RESIDUAL = 1e-10
"""Of Ax - s, relative to the largest variable."""


class Stop(Exception):
    """Ends the solve from wherever that proves necessary."""

    def __init__(self, reason: Exit) -> None:
        super().__init__(reason.name)
        self.reason = reason


class Workspace:
    """The scaled model, the iterate and the factors of its basis."""

    def __init__(
        self, problem: Problem, parameters: Parameters, watch: Watch | None, original: Model, units: Units
    ) -> None:
        self.problem, self.parameters, self.watch = problem, parameters, watch
        self.original, self.units = original, units
        self.n = n = len(problem.matrix.start) - 1
        self.m = m = len(original.cost) - n
        self.size = len(original.matrix.value) + n + m
        """Roughly the number of steps in one pass over the problem."""

        self.model = scaled_model(original, n, self.units)
        self.lower, self.upper = self.model.lower.copy(), self.model.upper.copy()
        """The bounds that are meant. Those of `model` may be relaxed for a while."""
        self.objective_offset = 0.0

        self.basis = Basis(np.zeros(n + m), np.zeros(n + m, np.uint8), np.empty(m, np.int64))
        self.former_superbasics = np.zeros(0, np.int64)
        self.vectors = Vectors(sparse_vector(m), sparse_vector(m), sparse_vector(m))
        self.direction = Direction(np.empty(n + m + 1, np.int64), np.empty(n + m + 1))
        self.controls = _controls(parameters, n, m)
        self.progress = Progress(price_threshold=math.inf, tolerance=0.5 * self.controls.feasibility)

        multiplier = parameters.lu_factor_tolerance
        self.thresholds = Thresholds(
            float(multiplier),
            float(multiplier),
            float(parameters.lu_singularity_tolerance),
            float(parameters.lu_density_tolerance),
        )
        self.factorizations = self.enlargements = self.repairs = 0
        self.factorized_at = self.settled_at = 0
        self._allocate_factors(self.size + 10 * m + 1000)

    def _allocate_factors(self, capacity: int) -> None:
        most_updates = max(1, min(self.parameters.factorization_frequency, 2 * self.m + 100))
        self.lu = allocate_factors(self.m, capacity, most_updates)
        self.scratch = allocate_scratch(self.m, capacity)

    @property
    def phase_1_tolerance(self) -> float:
        """The violation beyond which phase 1 counts a variable as infeasible."""
        return self.progress.tolerance

    def remark(self, note: Note, *values: float) -> None:
        """Tell the observer, if there is one."""
        if self.watch:
            self.watch.observer(Remark(self.progress.itn, note, values))

    def violations(self, tolerance: float) -> Vector:
        """How far each variable is above its bounds, or minus how far below; 0 within the tolerance."""
        x = self.basis.x
        beyond = x - np.minimum(np.maximum(x, self.model.lower), self.model.upper)
        return np.where(np.abs(beyond) > tolerance, beyond, 0.0)

    def reduced_costs(self, gradient: Vector) -> tuple[Vector, float]:
        """d = g - (A, -I)'pi, where B'pi = g_B; and the size of pi."""
        reduced, pi = np.empty(self.n + self.m), sparse_vector(self.m)
        run = select(compute_reduced_costs, 2 * self.size)
        return reduced, float(run(self.model.matrix, self.basis, self.lu, gradient, pi, reduced))

    def hold(self, variables: IntVector) -> None:
        """Make variables nonbasic at their values, moved inside their bounds."""
        select(hold_at_values, len(variables))(variables, self.model.lower, self.model.upper, *self.basis[:2])

    def new_basis(self) -> None:
        """Take the basis from the states."""
        self.basis.basic[:] = np.flatnonzero(self.basis.state == np.uint8(State.BASIC))
        self.refactorize()

    def refactorize(self) -> None:
        """Factorize B and recompute the basic variables, with safer pivots if the first try is inaccurate."""
        while True:  # the threshold soon reaches its tightest value
            self._factorize_and_repair()
            error = select(compute_basics, 2 * self.size)(
                self.model.matrix, self.basis, self.lu, self.vectors.row
            )
            self.factorized_at, self.progress.stale = self.progress.itn, True
            if error <= _GOOD_RESIDUAL:
                return
            if not self.tighten_pivoting():
                raise Stop(Exit.ILL_CONDITIONED)

    def tighten_pivoting(self) -> bool:
        """Ask for smaller multipliers in L from now on. False if they can get no smaller."""
        if self.thresholds.singleton_multiplier <= _TIGHTEST_MULTIPLIER:
            return False
        multiplier = math.sqrt(min(self.thresholds.multiplier, 1e4))
        self.thresholds = self.thresholds._replace(multiplier=multiplier, singleton_multiplier=multiplier)
        return True

    def _factorize_and_repair(self) -> None:
        """Slacks replace the columns that prove dependent."""
        basic, state = self.basis.basic, self.basis.state
        for _ in range(_REPAIR_ATTEMPTS):
            dependent = self._factorize()
            if dependent == 0:
                if self.watch and self.watch.factorizations:
                    counts = self.progress.itn, self.factorizations, self.enlargements
                    order = hessian_columns(self.problem)
                    self.watch.observer(
                        describe_factors(self.model.matrix, basic, self.scratch.done, order, *counts)
                    )
                return
            self.repairs += 1
            if self.repairs > _MOST_REPAIRS:
                break
            columns = np.flatnonzero(self.scratch.done.row_of < 0)
            self.hold(basic[columns])
            basic[columns] = self.n + np.flatnonzero(self.scratch.done.column_of == UNPIVOTED)
            state[basic[columns]] = State.BASIC
            self.remark(Note.BASIS_REPAIRED, dependent)
        raise Stop(Exit.SINGULAR_BASIS)

    def _factorize(self) -> int:
        self.factorizations += 1
        while True:  # the factors have at most m^2 entries
            run = select(factorize, 10 * self.size)
            dependent = run(self.model.matrix, self.basis.basic, self.lu, self.scratch, self.thresholds)
            if dependent != OUT_OF_ROOM:
                return int(dependent)
            self.enlargements += 1
            self._allocate_factors(5 * len(self.scratch.block) // 2)

    def check_residual(self) -> None:
        """Refactorize if the updates have let Ax - s drift from zero."""
        error = select(row_residual, self.size)(self.model.matrix, self.basis.x, self.vectors.row)
        if not error <= _GOOD_RESIDUAL:
            self.remark(Note.LARGE_RESIDUAL, float(error))
            self.refactorize()

    def restore_bounds(self) -> None:
        """Undo any relaxation of the bounds."""
        self.model.lower[:], self.model.upper[:] = self.lower, self.upper

    def settle(self) -> None:
        """Put the nonbasic variables exactly on their bounds, and start the working tolerance again."""
        moved = select(return_to_bounds, self.n + self.m)(self.model.lower, self.model.upper, *self.basis[:2])
        if moved > 0:
            self.remark(Note.BOUNDS_RESET, int(moved))
        self.progress.tolerance = 0.5 * self.controls.feasibility
        self.refactorize()
        self.settled_at = self.progress.itn


def _controls(parameters: Parameters, n: int, m: int) -> Controls:
    return Controls(
        feasibility=parameters.feasibility_tolerance,
        optimality=parameters.optimality_tolerance,
        pivot=parameters.pivot_tolerance,
        rank=parameters.rank_tolerance,
        infinite_step=parameters.infinite_step,
        expansion=0.5 / max(parameters.expand_frequency, 1),
        update_growth=parameters.lu_update_tolerance,
        segments=max(1, min(parameters.partial_price, (n + m) // _SHORTEST_SEGMENT)),
        iteration_limit=min(parameters.iteration_limit, 2**62),
        superbasics_limit=min(parameters.superbasics_limit, n),
    )
