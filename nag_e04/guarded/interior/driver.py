"""The interior-point method from start to finish: iterate, polish, and iterate further if that fails."""

import functools
import itertools
import time

import numpy as np

from nag_e04.guarded.convexity import ROUNDING, is_indefinite
from nag_e04.guarded.interior.iteration import Halt, iterate
from nag_e04.guarded.interior.kkt import MOST_REFINEMENTS, Columns, Model, System, assemble
from nag_e04.guarded.interior.polish import Demands, Face, guess_states, polish
from nag_e04.guarded.interior.probes import has_level_move, is_definite_with
from nag_e04.guarded.interior.state import Iterate, Progress, Sides, classify
from nag_e04.guarded.ldl.ordering import Symmetric
from nag_e04.guarded.ldl.structure import allocate
from nag_e04.guarded.ldl.tree import make_plan
from nag_e04.guarded.program import Outcome, Point, Program
from nag_e04.jit import IntVector, Vector, select
from nag_e04.sqopt import Exit, Iteration, Parameters, Snapshot, State, Watch

_NO_HESSIAN = Columns(np.empty(0), np.empty(0, np.int64), np.zeros(1, np.int64))
_FIRST_POLISH, _FURTHER, _LAST_POLISH = 1e-6, 0.02, 1e-15
"""The error at which the polish is first tried, and the share of it at which it is tried again."""
_FIRST_POLISH_OF_AN_LP = 1e-9
"""Without curvature a wrong guess has no solution, so it teaches the polish little."""
_WORTH_POLISHING = 1e-4
_GUESSES, _WARM_GUESSES = 3, 8
_USUAL_ITERATIONS = 25
_SECONDS_BETWEEN_PAUSES = 0.05
_FREE = int(State.SUPERBASIC)


