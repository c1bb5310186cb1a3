"""The Python side of the reduced-gradient iterations: room for R, and the caller's products with H."""

import itertools

import numpy as np

from nag_e04.jit import IntVector, Vector, select
from nag_e04.machine import EPS
from nag_e04.sqopt.curvature import SQUARED_ERROR, Quadratic, Search, Stage
from nag_e04.sqopt.events import Note, Remark
from nag_e04.sqopt.methods import Simplex
from nag_e04.sqopt.model import Outcome, gain
from nag_e04.sqopt.problem import Exit, HessianProduct, SparseMatrix, State
from nag_e04.sqopt.reduced_gradient import quadratic_iterations
from nag_e04.sqopt.reporting import hessian_columns
from nag_e04.sqopt.standard_form import scaled_hessian
from nag_e04.sqopt.superbasics import Shape, Superbasics
from nag_e04.sqopt.vectors import Compressed, irregular, multiply
from nag_e04.sqopt.workspace import Stop, Workspace

_STEPS_BETWEEN_RETURNS = 400_000_000
_NEWCOMERS = 500
"""The most variables made superbasic unasked. If they do not stay so, each costs a sweep of R to remove."""


class ReducedGradient(Simplex):
    """The inertia-controlling reduced-gradient method."""

    def __init__(self, work: Workspace) -> None:
        super().__init__(work)
        hessian, total = work.problem.hessian, work.n + work.m
        matrix = Compressed(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0))
        if isinstance(hessian, SparseMatrix):
            matrix = scaled_hessian(hessian, work.units)
        self.search = Search()
        columns = hessian_columns(work.problem)
        self.quadratic = Quadratic(
            matrix, np.zeros(columns), np.zeros(total), work.model.cost.copy(), self.search
        )
        self._free = _superbasics(min(columns + 1, 50), Shape())
        self._repairs = work.repairs
        self._gauge_hessian()

    def _gauge_hessian(self) -> None:
        """Learn the size of H from an irregular vector. The first directions may be in its null space."""
        v, product = self.quadratic.argument, self.quadratic.product
        v[:] = irregular(len(v)) - 0.5
        self.multiply(v, product)
        self.search.products += 1
        self.search.hessian_norm = float(np.abs(product).max() / np.abs(v).max())

    @property
    def gradient(self) -> Vector:
        return self.quadratic.gradient

    @property
    def diagonal(self) -> Vector:
        return self._free.rt.diagonal()[: self._free.shape.count]

    def begin(self) -> None:
        """Variables between their bounds become superbasic, as far as the limit and the rank allow."""
        super().begin()
        work, search, shape = self.work, self.search, self._free.shape
        between = work.basis.state == np.uint8(State.BETWEEN)
        former = work.former_superbasics[between[work.former_superbasics]]
        between[former] = False
        chosen = np.concatenate((former, np.flatnonzero(between)[:_NEWCOMERS]))
        work.basis.state[chosen[: work.controls.superbasics_limit]] = State.SUPERBASIC
        shape.count, shape.changes, shape.singular = 0, 0, False
        search.stage, search.cursor, search.newton_steps = Stage.RESTART, 0, 0
        self._repairs = work.repairs

    def advance(self, iterations: int) -> int:
        work, search, shape = self.work, self.search, self._free.shape
        if self._repairs != work.repairs:  # Z is no longer the matrix that R was made for
            self.begin()
        if work.progress.stale:
            work.progress.stale, search.stage = False, Stage.RESTART
            if shape.singular:  # an iteration stopped short of its step: take its variable back
                shape.singular, shape.count = False, shape.count - 1
                work.hold(self._free.variable[shape.count : shape.count + 1])
        while True:  # each pass moves on by at least one stage
            cost = work.size + len(self.quadratic.hessian.value) + len(self._free.variable) ** 2
            outcome = select(
                quadratic_iterations, cost * (iterations if len(self.quadratic.hessian.start) > 1 else 1)
            )(
                work.model,
                self.quadratic,
                work.basis,
                work.lu,
                work.vectors,
                work.direction,
                self._free,
                work.controls,
                work.progress,
                1 + _STEPS_BETWEEN_RETURNS // cost,
            )
            self._remark_on_diagonals()
            if outcome == Outcome.PRODUCT:
                self.multiply(self.quadratic.argument, self.quadratic.product)
            elif outcome == Outcome.ENLARGE:
                self._enlarge()
            elif outcome == Outcome.UNBOUNDED and self._curvature_is_real():
                search.trusted = True
            elif outcome != Outcome.CONTINUE:
                return outcome

    def _remark_on_diagonals(self) -> None:
        work, search = self.work, self.search
        if search.left_out and search.cursor < 0:
            search.left_out = False
            work.remark(Note.SINGULAR_HESSIAN, search.rank, max(search.square, 0.0), search.least_square)
        if search.negative_at:
            if work.watch and not search.probing:
                values = search.square, search.least_square
                work.watch.observer(Remark(search.negative_at, Note.INDEFINITE_HESSIAN, values))
            search.negative_at = 0

    def multiply(self, v: Vector, product: Vector) -> None:
        """product[:len(v)] = H v, in the solver's units."""
        hessian, units = self.work.problem.hessian, self.work.units
        if isinstance(hessian, HessianProduct):
            scales, hx = units.scales[: len(v)], np.zeros(len(v))
            hessian.multiply(v * scales, hx)
            with np.errstate(all="ignore"):
                product[: len(v)] = units.objective * scales * hx
        else:
            select(multiply, len(self.quadratic.hessian.value))(self.quadratic.hessian, v, product[: len(v)])

    def gradient_noise(self) -> float:
        x = self.work.basis.x[: len(self.quadratic.argument)]
        return 10 * EPS * self.search.hessian_norm * float(np.abs(x).max())

    def final_product(self) -> Vector:
        """H x at the current point, padded with zeros."""
        self.search.products += 1
        self.multiply(self.work.basis.x[: len(self.quadratic.argument)], self.quadratic.product)
        return self.quadratic.product

    def _enlarge(self) -> None:
        old, size = self._free, len(self._free.variable)
        self._free = _superbasics(min(max(2 * size, size + 1), self.work.n + 1), old.shape)
        self._free.variable[:size], self._free.reduced_gradient[:size] = old.variable, old.reduced_gradient
        self._free.rt[:size, :size] = old.rt

    def _curvature_is_real(self) -> bool:
        """Whether the curvature of an unbounded direction p seems tiny only because H is badly scaled.

        Mixing up the signs of p spoils any cancellation in p'Hp, and so shows the size of its terms.
        """
        p, search, work = self.quadratic.argument, self.search, self.work
        rates = work.direction.rate[: work.progress.moving]
        if not search.flat or search.curvature <= SQUARED_ERROR * search.hessian_norm * (rates * rates).sum():
            return False
        size, product, places = 0.0, np.zeros(len(p)), np.cumsum(p != 0.0)
        for period in (1, 2, 3):
            mixed = np.where(places // period % 2 == 0, p, -p)
            self.multiply(mixed, product)
            size = max(size, float((mixed * product).sum()))
        return search.curvature > 1e4 * work.controls.rank * size

    def has_level_move(self, candidates: IntVector) -> bool:
        """Here the move must also have no curvature, with the superbasics free to follow."""
        states = self.work.basis.state[candidates].tolist()
        moves = itertools.product(zip(candidates.tolist(), states, strict=True), (1.0, -1.0))
        return any(self._probe(q, sign) for (q, state), sign in moves if gain(state, -sign) > 0.0)

    def _probe(self, q: int, sign: float) -> bool:
        """Run an iteration on q as far as its ratio test, and take q back."""
        work, search, shape = self.work, self.search, self._free.shape
        state, count = work.basis.state[q], shape.count
        search.probing, search.level, search.candidate, search.stage = True, False, q, Stage.RELEASE
        work.progress.reduced_cost = -sign
        outcome = self.advance(1)
        work.basis.state[q], shape.count, shape.singular = state, count, False
        if outcome in (Outcome.INDEFINITE, Outcome.NOT_FINITE):
            raise Stop(Exit[Outcome(outcome).name])
        return search.level


def _superbasics(capacity: int, shape: Shape) -> Superbasics:
    rt = np.zeros((capacity, capacity), order="F")
    return Superbasics(np.zeros(capacity, np.int64), rt, np.zeros(capacity), np.zeros(capacity), shape)
