"""Missing derivatives, and the verification of those supplied."""

from dataclasses import replace

import numpy as np
import pytest

import nag_e04
from tests.npsol.harness import INF, Problem, arguments, assert_optimal, solve
from tests.npsol.problems import DATA, DECAY, DECAY_IN_BALL, HS71, HS71_X, ROSENBROCK, distance_from

NONE = {"f": False, "c": False}
CLASSICAL = "Strategy = Classical"


def moved(calls, x):
    """For the calls that differ from x in one variable: which."""
    changes = [np.flatnonzero(call.x != x) for call in calls]
    return [int(change[0]) for change in changes if len(change) == 1]


@pytest.mark.parametrize("problem", [HS71, DECAY_IN_BALL])
@pytest.mark.parametrize("level", [0, 1, 2])
def test_each_derivative_level(problem, level):
    run = solve(problem, f"Derivative Level = {level}", given={"f": level == 1, "c": level == 2})
    assert_optimal(problem, run)
    assert np.allclose(run.cjac, problem.c(run.x)[1], atol=1e-7)
    assert np.allclose(run.fjac if problem.fit else run.objgrd, problem.f(run.x)[1], atol=1e-7)


def test_single_missing_elements_cost_one_call_a_column():
    given = {"c": np.array([[1, 0, 0, 1], [1, 1, 0, 1]], bool)}
    run = solve(
        HS71, "Derivative Level = 1", "Difference Interval = 1e-7", "Verify No", "Iters = 0", given=given
    )
    differences = [call for call in run.log if (call.x != HS71.x0).any()]
    assert [(call.name, call.mode, call.needed.tolist()) for call in differences] == [
        ("c", 0, [1, 0]),
        ("c", 0, [1, 1]),
    ]
    assert [np.abs(call.x - HS71.x0).tolist() for call in differences] == [
        pytest.approx([0, 6e-7, 0, 0]),
        pytest.approx([0, 0, 6e-7, 0]),
    ]
    assert np.allclose(run.cjac, HS71.c(run.x)[1], atol=1e-5)


def test_needfi_names_a_single_subfunction():
    asked, given = [], np.ones((9, 3), bool)
    given[4, 1] = False
    named = arguments(DECAY, given={"f": given}) | {"y": 0 * DATA, "ruser": None}
    inner = named["objfun"]
    named["objfun"] = lambda *given: asked.append(given[4]) or inner(*given[:4], *given[5:])
    del named["user"]
    for option in ("Nolist", "Print Level = 0", "Derivative Level = 0"):
        nag_e04.e04urf(option)
    assert nag_e04.e04usf(**named).ifail == 0 and set(asked) == {0, 5}


def test_the_central_interval_is_used_after_the_switch():
    run = solve(ROSENBROCK, "Derivative Level = 0", "Central Difference Interval = 1e-6", given=NONE)
    assert_optimal(ROSENBROCK, run)
    assert sorted(call.x[1] - run.x[1] for call in run.log[-4:]) == pytest.approx(
        [-2e-6, 0, 0, 2e-6], rel=1e-3
    )


def test_automatic_intervals_suit_each_variable_and_take_at_most_six_calls():
    scales = np.array([1e-6, 1.0, 1e5])
    problem = Problem(lambda x: (np.cosh(x / scales - 1).sum(), np.sinh(x / scales - 1) / scales), 2 * scales)
    first = solve(problem, "Derivative Level = 0", "Verify No", "Iters = 0", given=NONE)
    assert np.allclose(first.objgrd, problem.f(first.x)[1], rtol=1e-5)
    assert np.bincount(moved(first.log, first.x)).tolist() == [7, 3, 3]  # and then a difference
    assert np.allclose(solve(problem, "Derivative Level = 0", "Iters = 200", given=NONE).x, scales, rtol=1e-4)


def test_constant_elements_are_not_differenced_at_every_point():
    problem = replace(
        ROSENBROCK, c=lambda x: ([x[0] + 2 * x[1]], [[1, 2]]), bl=[-INF] * 3, bu=[INF, INF, 2.5]
    )
    automatic, fixed = (
        solve(problem, "Derivative Level = 1", *more, given={"c": False}) for more in ([], ["Diff 1e-7"])
    )
    assert_optimal(problem, automatic)
    counts = [sum(call.name == "c" for call in run.log) for run in (automatic, fixed)]
    assert counts[0] < 0.75 * counts[1]