class Interior:
    """The method, set up for one scaled program."""

    def __init__(self, program: Program) -> None:
        self._program, size = program, len(program.lower)
        self._size = size + len(program.matrix.data) + len(program.hessian.data if program.hessian else ())
        self._kind = np.empty(size, np.int64)
        self._sides, idle = select(classify, size)(
            program.lower, program.upper, len(program.cost), self._kind
        )
        whole = self._assemble(self._kind)
        self._pattern = whole[0]
        if idle:
            whole = self._assemble(np.ones(size, np.int64))
        self._model = Model(*whole, program.cost, program.lower, program.upper)
        self._plan = plan = make_plan(self._pattern)
        self._entries, products = (plan.entries, plan.products) if plan else (np.inf, np.inf)
        self._work = 20 * self._size + 10 * self._entries + products
        self._solving = 1.2e-8 * size + 8e-10 * (self._size + self._entries)
        self._factorizing = 7e-11 * products + 2.5e-9 * self._entries

    def _assemble(self, wanted: IntVector) -> tuple[Symmetric, Vector]:
        a, h, size = self._program.matrix, self._program.hessian, len(wanted)
        room = 2 * (self._size - size)
        matrix = Symmetric(np.zeros(size + 1, np.int64), np.empty(room, np.int32), np.empty(room))
        curvature, hessian = np.zeros(size), _NO_HESSIAN if h is None else Columns(*h[:3])
        select(assemble, room)(Columns(*a[:3]), hessian, wanted, matrix, curvature)
        entries = matrix.start[size]
        return Symmetric(matrix.start, matrix.indices[:entries], matrix.value[:entries]), curvature

    def fits(self) -> bool:
        """Whether there is room for the factors."""
        try:
            return self._plan is not None and self._system is not None
        except MemoryError:
            return False

    @property
    def seconds(self) -> float:
        """About how long a solve will take. It comes from counts, so choices by it are repeatable."""
        return _USUAL_ITERATIONS * (self._factorizing + 4 * self._solving)

    @functools.cached_property
    def _system(self) -> System:
        assert self._plan is not None
        size, factors = len(self._kind), allocate(self._pattern, self._plan)
        return System(factors, *np.zeros((7, size)), np.empty(2 * MOST_REFINEMENTS * size))

    def is_convex(self) -> bool:
        """The test of `guarded.convexity`, which a factorization settles unless H is on the borderline."""
        hessian, test = self._program.hessian, select(is_definite_with, self._work)
        if hessian is None or test(self._model, self._system, ROUNDING):
            return True
        longest = int(np.diff(hessian.indptr).max())  # it bounds the eigenvalues, if the diagonal is 1
        movable = self._kind[: len(self._program.cost)] != 0
        return test(self._model, self._system, longest * ROUNDING) and not is_indefinite(
            hessian, 1.0, movable
        )

    def solve(self, parameters: Parameters, watch: Watch | None = None) -> Outcome:
        """OPTIMAL or WEAK; a limit; INACCURATE if no polish works; ILL_CONDITIONED far from an optimum."""
        size, model = len(self._kind), self._model
        at = Iterate(self._kind, *np.zeros((5, size)))
        sides = Sides(np.empty(self._sides, np.int64), *np.zeros((11, self._sides)))
        progress = Progress(correctors=min(int(0.5 * self._factorizing / self._solving), 4))
        face = Face(np.empty(size, np.int64), *np.empty((5, size)))
        guess = select(guess_states, size)
        tolerance = _FIRST_POLISH_OF_AN_LP if self._program.hessian is None else _FIRST_POLISH
        for guesses in itertools.count(_GUESSES, _GUESSES):
            halt = self._iterate(at, sides, progress, tolerance, parameters, watch)
            guess(at, sides, model, face.states)
            if halt != Halt.PAUSED and progress.error <= _WORTH_POLISHING:
                if (verdict := self._polish(at.u, face, _demands(parameters), guesses)) is not None:
                    return Outcome(
                        verdict, Point(face.value, face.multipliers, face.states), progress.iterations
                    )
            tolerance = _FURTHER * progress.error
            if halt != Halt.CONVERGED or tolerance < _LAST_POLISH:
                break
        if halt != Halt.PAUSED:
            verdict = Exit.INACCURATE if progress.error <= _WORTH_POLISHING else Exit.ILL_CONDITIONED
        else:
            verdict = (
                Exit.TIME_LIMIT if progress.iterations < parameters.iteration_limit else Exit.ITERATION_LIMIT
            )
        return Outcome(verdict, self._point(at, sides), progress.iterations)

    def resume(self, start: Point, parameters: Parameters, watch: Watch | None = None) -> Outcome:
        """The polish alone, from a similar program's solution. Each change of guess is an iteration."""
        n, size, program = len(self._program.cost), len(self._kind), self._program
        states = np.minimum(start.states, _FREE)
        bounds = np.where(states == int(State.UPPER), program.upper, program.lower)
        states[~np.isfinite(bounds) | ((states == int(State.LOWER)) & (start.x > bounds))] = _FREE
        states[program.lower == program.upper] = State.LOWER
        face, demands = Face(states, *np.empty((5, size))), _demands(parameters)
        centre = np.concatenate((start.x[:n], -start.multipliers[n:]))
        verdict = self._polish(centre, face, demands, min(_WARM_GUESSES, parameters.iteration_limit + 1))
        if verdict is None:
            return Outcome(Exit.INACCURATE, start, 0)
        return Outcome(verdict, Point(face.value, face.multipliers, states), demands.revisions)

    def _iterate(
        self, at: Iterate, sides: Sides, progress: Progress, tolerance: float, parameters: Parameters,
        watch: Watch | None,
    ) -> Halt:  # fmt: skip
        """Go on until the iterations halt by themselves, or are PAUSED at a limit."""
        run, limit = select(iterate, _USUAL_ITERATIONS * self._work), parameters.iteration_limit
        stride = 1 if watch else 1 + int(_SECONDS_BETWEEN_PAUSES * _USUAL_ITERATIONS / self.seconds)
        while True:
            opening, late = progress.rho == 0.0, time.monotonic() >= parameters.deadline
            most = 0 if late or (watch and opening) else min(stride, limit - progress.iterations)
            before, count = at.value.copy() if watch else at.value, progress.iterations
            halt = Halt(run(self._model, self._system, at, sides, progress, tolerance, most))
            if watch and (opening or progress.iterations > count):
                self._report(watch, at, sides, progress, None if opening else before)
            if halt != Halt.PAUSED or late or progress.iterations >= limit:
                return halt

    def _polish(self, centre: Vector, face: Face, demands: Demands, guesses: int) -> Exit | None:
        if not select(polish, self._work)(self._model, self._system, centre, face, demands, guesses):
            return None
        quadratic = self._program.hessian is not None
        weak = quadratic and select(has_level_move, self._work)(self._model, self._system, face)
        return Exit.WEAK if weak else Exit.OPTIMAL

    def _point(self, at: Iterate, sides: Sides) -> Point:
        """The iterate as it stands, with its guess of the bounds that hold."""
        program, n, states = self._program, len(self._program.cost), np.empty(len(at.u), np.int64)
        select(guess_states, len(states))(at, sides, self._model, states)
        with np.errstate(all="ignore"):
            x = np.nan_to_num(at.u[:n], posinf=0.0, neginf=0.0).clip(program.lower[:n], program.upper[:n])
            y = np.nan_to_num(-at.u[n:], posinf=0.0, neginf=0.0)
            gradient = program.cost if program.hessian is None else program.cost + program.hessian.times(x)
            reduced = gradient - program.matrix.transpose_times(y)
            return Point(np.concatenate((x, program.matrix.times(x))), np.concatenate((reduced, y)), states)

    def _report(
        self, watch: Watch, at: Iterate, sides: Sides, progress: Progress, before: Vector | None
    ) -> None:
        itn, step = progress.iterations, 0.0 if before is None else progress.step
        if watch.every and itn % watch.every:
            return
        beyond, snapshot = np.maximum(self._program.lower - at.value, at.value - self._program.upper), None
        beyond = beyond[beyond > 1e-7 * progress.primal_size]
        if watch.snapshots:
            direction = (at.value - before) / step if step and before is not None else np.zeros(len(at.value))
            _, multipliers, states = self._point(at, sides)
            snapshot = Snapshot(at.value.copy(), states, direction, multipliers)
        watch.observer(
            Iteration(
                itn=itn, phase=2, opening=before is None, step=step, ninf=len(beyond),
                sinf=float(beyond.sum()), objective=progress.objective, norm_rg=progress.dual_residual,
                segment=1, reduced_cost=0.0, entering=-1, leaving_superbasic=-1, leaving_basic=-1, pivot=0.0,
                len_l=int(self._entries), len_u=0, compressions=0, superbasics=0, cond_hz=0.0,
                snapshot=snapshot,
            )
        )  # fmt: skip


def _demands(parameters: Parameters) -> Demands:
    return Demands(parameters.feasibility_tolerance, parameters.optimality_tolerance)
