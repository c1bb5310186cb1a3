"""Strategy: Auto is Classical whenever that succeeds soundly, and otherwise tries the guarded method."""

from dataclasses import replace

import numpy as np
import pytest

import nag_e04
from nag_e04.guarded import sqp
from tests.npsol.harness import INF, Problem, assert_optimal, solve
from tests.npsol.problems import DECAY, DECAY_IN_BALL, HS71, ROSENBROCK, circle, planted

CLASSICAL, GUARDED = "Strategy = Classical", "Strategy = Guarded"
RESCUE = "Strategy Auto: the classical method ended"
BOWL = Problem(lambda x: (x @ x / 2, x), [1, 1])
PEAK = Problem(lambda x: (-(x @ x), -2 * x), [0, 0], [-1, -1], [1, 1])
FLAT_START = Problem(lambda x: (x.sum(), [1, 1]), [0, 0], [-INF, -INF, 2], [INF, INF, 2], c=circle)
FAINT = Problem(lambda x: (1e-9 * (x - 3) @ (x - 3), 2e-9 * (x - 3)), [1, 0], None, [INF, INF, 50], c=circle)
OUTPUTS = "x", "istate", "clamda", "r", "c", "cjac"


def same(first, second):
    arrays = all(
        np.array_equal(getattr(first, name), getattr(second, name), equal_nan=True) for name in OUTPUTS
    )
    return arrays and (first.text, first.iter, first.objf) == (second.text, second.iter, second.objf)


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize(
    "problem",
    [HS71, ROSENBROCK, DECAY, DECAY_IN_BALL, *(planted(seed, seed % 4 == 0)[0] for seed in range(100, 116))],
)
def test_a_sound_success_has_the_same_bytes_and_calls(problem, level):
    options, given = ("Print Level = 10", f"Derivative Level = {level}"), {"f": level > 0, "c": level > 0}
    classical, auto = solve(problem, *options, CLASSICAL, given=given), solve(problem, *options, given=given)
    assert_optimal(problem, auto)
    if classical.ifail == 0:
        assert same(classical, auto) and len(classical.log) == len(auto.log)
    else:
        assert f"{RESCUE} with IFAIL = {classical.ifail}" in auto.text


@pytest.mark.parametrize(
    ("problem", "ending", "best"),
    [
        (BOWL, "with IFAIL = 1", 0),
        (FLAT_START, "with IFAIL = 3", -2),
        (PEAK, "at a doubtful point", -2),
        (FAINT, "at a doubtful point", 0),
    ],
)
def test_a_rescue_follows_the_classical_log_with_one_line(problem, ending, best):
    classical, auto = (solve(problem, "Print Level = 10", *more) for more in ([CLASSICAL], []))
    log, _, rest = auto.text.partition(f" {RESCUE} {ending}")
    assert rest and classical.text.startswith(log) and "Maj  Mnr" in log and "Maj  Mnr" not in rest
    assert_optimal(problem, auto)
    assert auto.objf == pytest.approx(best, rel=1e-9, abs=1e-15) and solve(problem).text == ""
    assert [call.nstate for call in auto.log if call.name == "f"].count(1) == 1


@pytest.mark.parametrize(
    "problem",
    [
        Problem(lambda x: (x @ x, 2 * x), [0, 0]),
        Problem(BOWL.f, [0, 0], [0, 0, 3], [1, 1, 4], [[1, 1]]),
        replace(FLAT_START, bl=[-INF] * 3, bu=[INF, INF, -1]),
    ],
)
def test_the_classical_result_stands_if_the_guarded_one_is_no_better(problem):
    assert same(solve(problem, "Print Level = 10", CLASSICAL), solve(problem, "Print Level = 10"))


@pytest.mark.parametrize(
    ("problem", "options", "spoil"),
    [
        (ROSENBROCK, ["Major Iteration Limit = 9"], None),
        (ROSENBROCK, [], lambda log, *_: -3 if len(log) == 9 else None),
        (
            Problem(BOWL.f, [0] * 4, [0] * 4 + [3.5], [1] * 4 + [4], [[1] * 4]),
            ["Minor Iter 1", "Crash 0"],
            None,
        ),
    ],
)
def test_the_users_limits_and_stop_requests_are_never_rescued(problem, options, spoil, monkeypatch):
    monkeypatch.delattr(sqp, "solve")
    assert solve(problem, *options, spoil=spoil).ifail in (4, -3, 2)


def test_the_default_limit_is_not_the_users():
    valley = Problem(
        lambda x: ([1e3 * (x[1] - x[0] ** 2), 1 - x[0]], [[-2e3 * x[0], 1e3], [-1, 0]]), [-1.2, 1], fit=True
    )
    assert solve(valley, CLASSICAL).ifail == solve(valley, "Iters = 50").ifail == 4
    assert_optimal(valley, solve(valley))


def test_a_stop_request_during_a_rescue_is_obeyed():
    classical = solve(FLAT_START, CLASSICAL)
    run = solve(FLAT_START, spoil=lambda log, *_: -5 if len(log) == len(classical.log) + 3 else None)
    assert (run.ifail, len(run.log)) == (-5, len(classical.log) + 3)
    assert run.x.tolist() == classical.x.tolist() and run.c.tolist() == classical.c.tolist()


def test_curvature_that_fails_the_cheap_check_does_not_stop_auto():
    steep = Problem(lambda x: (1e9 * (x[0] - 1) ** 2 + x[0], 2e9 * (x - 1) + 1), [1])
    assert solve(steep, CLASSICAL).ifail == 7 and solve(steep).ifail == 0


def test_guarded_runs_from_the_start():
    run = solve(FLAT_START, GUARDED, "Print Level = 10")
    assert_optimal(FLAT_START, run)
    assert RESCUE not in run.text and "Maj  Mnr" in run.text


def test_the_environment_sets_the_default_and_the_option_overrides_it(monkeypatch):
    monkeypatch.setenv("NAG_E04_STRATEGY", "classical")
    assert (solve(BOWL).ifail, solve(BOWL, "Strategy = Auto").ifail) == (1, 0)


def test_minimize_runs_the_classical_method_on_request():
    expected = solve(ROSENBROCK, CLASSICAL)
    result = nag_e04.minimize(ROSENBROCK.f, ROSENBROCK.x0, jac=True, options={"Strategy": "Classical"})
    assert (result.nit, result.x.tolist()) == (expected.iter, expected.x.tolist())
