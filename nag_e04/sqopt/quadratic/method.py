"""The main loop of the inertia-controlling reduced-gradient method.

It is written in Python, around compiled steps, because an iteration needs up to two products with H, and
those may be the caller's to compute. A variable is released only at a minimiser on the superbasics, so only
the last diagonal of R can be zero.
"""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from nag_e04.jit import IntVector, Vector, select
from nag_e04.sqopt.basis.state import Outcome, begin_iteration, gain
from nag_e04.sqopt.basis.workspace import Stop, Workspace
from nag_e04.sqopt.events import Note, Remark
from nag_e04.sqopt.prepare.standard_form import hessian_columns, scaled_hessian
from nag_e04.sqopt.problem import Exit, HessianProduct, SparseMatrix, State
from nag_e04.sqopt.quadratic.curvature import Quadratic, Search
from nag_e04.sqopt.quadratic.direction import (
    choose_subspace,
    evaluate,
    extend_factor,
    release,
    search_direction,
)
from nag_e04.sqopt.quadratic.step import step_and_exchange, try_direction
from nag_e04.sqopt.quadratic.superbasics import Shape, Superbasics, hold_last
from nag_e04.sqopt.simplex.method import Simplex
from nag_e04.sqopt.vectors import Compressed, multiply

_NEWCOMERS = 500
"""The most variables made superbasic unasked. If they do not stay so, each costs a sweep of R to remove."""


