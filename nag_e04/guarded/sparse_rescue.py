"""The guarded method of E04NKF and E04NQF: the active-set method, and then those of `solve`."""

import numpy as np

from nag_e04 import sqopt
from nag_e04.guarded import active_set
from nag_e04.guarded.convexity import is_indefinite
from nag_e04.guarded.sparse_evidence import SUCCESSES, Evidence
from nag_e04.sqopt import Exit, Result, State

_CLAIMS = (*SUCCESSES, Exit.UNBOUNDED, Exit.INFEASIBLE)
_BREAKDOWNS = (Exit.ILL_CONDITIONED, Exit.SINGULAR_BASIS, Exit.INACCURATE)
_FINER = 1e-4


def is_confirmed(evidence: Evidence, parameters: sqopt.Parameters, doubtful: Result) -> bool:
    """Whether going on from a doubtful optimum reaches a sound one that is not clearly better.

    That takes a few iterations, and usually spares a second solve from the start.
    """
    finer = parameters._replace(optimality_tolerance=_FINER * parameters.optimality_tolerance)
    onward = active_set.solve(evidence.problem, finer, sqopt.Start(True, doubtful.states, doubtful.x))
    return onward.exit in SUCCESSES and evidence.is_sound(onward) and not evidence.overturns(onward, doubtful)


def solve_and_judge(
    evidence: Evidence, parameters: sqopt.Parameters, start: sqopt.Start, watch: sqopt.Watch | None
) -> Result:
    """The judge has accepted the verdict: any, or with elastic bounds only an optimum."""
    found = active_set.solve(evidence.problem, parameters, start, watch)
    if found.exit not in _CLAIMS + _BREAKDOWNS or evidence.is_proved_infeasible(found):
        return found
    hessian, movable = evidence.hessian, (evidence.lower < evidence.upper)[: evidence.n]
    if hessian is not None and not np.isfinite(hessian.data).all():
        return found._replace(exit=Exit.NOT_FINITE)
    if hessian is not None and is_indefinite(hessian, float(parameters.goal), movable):
        return found._replace(exit=Exit.INDEFINITE)
    if found.exit in SUCCESSES and evidence.is_sound(found):
        return found
    elastic = evidence.problem.elastic
    if elastic is not None and elastic.any():  # the other methods know nothing of that problem
        return found._replace(exit=Exit.INACCURATE) if found.exit in SUCCESSES else found
    second = _by_other_methods(evidence, _after(found, parameters))
    if second.exit in _CLAIMS:
        return second._replace(iterations=found.iterations + second.iterations)
    return found._replace(exit=Exit.INACCURATE) if found.exit in _CLAIMS else found


def _by_other_methods(evidence: Evidence, parameters: sqopt.Parameters) -> Result:
    """They take H as a matrix. An interior-point method leaves no basis, so one is then found."""
    from nag_e04.guarded.sparse.legacy import solve_problem

    matrix = evidence.hessian and sqopt.SparseMatrix(*evidence.hessian[2::-1])
    problem = evidence.problem._replace(hessian=matrix, lower=evidence.lower, upper=evidence.upper)
    found = solve_problem(problem, parameters)
    if found.exit in SUCCESSES and np.count_nonzero(found.states == State.BASIC) != len(found.x) - evidence.n:
        near = sqopt.Start(True, found.states, found.x)
        polished = active_set.solve(problem, _after(found, parameters), near)
        if polished.exit in SUCCESSES and evidence.is_sound(polished):
            return polished._replace(iterations=found.iterations + polished.iterations)
    return found


def _after(attempt: Result, parameters: sqopt.Parameters) -> sqopt.Parameters:
    return parameters._replace(iteration_limit=parameters.iteration_limit - attempt.iterations)
