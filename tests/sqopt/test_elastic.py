"""Elastic mode, against the same problem written with explicit penalty variables."""

import numpy as np
import pytest

from nag_e04.sqopt import Exit, Goal
from tests.sqopt.problems import SOLVED, Dense, dense, random_problem


def with_penalties(data, elastic, weight):
    """Every bound becomes a row, which two columns of cost `weight` may relax."""
    n, total = len(data.c), len(data.lower)
    a = np.hstack((np.vstack((np.eye(n), data.a)), np.eye(total), -np.eye(total)))
    room = np.where(np.concatenate((elastic & 1, elastic & 2)), np.inf, 0.0)
    lower = np.concatenate((np.full(n, -np.inf), np.zeros(2 * total), data.lower))
    upper = np.concatenate((np.full(n, np.inf), room, data.upper))
    return Dense(a, lower, upper, np.concatenate((data.c, np.full(2 * total, weight))), data.h)


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("objective", [0, 1, 2])
def test_the_penalised_objective_is_minimised(solve, parameters, quadratic, objective):
    seen = set()
    for seed in range(50):
        data = random_problem(seed, quadratic, feasible=False, spread=seed % 3 / 2)
        elastic = np.random.default_rng(seed).choice([0, 1, 2, 3, 3, 3], len(data.lower))
        weight = (0.0, 7.0, 1.0)[objective]
        chosen = parameters._replace(elastic_mode=2, elastic_objective=objective, elastic_weight=7.0)
        result = solve(data.problem(elastic=elastic), chosen)
        if objective == 2 and (rigid := solve(data.problem(), parameters)).exit != Exit.INFEASIBLE:
            assert (result.exit, result.objective) == (rigid.exit, rigid.objective)
            continue
        plain = data._replace(c=0 * data.c, h=None) if objective == 2 else data
        expected = solve(with_penalties(plain, elastic, weight).problem(), parameters)
        seen.add(result.exit)
        if expected.exit not in SOLVED:
            assert result.exit == expected.exit
            continue
        assert result.exit == (Exit.ELASTIC_OPTIMAL if result.ninf else Exit.OPTIMAL)
        assert (result.x >= data.lower - 1e-6)[elastic & 1 == 0].all()
        assert (result.x <= data.upper + 1e-6)[elastic & 2 == 0].all()
        value = weight * result.sinf + (0.0 if objective == 2 else result.objective)
        assert value == pytest.approx(expected.objective, rel=1e-6, abs=1e-5)
    assert {Exit.ELASTIC_OPTIMAL, Exit.INFEASIBLE} <= seen


@pytest.mark.parametrize(
    ("mode", "least", "verdict", "x"),
    [
        (0, 3, Exit.INFEASIBLE, None),
        (1, 3, Exit.ELASTIC_OPTIMAL, 0.0),
        (1, 1, Exit.OPTIMAL, 1.0),
        (2, 1, Exit.ELASTIC_OPTIMAL, 0.0),
    ],
)
@pytest.mark.parametrize("goal", [Goal.MINIMIZE, Goal.MAXIMIZE])
def test_when_elastic_mode_begins(solve, parameters, goal, mode, least, verdict, x):
    problem = dense([[1]], [0, least], [2, np.inf], [5 * goal]).problem(elastic=np.array([0, 1]))
    result = solve(problem, parameters._replace(goal=goal, elastic_mode=mode, elastic_weight=4.0))
    assert result.exit == verdict
    if x is not None:
        assert result.x[0] == x
        assert result.multipliers[1] == pytest.approx(goal * (5.0 if x else 4.0))
