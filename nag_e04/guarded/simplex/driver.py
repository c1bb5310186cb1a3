"""The whole solve: presolve, the simplex method or its rival, and a last look at the original program."""

import contextlib
from collections.abc import Callable

from nag_e04.guarded import presolve
from nag_e04.guarded.presolve import Program, Reduction
from nag_e04.guarded.simplex.crossover import cross_over
from nag_e04.guarded.simplex.dualize import ROW_SHARE, dual_of, is_tall
from nag_e04.guarded.simplex.monitor import Monitor, Stop
from nag_e04.guarded.simplex.phases import Phases
from nag_e04.guarded.simplex.primal import has_level_edge
from nag_e04.guarded.simplex.problem import Method, Outcome, Rival, Settings, Solution, Start
from nag_e04.guarded.simplex.race import Overtaken, Race
from nag_e04.guarded.simplex.tableau import Tableau
from nag_e04.jit import IntVector
from nag_e04.sqopt.events import Watch

_SMALL = 1000
"""With fewer entries and variables than this, the presolve costs more than it saves."""

_SetUp = Callable[[Program], Rival]


def solve(
    program: Program,
    settings: Settings = Settings(),  # noqa: B008
    start: Start | None = None,
    watch: Watch | None = None,
    rival: Callable[[Program], Rival] | None = None,
) -> Solution:
    """Solve a linear program. `rival` sets up an interior-point method, which runs if it seems faster.

    A warm start, or an observer that follows each step, gets neither the presolve nor the rival.
    """
    monitor = Monitor(settings, watch)
    if start is not None or (monitor.follows_steps and settings.method != Method.INTERIOR):
        rival = None
    large = len(program.matrix.value) + len(program.lower) >= _SMALL
    if start is None and large and settings.presolve and not monitor.follows_steps:
        start = _by_the_dual(program, monitor, rival) if is_tall(program) else None
        if start is None and (reduction := presolve.reduce(program)) is not None:
            start = Start(_by_reduction(reduction, monitor, rival)[0])
        monitor.constant, monitor.sign = 0.0, 1.0
    t, outcome = _optimize(program, monitor, start, rival if start is None else None)
    weak = outcome == Outcome.OPTIMAL and t.compiled(has_level_edge, 5)(
        t.matrix, t.v, t.basics, t.lu, t.vectors.column, t.control
    )
    return Solution(outcome, *t.point(), t.control.iterations, t.ray, bool(weak))


def _by_reduction(reduction: Reduction, monitor: Monitor, rival: _SetUp | None) -> tuple[IntVector, Outcome]:
    """The states that the smaller program's last basis stands for."""
    monitor.constant += monitor.sign * reduction.constant
    tableau, outcome = _optimize(reduction.program, monitor, None, rival)
    return reduction.restore(tableau.point()).states, outcome


def _by_the_dual(program: Program, monitor: Monitor, rival: _SetUp | None) -> Start | None:
    """A basis from the dual program, if that presolves to a few rows and has an optimum."""
    dual, size = dual_of(program), len(program.lower)
    reduction = presolve.reduce(dual.program)
    if reduction is None or _rows(reduction.program) > ROW_SHARE * _rows(program):
        return None
    monitor.constant, monitor.sign = dual.constant, -1.0
    states, outcome = _by_reduction(reduction, monitor, rival)
    monitor.constant, monitor.sign = 0.0, 1.0
    return None if outcome in (Outcome.INFEASIBLE, Outcome.UNBOUNDED) else Start(dual.states(states, size))


def _rows(program: Program) -> int:
    return len(program.lower) - len(program.cost)


def _optimize(
    program: Program, monitor: Monitor, start: Start | None, rival: _SetUp | None
) -> tuple[Tableau, Outcome]:
    tableau = Tableau(program, monitor.control)
    tableau.load(start)
    try:
        # The points of a first phase would mean nothing in a trace.
        outcome = _iterate(tableau, monitor, start is None and not monitor.follows_steps, rival)
    except Stop as stop:
        outcome = stop.outcome
    if outcome != Outcome.OPTIMAL:
        tableau.refresh_values()
        tableau.refresh_costs()
    return tableau, outcome


def _iterate(tableau: Tableau, monitor: Monitor, cold: bool, rival: _SetUp | None) -> Outcome:
    method = monitor.settings.method
    if rival is None or method == Method.SIMPLEX or tableau.m == 0:
        return Phases(tableau, monitor).optimize(cold)
    race = Race(tableau, rival)
    if method == Method.AUTO:
        with contextlib.suppress(Overtaken):
            return Phases(tableau, monitor, race).optimize(cold)
    if (found := race.rival.run(*monitor.for_rival())) is None:
        tableau.factorize()
        tableau.set_bounds(tableau.program.lower, tableau.program.upper)
    else:
        monitor.control.iterations += found[2]
        cross_over(tableau, monitor, found[0], found[1])
    return Phases(tableau, monitor).optimize(cold and found is None)
