"""Strategy Classical, Auto and Guarded in E04NCF."""

from dataclasses import replace

import numpy as np
import pytest

from tests.lssol.problems import BIG, KINDS, bits, check, generate
from tools.dense_call import DenseProblem, call

RESCUE = " Strategy Auto: the classical method ended"
BIG_M = DenseProblem("LP", np.array([[1, -1e12]]), [0, 0, -BIG], [BIG, 1, 0], np.zeros(2), cvec=[-1.0, 0.0])


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    monkeypatch.setenv("NAG_E04_JIT", "always")


@pytest.mark.parametrize("kind", KINDS)
def test_auto_prints_and_returns_the_same_bytes_whenever_classical_is_right(kind, capsys):
    for seed in range(25):
        problem, level = generate(kind, seed), "Print Level = 10"
        classical = call(problem, [level, "Strategy = Classical"])
        listing = capsys.readouterr().out
        check(problem, classical)
        assert bits(call(problem, [level])) == bits(classical)
        assert capsys.readouterr().out == listing


def test_a_failure_is_rescued_in_one_line_after_the_classical_log(capsys):
    assert call(BIG_M, ["Print Level = 10", "Strategy = Classical"]).ifail == 2
    log = capsys.readouterr().out.partition(" \n Exit from")[0]
    answer = call(BIG_M, ["Print Level = 10"], ifail=0)
    before, _, after = capsys.readouterr().out.partition(f" \n{RESCUE} with IFAIL = 2;")
    assert (before, answer.obj, list(answer.istate)) == (log, -1e12, [0, 2, 2])
    assert "Sinf" not in after
    assert "Exit E04NCA - Optimal LP solution." in after


def test_a_doubtful_success_gives_way_to_a_better_point_with_its_own_factor(capsys):
    hessian = np.array([[23e12, -10], [-10, 19e-12]])
    problem = DenseProblem(
        "QP1", np.array([[3e6, -1e-6]]), [-2e-6, -BIG, -8], [BIG, 0, -2], np.zeros(2), hessian
    )
    answer = call(problem, ["Print Level = 1", "Hessian = Yes"])
    assert (answer.ifail, answer.obj) == (0, pytest.approx(5.029851))
    assert f"{RESCUE} at a doubtful point" in capsys.readouterr().out
    np.testing.assert_allclose(answer.a.T @ answer.a, hessian[np.ix_(answer.kx - 1, answer.kx - 1)])


def test_only_a_limit_that_the_user_set_is_obeyed():
    n = 8  # Klee and Minty's cube, in units that lead the classical method round all of its corners
    units, skew = 0.25 ** np.arange(n), 0.4 * np.eye(n, k=-1)
    c, bounds = (
        np.r_[np.eye(n) - skew, np.eye(n) + skew] * units,
        ([-BIG] * n + [0] * n + [-BIG] * n, [BIG] * 2 * n + [1] * n),
    )
    problem = DenseProblem("LP", c, *bounds, np.zeros(n), cvec=-np.eye(n)[-1] * units)
    assert call(problem, ["Strategy = Classical"]).ifail == 4
    assert call(problem, ["Iteration Limit = 120"]).ifail == 4
    assert (call(problem).ifail, call(problem).obj) == (0, pytest.approx(-1))


def test_the_option_outranks_the_environment(monkeypatch):
    monkeypatch.setenv("NAG_E04_STRATEGY", "classical")
    assert [call(BIG_M, option).ifail for option in ([], ["Strategy Auto"], ["Strategy Guarded"])] == [
        2,
        0,
        0,
    ]


@pytest.mark.parametrize("strategy", ["Auto", "Guarded"])
def test_a_hessian_may_be_indefinite_by_rounding_but_no_more(strategy):
    factor = np.random.default_rng(0).normal(size=(3, 8))
    hessian = factor.T @ factor
    problem = DenseProblem(
        "QP2", np.empty((0, 8)), -np.ones(8), np.ones(8), np.zeros(8), hessian, cvec=np.ones(8)
    )
    rounded, option = replace(problem, a=hessian.astype(np.float32)), [f"Strategy = {strategy}"]
    assert call(rounded, ["Strategy = Classical"]).ifail == 7
    assert call(rounded, option).obj == pytest.approx(call(problem).obj, rel=1e-5)
    assert call(replace(problem, a=hessian - 1e-4 * np.eye(8)), option).ifail == 7


def test_the_guarded_method_obeys_the_options(nearest, capsys):
    guarded, free = ["Strategy = Guarded"], (np.full(2, -BIG), np.full(2, BIG))
    assert call(nearest, [*guarded, "Print Level = 5"]).obj == pytest.approx(1.5)
    assert "   1.500000E+00" in capsys.readouterr().out
    assert call(nearest, [*guarded, "Iteration Limit = 0"]).ifail == 4
    fit = DenseProblem("LS1", np.empty((0, 2)), *free, np.zeros(2), np.diag([1, 1e-5]), np.ones(2))
    assert call(fit, guarded).x[1] == pytest.approx(1e5)
    assert call(fit, [*guarded, "Rank Tolerance = 1E-4"]).x[1] == 0
    assert call(fit, [*guarded, "Infinite Step Size = 1E4"]).ifail == 2
    apart = DenseProblem("FP", np.array([[10.0, 0]]), [0, 0, 30], [1, 1, BIG], np.zeros(2))
    assert (call(apart, guarded).ifail, call(apart, guarded).obj) == (3, pytest.approx(2))
    assert call(apart, [*guarded, "Feasibility Tolerance = 25"]).ifail == 0
