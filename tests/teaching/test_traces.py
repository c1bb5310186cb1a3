"""A trace must be true: every field is checked against the problem's own data."""

import pickle
import re
from itertools import pairwise

import numpy as np
import pytest

import nag_e04
from nag_e04.teaching import trace as tracing
from tests.teaching.problems import METHODS, dense, random_qp, sparse


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", METHODS)
def test_steps_tell_the_truth(method, seed):
    p, q, g, h, *_ = data = random_qp(seed)
    result = METHODS[method](*data)
    trace, held = result.trace, {}
    assert trace.problem.method == method
    assert [step.iteration for step in trace] == list(range(result.nit + 1))
    assert trace[-1].x == pytest.approx(result.x)
    assert trace[-1].multipliers == pytest.approx(result.multipliers, abs=1e-6)
    assert trace[-1].row_values == pytest.approx(result.row_values, abs=1e-6)
    for step in trace:
        for j, state, _ in step.deleted:
            assert held.pop(j) == state
        held |= {j: state for j, state, _ in step.added}
        assert held == {j: step.states[j] for j in step.working_set}
        violations = np.maximum(0, np.r_[g @ step.x - h, -step.x, step.x - 2])
        assert step.infeasibility == pytest.approx(violations.sum(), abs=1e-5)
        if step.infeasibility == 0 or method == "SQP":
            assert step.objective == pytest.approx(step.x @ p @ step.x / 2 + q @ step.x)
    for before, step in pairwise(trace):
        assert step.x == pytest.approx(before.x + step.step * step.direction, abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("solve", [dense, sparse])
def test_a_deletion_is_explained_by_a_multiplier_of_the_wrong_sign(solve, seed):
    p, q, g, h, lb, ub = random_qp(seed)
    trace = solve(p, q, g, np.abs(h) if seed % 2 else h, lb, ub).trace
    deletions = [step.deleted[0] for step in trace if len(step.deleted) == 1]
    assert deletions
    assert all(multiplier < 0 if state == 1 else multiplier > 0 for _, state, multiplier in deletions)


def test_factors_of_the_dense_method():
    p, _, g, *_ = data = random_qp(1)
    trace = dense(*data).trace
    assert any(len(step.t) > 1 for step in trace)
    for step in trace:
        assert step.q.T @ step.q == pytest.approx(np.eye(5))
        assert step.r.T @ step.r == pytest.approx(step.q.T @ p @ step.q)
        nz, active = 5 - len(step.working_set), len(step.t)
        products = g[step.states[5:] > 0] @ step.q
        assert products[:, :nz] == pytest.approx(0)
        rows = sorted(products[:, nz : nz + active].round(9).tolist())
        assert np.array(rows) == pytest.approx(np.array(sorted(step.t.round(9).tolist())))


def test_a_long_trace_keeps_its_scalars_only(monkeypatch, tmp_path):
    whole = dense(*random_qp(0)).trace
    monkeypatch.setattr(tracing, "MOST_NUMBERS", 70)
    short = dense(*random_qp(0)).trace
    assert [len(step.x) for step in short] == [5, 5] + [0] * (len(whole) - 2)
    assert [step.added for step in short] == [step.added for step in whole]
    assert nag_e04.explain(whole).startswith(nag_e04.explain(short))
    assert nag_e04.plot(short, tmp_path / "short.svg").axes[1].lines


@pytest.mark.parametrize("method", METHODS)
def test_the_explanation_names_every_change(method):
    result = pickle.loads(pickle.dumps(METHODS[method](*random_qp(2))))
    paragraphs = re.split(r"\n(?! )", nag_e04.explain(result))
    assert len(paragraphs) == result.nit + 2
    assert f"{result.fun:.7g}" in paragraphs[-1]
    for step, paragraph in zip(result.trace[1:], paragraphs[1:], strict=False):
        assert paragraph.startswith(f"Iteration {step.iteration}. ")
        assert len(re.findall(r"\.(\s|$)", paragraph)) <= 3
        for change in step.added + step.deleted:
            assert result.trace.problem.names[change.constraint] in paragraph


def test_the_constant_and_the_sense_of_a_sparse_problem_reach_the_trace():
    p, *rest = random_qp(3)
    result = sparse(-p, *rest, constant=100.0, maximize=True)
    assert result.trace[-1].objective == pytest.approx(result.fun)
    assert "the objective rises" in " ".join(nag_e04.explain(result).split())


def test_without_a_trace():
    with pytest.raises(ValueError, match="trace=True"):
        nag_e04.explain(nag_e04.solve_lp([1], lb=[0]))
    with pytest.raises(TypeError, match="result must be a Result"):
        nag_e04.plot([1, 2])


def test_a_solve_that_never_began():
    result = nag_e04.minimize(lambda x: np.nan, [1, 2], trace=True)
    assert "before its first iteration" in nag_e04.explain(result)
    with pytest.raises(ValueError, match="nothing to plot"):
        nag_e04.plot(result)
