"""Running E04MFF and E04NFF as their Strategy option asks."""

import math
from typing import Any

import numpy as np

from nag_e04.guarded import nonconvex
from nag_e04.guarded.dense import door, rescue
from nag_e04.guarded.dense import program as dense
from nag_e04.guarded.dense.attempt import Start
from nag_e04.guarded.dense.root import find_root
from nag_e04.guarded.verdict import Finding, proof_of_unboundedness
from nag_e04.jit import Vector, select
from nag_e04.listing.qpopt import Listing
from nag_e04.lssol import state
from nag_e04.lssol.records import Iteration
from nag_e04.options.qpopt import Parameters
from nag_e04.options.strategy import Strategy
from nag_e04.qpopt import driver
from nag_e04.qpopt.driver import Answer, Program, Storage
from nag_e04.qpopt.state import Exit


def solve(
    program: Program, storage: Storage, x: Vector, parameters: Parameters, listing: Listing | None
) -> Answer:
    """Solve from x, and from the states in `storage` if the start is warm."""
    controls, log = parameters.controls, listing.log() if listing else None
    start = Start(x, storage.states.copy() if controls.warm else None)
    if parameters.strategy == Strategy.GUARDED:

        def show(record: Iteration) -> None:
            if log:
                log(driver.Iteration(record._replace(rank=0), record.infeasibilities == 0, math.nan, 1.0))

        outcome = nonconvex.solve(
            _posed(program), start, _settings(parameters), lambda _: show if log else None
        )
        return _as_answer(outcome, program, storage, parameters)
    answer = driver.solve(program, storage, x, controls, parameters.rules, log)
    if parameters.strategy == Strategy.CLASSICAL or _was_asked_for(answer, parameters):
        return answer
    if (better := _second_opinion(_posed(program), start, answer, parameters)) is None:
        return answer
    if listing:
        listing.rescued(answer.exit)
    return _as_answer(better, program, storage, parameters)


def _was_asked_for(answer: Answer, parameters: Parameters) -> bool:
    """Whether a limit or a loose tolerance that the user set has ended the run."""
    phase = "feasibility_limit" if answer.states.min() < state.State.FREE else "optimality_limit"
    options = {Exit.UNBOUNDED: "infinite_step", Exit.ITERATION_LIMIT: phase, Exit.TOO_FREE: "most_freedom"}
    options[Exit.OPTIMAL] = options[Exit.WEAK] = "optimality_tolerance"
    return options.get(answer.exit) in parameters.chosen


def _second_opinion(
    program: dense.Program, start: Start, answer: Answer, parameters: Parameters
) -> door.Outcome | None:
    """The guarded outcome, if the classical one is a failure or doubtful and that should replace it."""
    settings, n = _settings(parameters), len(start.x)
    x, curved = answer.values[:n], program.form == state.Form.HESSIAN
    if answer.exit <= Exit.WEAK:
        sound = rescue.is_sound(program, x, answer.multipliers, n * (answer.exit == Exit.OPTIMAL), settings)
        if sound and (answer.exit == Exit.OPTIMAL or not curved):
            return None
        if curved and find_root(program) is None:
            start = Start(
                x.copy(), answer.states.copy()
            )  # of several local minima, keep to this one's valley
        elif sound:
            return None
    elif answer.exit == Exit.UNBOUNDED and curved:
        # Another path might end at a local minimum, so a true ray must stand.
        units, linear = program.scales().columns, program.linear if len(program.linear) else np.zeros(n)
        ray = proof_of_unboundedness(*program[:3], program.matrix, linear, x, answer.direction, units)
        if ray is not None and program.judge(x, dense.NOTHING, units, settings.accuracy) == Finding.SOUND:
            return None
    outcome = nonconvex.solve(program, start, settings)
    return (
        outcome if rescue.overrules(outcome, state.Exit(answer.exit), x, program, start, settings) else None
    )


def _posed(program: Program) -> dense.Program:
    """The program as the guarded methods take it."""
    linear, n = dense.Program(*program[:4]), program.a.shape[1]
    if program.hessian is None or len(h := program.hessian.matrix) == 0:
        return linear
    if program.hessian.factored:
        return linear._replace(form=state.Form.MATRIX, matrix=np.triu(h), observations=np.zeros(len(h)))
    whole = np.empty((n, n)).T
    select(dense.copy_symmetric, n * n)(h, whole)
    return linear._replace(form=state.Form.HESSIAN, matrix=whole)


def _settings(parameters: Parameters) -> door.Settings:
    """The guarded methods keep the limits that the user has set, and are generous with the others."""
    limit, chosen = door.generous_limit(parameters.size), parameters.chosen
    loose: dict[str, Any] = {"feasibility_limit": limit, "optimality_limit": limit, "infinite_step": math.inf}
    controls = parameters.controls._replace(**{name: loose[name] for name in loose.keys() - chosen})
    return door.Settings(controls, parameters.rules.feasibility_tolerance, "feasibility_tolerance" in chosen)


def _as_answer(outcome: door.Outcome, program: Program, storage: Storage, parameters: Parameters) -> Answer:
    """An infeasible problem goes on to the least sum of infeasibilities, if that is wanted."""
    values, violated = outcome.values, outcome.states < state.State.FREE
    excess = np.maximum(program.lower - values, values - program.upper)[violated]
    status = Exit.ITERATION_LIMIT if outcome.exit == state.Exit.CYCLING else Exit(outcome.exit)
    freedom = program.a.shape[1] - np.count_nonzero(outcome.states > state.State.FREE)
    if (
        status <= Exit.WEAK
        and "most_freedom" in parameters.chosen
        and freedom > parameters.rules.most_freedom
    ):
        status = Exit.TOO_FREE
    if status == Exit.INFEASIBLE and parameters.controls.least_infeasibility:
        storage.states[:], x = outcome.states, values[: program.a.shape[1]]
        controls = parameters.controls._replace(warm=True, feasible_point=True)
        least = driver.solve(program, storage, x, controls, parameters.rules)
        if least.exit == status:
            return least._replace(iterations=outcome.iterations + least.iterations)
    objective = float(excess.sum()) if len(excess) else outcome.objective
    return Answer(status, objective, outcome.iterations, values, outcome.states, outcome.multipliers)
