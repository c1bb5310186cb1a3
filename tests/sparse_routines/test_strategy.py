"""The Strategy option of E04NKF, E04NKA and E04NQF."""

import numpy as np
import pytest

from nag_e04 import Verdict, compare, e04nxf
from nag_e04.guarded import active_set, verdict
from nag_e04.guarded.sparse import judging
from nag_e04.sqopt import Exit
from tests.sparse_routines.calls import BIG, lp, nka, nkf, nqf, problem, qp, session
from tests.sqopt.problems import random_problem

RESCUE = "Strategy Auto: the classical method ended"
each_routine = pytest.mark.parametrize("call", [nkf, nka, nqf])


def run(call, p, capsys, *options):
    """Everything that a caller can see of a solve."""
    result = call(p, "Print File 6" if call is nqf else "Print Level 10", *options)
    return result, capsys.readouterr().out, p.xs.tobytes(), p.clamda.tobytes(), p.istate.tobytes(), p.nstates


def random(seed):
    data = random_problem(seed, seed % 4 > 1, spread=seed % 3 / 2)
    return problem(data.a, data.lower.clip(-BIG), data.upper.clip(None, BIG), data.c, data.h)


@each_routine
def test_auto_is_classical_to_the_byte_and_the_call_when_that_succeeds(call, capsys):
    solved = 0
    for seed in range(30):
        if random(seed).nnz:
            classical, auto = (
                run(call, random(seed), capsys, f"Strategy {name}") for name in ("Classical", "Auto")
            )
            assert classical == auto
            solved += classical[0].ifail in (0, 4 if call is nqf else 1)
    assert solved > 25


def feasible_only_when_scaled():
    return problem([[1e8, 1e8]], [0, 0, 0.1], [1, 1, BIG], [1, 2])


def cheap_but_far():
    """The reduced cost is below the Optimality Tolerance, and the gain is 100."""
    return problem([[1, 1]], [0, 0, -BIG], [1e10, 1, BIG], [-1e-8, 0.5])


def faint_curvature():
    return problem([[1, 1]], [-BIG] * 3, [BIG] * 3, [-1, -1], np.diag([1e9, 1e-7]))


@each_routine
@pytest.mark.parametrize(
    ("make", "ending", "objective"),
    [
        (feasible_only_when_scaled, "at a doubtful point", 1e-9),
        (cheap_but_far, "at a doubtful point", -100.0),
        (faint_curvature, "with IFAIL", -5e6),
    ],
)
def test_a_rescue_adds_one_line_and_the_guarded_result(call, make, ending, objective, capsys):
    classical, auto, guarded = (
        run(call, make(), capsys, "Crash Option 0", f"Strategy {name}")
        for name in ("Classical", "Auto", "Guarded")
    )
    assert classical[0].obj != pytest.approx(objective, rel=1e-6, abs=0)
    for result, *_ in (auto, guarded):
        assert (result.ifail, result.obj) == (0, pytest.approx(objective, rel=1e-6, abs=0))
    assert [each[1].count(RESCUE) for each in (classical, auto, guarded)] == [0, 1, 0]
    log, _, rest = auto[1].partition(f" \n {RESCUE} ")
    assert classical[1].startswith(log) and rest.startswith(ending)
    assert auto[5].count(1) == auto[5].count(2) == (make is faint_curvature)
    comparison = compare(classical[1], auto[1])
    assert (comparison.verdict, len(comparison.rescues)) == (Verdict.DIFFERENT, 1)


def klee_minty(n=7):
    """Pricing by the largest reduced cost visits all 2^n vertices."""
    rows = np.tril(2.0 ** (np.subtract.outer(range(n), range(n)) + 1), -1) + np.eye(n)
    return problem(
        rows, [0] * n + [-BIG] * n, [BIG] * n + [*5.0 ** np.arange(1, n + 1)], -(2.0 ** np.arange(n))[::-1]
    )


@pytest.mark.parametrize("call", [nkf, nka])
def test_the_default_iteration_limit_is_rescued_but_the_users_is_obeyed(call):
    options = "Scale Option 0", "Partial Price 1", "Crash Option 0"
    assert call(klee_minty(), *options, "Strategy Classical").ifail == 4
    rescued = call(klee_minty(), *options, "Strategy Auto")
    assert (rescued.ifail, rescued.obj) == (0, pytest.approx(-(5.0**7)))
    assert call(klee_minty(), *options, "Iteration Limit 75").ifail == 4


