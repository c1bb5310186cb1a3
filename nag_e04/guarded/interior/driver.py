"""The interior-point method from start to finish: iterate, polish, and iterate further if that fails."""

import functools
import itertools

import numpy as np

from nag_e04.guarded.convexity import ROUNDING, is_indefinite
from nag_e04.guarded.interior.iteration import Halt
from nag_e04.guarded.interior.kkt import MOST_REFINEMENTS, NO_HESSIAN, Columns, Model, System, assemble
from nag_e04.guarded.interior.polish import Demands, polish
from nag_e04.guarded.interior.probes import is_definite_with
from nag_e04.guarded.interior.run import Run
from nag_e04.guarded.interior.state import Face, classify
from nag_e04.guarded.ldl.ordering import Symmetric
from nag_e04.guarded.ldl.structure import allocate
from nag_e04.guarded.ldl.tree import make_plan
from nag_e04.guarded.program import Controls, Outcome, Point, Program
from nag_e04.jit import IntVector, Vector, select
from nag_e04.sqopt import Exit, State

_FIRST_POLISH, _FURTHER, _LAST_POLISH = 1e-6, 0.02, 1e-15
"""The error at which the polish is first tried, and the share of it at which it is tried again."""
_FOR_A_CROSSOVER = 1e-9
_WORTH_POLISHING = 1e-4
_GUESSES, _WARM_GUESSES = 3, 8
_DIVERGED = 1e8
"""A warm start this large is more likely the remains of a failure than a solution."""
_USUAL_ITERATIONS = 25
_SECONDS_BETWEEN_PAUSES = 0.05
_FREE = int(State.SUPERBASIC)


class Interior:
    """The method, set up for one scaled program."""

    def __init__(self, program: Program) -> None:
        self._program, size = program, len(program.lower)
        self._size = size + len(program.matrix.data) + len(program.hessian.data if program.hessian else ())
        self._kind = np.empty(size, np.int64)
        self._sides, idle = select(classify, size)(*program[2:4], len(program.cost), self._kind)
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
        curvature, hessian = np.zeros(size), NO_HESSIAN if h is None else Columns(*h[:3])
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
        return System._make((factors, *np.zeros((7, size)), np.empty(2 * MOST_REFINEMENTS * size)))

    def is_convex(self) -> bool:
        """The test of `guarded.convexity`, which a factorization settles unless H is on the borderline."""
        hessian, test = self._program.hessian, select(is_definite_with, self._work)
        if hessian is None or test(self._model, self._system, ROUNDING):
            return True
        longest = int(np.diff(hessian.indptr).max())  # it bounds the eigenvalues, if the diagonal is 1
        movable = self._kind[: len(self._program.cost)] != 0
        nearly = test(self._model, self._system, longest * ROUNDING)
        return nearly and not is_indefinite(hessian, 1.0, movable)

    def solve(self, controls: Controls) -> Outcome:
        """OPTIMAL or WEAK; a limit; INACCURATE near an optimum; ILL_CONDITIONED far from one.

        An LP is not polished, since a crossover follows. So it ends INACCURATE at best.
        """
        run = Run(self._program, self._model, self._system, self._kind, self._sides)
        progress, stride = run.progress, 1 + int(_SECONDS_BETWEEN_PAUSES * _USUAL_ITERATIONS / self.seconds)
        progress.correctors = min(int(0.5 * self._factorizing / self._solving), 4)
        tolerance = _FOR_A_CROSSOVER if self._program.hessian is None else _FIRST_POLISH
        for guesses in itertools.count(_GUESSES, _GUESSES):
            halt = run.advance(tolerance, controls, _USUAL_ITERATIONS * self._work, stride)
            if halt == Halt.PAUSED:
                spent = progress.iterations >= controls.iteration_limit
                verdict = Exit.ITERATION_LIMIT if spent else Exit.TIME_LIMIT
                break
            verdict = Exit.INACCURATE if progress.error <= _WORTH_POLISHING else Exit.ILL_CONDITIONED
            if self._program.hessian is None:
                break
            if verdict == Exit.INACCURATE:
                verdict, point, _ = self._polish(run.at.u, run.at.states.copy(), controls, guesses)
                if verdict <= Exit.WEAK:
                    return Outcome(verdict, point, progress.iterations)
            tolerance = _FURTHER * progress.error
            if halt == Halt.STALLED or tolerance < _LAST_POLISH:
                break
        return Outcome(verdict, run.point(), progress.iterations)

    def resume(self, start: Point, controls: Controls) -> Outcome:
        """The polish alone, from a similar program's solution. Each change of guess is an iteration."""
        (_, cost, lower, upper, _), states = self._program, np.minimum(start.states, _FREE)
        bounds = np.where(states == int(State.UPPER), upper, lower)
        states[~np.isfinite(bounds) | ((states == int(State.LOWER)) & (start.x > bounds))] = _FREE
        states[lower == upper] = State.LOWER
        centre = np.concatenate((start.x[: len(cost)], -start.multipliers[len(cost) :]))
        guesses = min(_WARM_GUESSES, controls.iteration_limit + 1) if abs(centre).max() < _DIVERGED else 0
        found = self._polish(centre, states, controls, guesses)
        return Outcome(*found) if found[0] <= Exit.WEAK else Outcome(Exit.INACCURATE, start, 0)

    def _polish(
        self, centre: Vector, states: IntVector, controls: Controls, guesses: int
    ) -> tuple[Exit, Point, int]:
        face = Face(states, *np.empty((5, len(states))))
        demands = Demands(controls.feasibility, controls.optimality)
        verdict = select(polish, self._work)(self._model, self._system, centre, face, demands, guesses)
        return Exit(verdict), Point(face.value, face.multipliers, states), demands.revisions