def test_an_element_without_curvature_is_not_mistaken_for_a_constant():
    problem = Problem(distance_from(np.zeros(2)), [4, 1], [0, 0, 2], c=lambda x: ([x[0] * x[1]], [x[::-1]]))
    run = solve(problem, "Derivative Level = 1", given={"c": False})
    assert_optimal(problem, run)
    assert np.allclose(run.x, np.sqrt(2))


@pytest.mark.parametrize("power", [3, 6])
def test_an_element_that_is_flat_only_at_the_start_is_not_kept_constant(power):
    def objective(x):
        return (x[0] - 2) ** 2 + x[1] ** power / power - x[1], [0, 0]

    run = solve(Problem(objective, [0, 0], [-9, 0]), "Derivative Level = 0", CLASSICAL, given=NONE)
    assert run.ifail == 0 and np.allclose(run.x, [2, 1], atol=1e-5)


def test_a_derivative_that_is_set_to_the_marker_is_estimated():
    problem = Problem(lambda x: (ROSENBROCK.f(x)[0], [-11111.0, ROSENBROCK.f(x)[1][1]]), ROSENBROCK.x0)
    assert_optimal(ROSENBROCK, solve(problem, "Derivative Level = 0", CLASSICAL))


def test_nothing_is_differenced_if_nothing_is_missing():
    promised, found = (solve(HS71, f"Derivative Level = {level}", "Non Feas 1e-8") for level in (3, 0))
    assert [call.x.tolist() for call in promised.log] == [call.x.tolist() for call in found.log]


def test_the_first_forward_interval_is_that_of_nags_listing():
    text = solve(HS71, "Derivative Level = 0", "Print Level = 1", "Iters = 0", given=NONE).text
    assert "    1  1.00E+00    6.479651E-07" in text


@pytest.mark.parametrize("at_first_call", [True, False])
def test_constants_may_be_loaded_once_at_level_3(at_first_call):
    problem = Problem(
        distance_from(np.array([3.0, 0])),
        [1, 1],
        None,
        [INF, INF, 1],
        c=lambda x: ([x[0] ** 2 - 5 * x[1]], [[2 * x[0], -5]]),
    )

    def confun(mode, ncnln, n, ldcj, needc, x, c, cjac, nstate, iuser, user):
        if at_first_call and nstate == 1:
            cjac[0, 1] = -5
        c[0], cjac[0, 0] = x[0] ** 2 - 5 * x[1], 2 * x[0]

    assert_optimal(
        problem, solve(problem, confun=confun, cjac=np.array([[0.0, 0.0 if at_first_call else -5.0]]))
    )


@pytest.mark.parametrize("spoil", [np.float32, lambda f: round(f, 7), lambda f: f + 1e-8 * np.sin(1e12 * f)])
def test_noise_that_was_not_declared_does_not_ruin_the_differences(spoil):
    smooth = distance_from(np.array([3.0, -1.0, 0.5]))
    problem = Problem(lambda x: (float(spoil(1 + smooth(x)[0])), 0 * x), [0.3, 0.7, -1.1])
    assert np.allclose(solve(problem, "Derivative Level = 0", given=NONE).x, [3, -1, 0.5], atol=2e-3)


def test_differences_stay_within_the_bounds():
    problem = Problem(
        distance_from(np.array([-1, 2, 0.5, 7])), [0, 1, 0.5, 3], [0, 0, 0.5, 3], [1, 1, 0.500001, 4]
    )
    run = solve(problem, "Derivative Level = 0", given=NONE)
    assert_optimal(problem, run)
    assert all((problem.bl <= call.x).all() and (call.x <= problem.bu).all() for call in run.log)


def test_a_fixed_variable_gets_its_multiplier():
    problem = Problem(distance_from(np.ones(2)), [0, 0], [3, -INF], [3, INF])
    assert solve(problem, "Derivative Level = 0", given=NONE).clamda == pytest.approx([4, 0], abs=1e-6)


def planted(problem, name, index, factor):
    def wrong(x):
        value, derivative = getattr(problem, name)(x)
        derivative = np.array(derivative, float)
        derivative[index] *= factor
        return value, derivative

    return replace(problem, **{name: wrong})


def bad_lines(run):
    return [line.split() for line in run.text.splitlines() if "BAD?" in line]


