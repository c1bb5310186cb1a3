import dataclasses

import numpy as np
import pytest
from scipy import sparse

from nag_e04 import SparseProblem, solve, solve_ls, solve_qp
from nag_e04.guarded.sparse import door
from tools import qp_families
from tools.sparse_problems import optimality_errors

INTERIOR = {"Method": "Interior"}


@pytest.fixture
def alone(monkeypatch):
    """No other method may come to the rescue."""
    monkeypatch.delattr(door, "by_active_set")
    monkeypatch.delattr(door, "by_simplex")


def assert_exactly_complementary(problem, result):
    lower, upper = np.r_[problem.lb, problem.row_lb], np.r_[problem.ub, problem.row_ub]
    values, states, multipliers = np.r_[result.x, result.row_values], result.states, result.multipliers
    assert result.success and max(optimality_errors(problem, result)) < 1e-8
    assert ((lower <= values) & (values <= upper)).all()
    assert (values == lower)[states == 1].all() and (values == upper)[states == 2].all()
    assert (multipliers[states == 1] >= 0).all() and (multipliers[states == 2] <= 0).all()
    assert not multipliers[states == 0].any()


@pytest.mark.parametrize("family", qp_families.FAMILIES)
def test_each_family_ends_on_exact_bounds_and_restarts_there(family, alone):
    problem = family(400, 1)
    result = solve(problem)
    assert_exactly_complementary(problem, result)
    assert 0 < result.nit < 30
    again = solve(problem, warm_start=result)
    assert (again.nit, again.fun) == (0, pytest.approx(result.fun))


def test_agreement_with_the_active_set_method():
    problem = qp_families.portfolio(60, 0)
    ours, theirs = solve(problem), solve(problem, options={"Method": "Active Set"})
    assert np.r_[ours.x, ours.multipliers] == pytest.approx(np.r_[theirs.x, theirs.multipliers], abs=1e-8)
    assert ours.states.tolist() == theirs.states.tolist()


@pytest.mark.parametrize("change", [1e-4, 3.0])
def test_a_warm_start_after_a_change(change, alone):
    problem = qp_families.obstacle(400, 0)
    changed = dataclasses.replace(problem, c=problem.c * (1 + change))
    warm, cold = solve(changed, warm_start=solve(problem)), solve(changed)
    assert warm.x == pytest.approx(cold.x, abs=1e-9)
    assert warm.nit <= (1 if change < 1 else cold.nit)


def test_a_warm_start_does_not_hide_that_a_problem_has_become_unbounded():
    root = np.array([[1.0, 2.0, -1.0], [2.0, 1.0, 1.0]])
    level = SparseProblem(root.T @ [1, 1], H=root.T @ root)
    earlier = solve(level)
    assert earlier.status == "weak"
    for tilt in np.eye(3):
        assert solve(dataclasses.replace(level, c=level.c + tilt), warm_start=earlier).status == "unbounded"


@pytest.mark.parametrize("huge", [1e9, 1e17])
def test_huge_idle_bounds_change_nothing(huge, alone):
    problem = qp_families.isotonic(300, 0)
    capped = solve(dataclasses.replace(problem, lb=-huge, ub=huge, row_ub=huge))
    assert capped.x == pytest.approx(solve(problem).x, abs=1e-9)


@pytest.mark.parametrize(("rows", "status"), [(600, "optimal"), (100, "weak")])
def test_an_exact_fit_has_no_multipliers(rows, status, alone):
    random = np.random.default_rng(0)
    design = sparse.random_array((rows, 510), density=0.01, rng=random) + sparse.eye_array(rows, 510)
    observed = design @ (random.random(510) * (random.random(510) < 0.5))
    result = solve_ls(design, observed, lb=0)
    assert (result.status, result.fun) == (status, pytest.approx(0, abs=1e-20))


def test_nearly_dependent_rows(alone):
    """Convex regression. The condition number of its active rows is near a million."""
    n = 1000
    wanted = np.sqrt(np.linspace(0, 1, n)) + 0.1 * np.sin(np.arange(n))
    bends = sparse.diags_array([1.0, -2.0, 1.0], offsets=[0, 1, 2], shape=(n - 2, n))
    problem = SparseProblem(-wanted, bends, row_lb=0, H=sparse.eye_array(n))
    assert_exactly_complementary(problem, solve(problem))


@pytest.mark.parametrize("rounded", [np.float32, lambda v: np.vectorize(lambda a: float(f"{a:.7e}"))(v)])
def test_a_rounded_covariance_is_convex(rounded, alone):
    random = np.random.default_rng(0)
    exact = np.cov(0.02 * random.normal(size=(40, 10)) + 0.03 * random.normal(size=10))
    found = [
        solve(SparseProblem(np.zeros(40), np.ones((1, 40)), 1, 1, 0, H=v)) for v in (exact, rounded(exact))
    ]
    assert found[1].success and found[1].fun == pytest.approx(found[0].fun, rel=1e-5)


def test_one_slightly_negative_eigenvalue_among_many_is_found():
    line = sparse.diags_array([-1.0, 1.999, -1.0], offsets=[-1, 0, 1], shape=(2000, 2000))
    assert solve_qp(line, np.ones(2000), lb=-1, ub=1).status == "indefinite"


def test_a_large_infeasible_problem_names_its_rows():
    problem = qp_families.isotonic(400, 0)
    lower, upper = np.full(400, -np.inf), np.full(400, np.inf)
    lower[100], upper[103] = 1.0, 0.5
    result = solve(dataclasses.replace(problem, lb=lower, ub=upper))
    assert result.status == "infeasible"
    assert "r100, r101 and r102, and the bounds of x100 and x103" in result.message


def test_an_lp_ends_at_a_vertex():
    """Every point of a face is optimal, and the iterates tend to its middle."""
    supply = np.vstack([np.kron(np.eye(4), np.ones(4)), np.kron(np.ones(4), np.eye(4))])
    result = solve(SparseProblem(np.ones(16), supply, 1, 1, lb=0), options=INTERIOR)
    assert result.status == "weak" and sorted(result.x) == pytest.approx([0] * 12 + [1] * 4)


def test_its_iterations_are_listed_and_traced(capsys):
    problem = dataclasses.replace(qp_families.flow(40, 0), constant=7)
    silent, result = solve(problem), solve(problem, options=INTERIOR, trace=True, verbose=True)
    assert [step.iteration for step in result.trace] == list(range(silent.nit + 1))
    assert result.trace[-1].objective == pytest.approx(result.fun, rel=1e-5)
    assert result.x.tolist() == silent.x.tolist()
    assert f"Exit from QP problem after {result.nit:5d} iterations" in capsys.readouterr().out