@each_routine
@pytest.mark.parametrize(
    "make",
    [
        lambda: problem([[1, 1]], [0, 0, 5], [1, 1, BIG], [1, 1], np.eye(2)),
        lambda: problem([[1, -1]], [0, 0, 0], [BIG, BIG, 1], [-1, -1]),
        lambda: problem([[1, 1]], [0, 0, -BIG], [9, 9, 5], [-1, -1], -np.eye(2)),
    ],
    ids=["infeasible", "unbounded", "indefinite"],
)
def test_a_true_failure_stands_as_the_classical_method_left_it(call, make, capsys):
    classical, auto, guarded = (
        run(call, make(), capsys, f"Strategy {name}") for name in ("Classical", "Auto", "Guarded")
    )
    assert classical[:5] == auto[:5]
    assert classical[0].ifail == guarded[0].ifail > 1


@each_routine
def test_the_guarded_method_does_not_take_a_local_minimum_for_the_minimum(call):
    def make():
        return problem([[1, 1]], [0, 0, -BIG], [9, 9, BIG], [-1, 1], np.diag([1.0, -1.0]))

    assert call(make(), "Strategy Classical").ifail == 0
    assert call(make(), "Strategy Guarded").ifail == (11 if call is nqf else 6)


@each_routine
@pytest.mark.parametrize("make", [lp, qp])
def test_the_guarded_method_takes_a_warm_start(call, make):
    cold = call(p := make(), "Strategy Guarded")
    p.start = "W"
    warm = call(p, "Strategy Guarded", "Iteration Limit 0")
    assert (warm.ifail, warm.obj, (p.istate == 3).sum()) == (0, pytest.approx(cold.obj), p.m)


@each_routine
def test_the_environment_sets_the_default_and_the_option_wins(call, monkeypatch):
    monkeypatch.setenv("NAG_E04_STRATEGY", "classical")
    assert call(cheap_but_far()).obj == 0
    assert call(cheap_but_far(), "Strategy Auto").obj == pytest.approx(-100)
    assert e04nxf("Strategy", *session(), 0) == (1, 0)


@each_routine
@pytest.mark.parametrize("make", [lp, qp])
def test_an_optimum_that_the_judge_refuses_is_no_guarded_success(call, make, monkeypatch):
    monkeypatch.setattr(verdict, "judge", lambda *_: verdict.Finding.NOT_STATIONARY)
    monkeypatch.setattr(judging, "judge_point", verdict.judge)
    monkeypatch.setenv("NAG_E04_JIT", "never")
    assert call(make(), "Strategy Guarded").ifail == (3 if call is nqf else 8)
    assert call(make(), "Strategy Auto").ifail == 0


@each_routine
@pytest.mark.parametrize("make", [lp, qp])
def test_the_methods_of_solve_take_over_from_a_breakdown_and_leave_a_basis(call, make, monkeypatch):
    expected, solve, calls = call(make()).obj, active_set.solve, []

    def breaks_down_once(*given):
        calls.append(found := solve(*given))
        return found._replace(exit=Exit.ILL_CONDITIONED) if len(calls) == 1 else found

    monkeypatch.setattr(active_set, "solve", breaks_down_once)
    result = call(p := make(), "Strategy Guarded")
    assert (result.ifail, result.obj, (p.istate == 3).sum()) == (0, pytest.approx(expected), p.m)
    assert p.xs[p.n :] == pytest.approx(p.matrix @ p.xs[: p.n])


@each_routine
@pytest.mark.parametrize(
    ("make", "nk", "nq"),
    [
        (lambda: problem([[1, 1]], [0, 0, 0], [BIG, 1, BIG], [-1e-8, 1]), 2, 6),
        (lambda: problem([[1e8, 1e8]], [0, 0, 0.1], [0, 0, BIG], [1, 2]), 3, 5),
    ],
)
def test_a_false_optimum_gives_way_to_a_proof_that_there_is_none(call, make, nk, nq):
    assert call(make(), "Strategy Classical").ifail == 0
    assert call(make(), "Strategy Auto").ifail == (nq if call is nqf else nk)


@each_routine
def test_a_doubt_that_does_not_matter_is_settled_without_a_second_solve(call, monkeypatch, capsys):
    def make():
        """One reduced cost has the wrong sign, and the gain is 1e-8 of the objective."""
        return problem([[1, 1]], [0, 0, -BIG], [1, 1, BIG], [-1e-8, -1])

    starts, solve = [], active_set.solve
    monkeypatch.setattr(active_set, "solve", lambda *given: starts.append(given[2].warm) or solve(*given))
    assert run(call, make(), capsys, "Strategy Classical") == run(call, make(), capsys, "Strategy Auto")
    assert starts == [True]