@pytest.mark.parametrize("level", [-1, 1, 2, 3, 11, 12, 13])
@pytest.mark.parametrize("factor", [-1.0, 0.0, 2.0])
@pytest.mark.parametrize(
    ("problem", "name", "index", "culprit"),
    [
        (HS71, "f", 2, "Derivative 3 of the objective"),
        (HS71, "c", (1, 3), "Derivative 4 of nonlinear constraint 2"),
        (DECAY_IN_BALL, "f", (5, 1), "Derivative 2 of subfunction 6"),
    ],
)
def test_a_wrong_derivative_is_named_at_every_level_that_covers_it(
    level, factor, problem, name, index, culprit
):
    run = solve(
        planted(problem, name, index, factor), f"Verify Level = {level}", "Print Level = 1", "Iters = 1"
    )
    covered = level >= 0 and level % 10 != (2 if name == "f" else 1)
    assert (run.ifail == 7, culprit in run.text, len(bad_lines(run))) == (covered, covered, covered)


@pytest.mark.parametrize(("factor", "stops"), [(-1.0, True), (0.1, True), (0.5, False), (2.0, False)])
@pytest.mark.parametrize("level", [0, 10])
def test_the_cheap_check_stops_a_run_only_for_an_error_as_large_as_the_derivative(level, factor, stops):
    problem = planted(ROSENBROCK, "f", slice(None), factor)
    run = solve(problem, f"Verify Level = {level}", "Print Level = 1", "Iters = 0", CLASSICAL)
    assert (run.ifail == 7) == stops == ("Along a test direction" in run.text)
    assert "seem to be incorrect" in run.text and len(run.log) == 2 + (level == 10 and not stops)


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("function", [np.sqrt, np.log])
@pytest.mark.parametrize("start", [1e-14, 1e-10, 1e-7])
def test_an_exact_gradient_near_a_singularity_is_not_called_wrong(start, function, level):
    def objective(x):
        return -function(x).sum(), -function(x + 1e-40j).imag * 1e40

    problem = Problem(objective, [0.5, start, start], [start] * 3)
    run = solve(problem, f"Verify Level = {level}", "Iters = 0", CLASSICAL)
    assert run.ifail == 4 and all((call.x > 0).all() for call in run.log)


def test_a_slight_error_is_shown_but_does_not_stop_the_run():
    run = solve(planted(HS71, "f", 0, 1.001), "Verify", "Print Level = 1")
    assert run.ifail == 0 and [line[0] for line in bad_lines(run)] == ["1"]


@pytest.mark.parametrize(("start", "stop", "found"), [(1, 2, False), (3, 3, True), (4, 4, False)])
@pytest.mark.parametrize(("subject", "name", "index"), [("Objective", "f", 2), ("Constraint", "c", (0, 2))])
def test_only_the_chosen_columns_are_checked(start, stop, found, subject, name, index):
    ranges = f"Start {subject} Check At Variable = {start}", f"Stop {subject} Check At Variable = {stop}"
    run = solve(planted(HS71, name, index, 3.0), "Verify", *ranges, "Print Level = 1", "Iters = 0")
    assert (run.ifail == 7) == found == bool(bad_lines(run))
    assert f"set in cols{start:6}  through{stop:6}" in run.text and "to be incorrect" in run.text


def test_levels_from_10_check_at_the_given_point():
    outside = replace(HS71, x0=[0.5, 6, 5, 1])
    assert solve(outside, "Verify Level = 10").log[0].x.tolist() == outside.x0
    run = solve(outside, "Verify Level = 0")
    assert run.log[0].x.tolist() == HS71.x0 and np.allclose(run.x, HS71_X)


def test_the_cheap_check_costs_one_call_of_each_function():
    assert len(solve(HS71, "Verify Level = 0").log) == len(solve(HS71, "Verify Level = -1").log) + 2


def test_missing_elements_are_not_checked():
    run = solve(
        HS71,
        "Verify Level = 1",
        "Derivative Level = 2",
        "Print Level = 1",
        given={"f": np.array([1, 0, 1, 0], bool)},
    )
    assert run.ifail == 0 and run.text.count(" OK ") == 2 and "The user sets      2 out of      4" in run.text


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize(
    ("function", "x"),
    [
        (lambda x: (np.exp(1e7 * x[0]), 1e7 * np.exp(1e7 * x)), 1e-7),
        (lambda x: (1e14 + x[0] ** 2, 2 * x), 1.0),
        (lambda x: ((1e8 + x[0] ** 2) - 1e8, 2 * x), 0.3),
        (lambda x: (x[0] ** 3, 3 * x**2), 0.0),
        (lambda x: (np.sin(1e4 * x[0]), 1e4 * np.cos(1e4 * x)), 100.0),
        (lambda x: (float(np.float32(x[0] ** 2)), 2 * x), 0.7),
    ],
)
def test_awkward_functions_are_not_blamed(function, x, level):
    assert solve(Problem(function, [x]), f"Verify Level = {level}", "Iters = 0").ifail != 7