class ReducedGradient(Simplex):
    """Phase 2 of a QP."""

    def __init__(self, work: Workspace) -> None:
        super().__init__(work)
        hessian, columns = work.problem.hessian, hessian_columns(work.problem)
        matrix = Compressed(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0))
        if isinstance(hessian, SparseMatrix):
            matrix = scaled_hessian(hessian, work.units)
        self.search = Search()
        self.quadratic = Quadratic(
            matrix, np.zeros(columns), np.zeros(work.n + work.m), work.model.cost.copy(), self.search
        )
        self.free = _superbasics(min(columns + 1, 50), Shape())
        self._repairs = work.repairs
        self._given = work.model, self.quadratic, work.basis
        """The arguments with which every step begins."""

    def advance(self, iterations: int) -> int:
        work, progress, controls = self.work, self.work.progress, self.work.controls
        while True:  # ends at the latest when `itn` reaches `pause_at`
            self.take_stock()
            if progress.stale:
                self._compute_gradient()
            if self.free.shape.outdated:
                self._factorize_reduced_hessian()

            outcome = self._run(evaluate, work.lu, work.vectors, self.free, controls)
            if outcome == Outcome.CONTINUE:
                minimized = progress.norm_rg <= controls.optimality * progress.pi_norm
                outcome = self._run(choose_subspace, work.vectors, self.free, minimized, controls)
            if outcome != Outcome.CONTINUE:
                return outcome

            if progress.entering >= 0:
                self._add_superbasic(progress.entering)
                self._remark_if_negative()
            self._find_direction()
            outcome = self._run(step_and_exchange, work.lu, work.vectors, work.direction, self.free, controls)
            if outcome != Outcome.CONTINUE:
                return outcome

    def begin(self) -> None:
        """Variables between their bounds become superbasic, as far as the limit and the rank allow."""
        super().begin()
        work, shape = self.work, self.free.shape
        between = work.basis.state == np.uint8(State.BETWEEN)
        former = work.former_superbasics[between[work.former_superbasics]]
        between[former] = False
        chosen = np.concatenate((former, np.flatnonzero(between)[:_NEWCOMERS]))
        work.basis.state[chosen[: work.controls.superbasics_limit]] = State.SUPERBASIC
        shape.count, shape.singular, shape.outdated = 0, False, True
        self._repairs = work.repairs

    def take_stock(self) -> None:
        """Allow for what has happened to the basis since the last iteration."""
        work, shape = self.work, self.free.shape
        if self._repairs != work.repairs:  # Z is no longer the matrix that R was made for
            self.begin()
        if work.progress.stale and shape.singular:  # an iteration stopped short of its step
            shape.singular, shape.count = False, shape.count - 1
            work.hold(self.free.variable[shape.count : shape.count + 1])

    def _compute_gradient(self) -> None:
        """g = c + Hx."""
        self.quadratic.gradient[:] = self.work.model.cost + self.hessian_times_x()
        if not np.isfinite(self.quadratic.gradient).all():
            raise Stop(Exit.NOT_FINITE)
        if size := float(np.abs(self.quadratic.argument).max()):
            found = float(np.abs(self.quadratic.product).max()) / size
            self.search.hessian_norm = max(self.search.hessian_norm, found)
        self.work.progress.stale = False

    def _factorize_reduced_hessian(self) -> None:
        """R'R = Z'HZ, a column at a time. A superbasic that would make R singular is held at its value."""
        shape, left_out = self.free.shape, None
        shape.count, shape.outdated = 0, False
        for q in np.flatnonzero(self.work.basis.state == np.uint8(State.SUPERBASIC)).tolist():
            self._add_superbasic(q)
            if shape.singular:
                hold_last(self.work.basis, self.free)
                left_out = max(self.search.square, 0.0), self.search.least_square
        if left_out:
            self.work.remark(Note.SINGULAR_HESSIAN, shape.count, *left_out)

    def _add_superbasic(self, q: int) -> None:
        """Z gains the column z of variable q, and R a column that takes the product H z."""
        work = self.work
        self.make_room()
        if self._run(release, work.lu, work.vectors, work.direction, q):
            self.multiply(self.quadratic.argument, self.quadratic.product)
        outcome = self._run(extend_factor, work.lu, work.vectors, work.direction, self.free, q, work.controls)
        _require_convexity(outcome)

    def _remark_if_negative(self) -> None:
        if self.search.square < 0.0 and self.work.watch:
            values = self.search.square, self.search.least_square
            self.work.watch.observer(Remark(self.work.progress.itn + 1, Note.INDEFINITE_HESSIAN, values))

    def _find_direction(self) -> None:
        """p, and the product H p."""
        work = self.work
        if self._run(search_direction, work.lu, work.vectors, work.direction, self.free):
            self.multiply(self.quadratic.argument, self.quadratic.product)

    def _run(self, step: Callable[..., Any], *arguments: object) -> int:
        """Call a step. Each takes the model, the quadratic and the basis first, and the progress last."""
        cost = self.work.size + self.free.shape.count**2
        outcome: int = select(step, cost)(*self._given, *arguments, self.work.progress)
        return outcome

    @property
    def gradient(self) -> Vector:
        return self.quadratic.gradient

    @property
    def diagonal(self) -> Vector:
        return self.free.rt.diagonal()[: self.free.shape.count]

    def multiply(self, v: Vector, product: Vector) -> None:
        """product[:len(v)] = H v, in the solver's units."""
        hessian, units = self.work.problem.hessian, self.work.units
        self.search.products += 1
        if isinstance(hessian, HessianProduct):
            scales, hx = units.scales[: len(v)], np.zeros(len(v))
            hessian.multiply(v * scales, hx)
            with np.errstate(all="ignore"):
                product[: len(v)] = units.objective * scales * hx
        else:
            select(multiply, len(self.quadratic.hessian.value))(self.quadratic.hessian, v, product[: len(v)])

    def hessian_times_x(self) -> Vector:
        """H x at the current point, padded with zeros."""
        v = self.quadratic.argument
        v[:] = self.work.basis.x[: len(v)]
        self.multiply(v, self.quadratic.product)
        return self.quadratic.product

    def size_of_terms(self) -> float:
        """An estimate of |H| |x|."""
        return self.search.hessian_norm * float(
            np.abs(self.work.basis.x[: len(self.quadratic.argument)]).max()
        )

    def make_room(self) -> None:
        """See that R can take another column."""
        old, size = self.free, len(self.free.variable)
        if old.shape.count == size:
            self.free = _superbasics(min(2 * size, self.work.n + 1), old.shape)
            self.free.variable[:size], self.free.reduced_gradient[:size] = old.variable, old.reduced_gradient
            self.free.rt[:size, :size] = old.rt

    def has_level_move(self, candidates: IntVector) -> bool:
        """Here the move must also have no curvature, with the superbasics free to follow."""
        states = self.work.basis.state[candidates].tolist()
        moves = itertools.product(zip(candidates.tolist(), states, strict=True), (1.0, -1.0))
        return any(self._is_level(q, sign) for (q, state), sign in moves if gain(state, -sign) > 0.0)

    def _is_level(self, q: int, sign: float) -> bool:
        """Run an iteration on q as far as its ratio test, and take q back."""
        work, shape = self.work, self.free.shape
        state, count = work.basis.state[q], shape.count
        begin_iteration(work.progress, q, -sign)
        self._add_superbasic(q)
        self._find_direction()
        outcome = self._run(try_direction, work.direction, work.controls)
        work.basis.state[q], shape.count, shape.singular = state, count, False
        _require_convexity(outcome)
        return outcome == Outcome.LEVEL


def _require_convexity(outcome: int) -> None:
    if outcome in (Outcome.INDEFINITE, Outcome.NOT_FINITE):
        raise Stop(Exit[Outcome(outcome).name])


def _superbasics(capacity: int, shape: Shape) -> Superbasics:
    rt = np.zeros((capacity, capacity), order="F")
    return Superbasics(np.zeros(capacity, np.int64), rt, np.zeros(capacity), np.zeros(capacity), shape)
