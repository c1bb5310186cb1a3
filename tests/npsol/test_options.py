"""Every keyword at its minimum abbreviation, the ranges, and the effect of each option."""

import numpy as np
import pytest

import nag_e04
from nag_e04.options.keywords import OptionError
from nag_e04.options.npsol import GENERAL, LEAST_SQUARES, resolve
from nag_e04.options.settings import Settings
from tests.npsol.harness import INF, Problem, assert_optimal, solve
from tests.npsol.problems import DECAY, HS71, HS71_X, ROSENBROCK, distance_from, planted


def resolved(*texts):
    settings = Settings(LEAST_SQUARES)
    for text in texts:
        settings.apply(LEAST_SQUARES.parse(text))
    options = resolve(settings, 20, 3, 4)
    return options._asdict() | options.parameters._asdict()


@pytest.mark.parametrize(
    ("full", "shortest", "name", "value"),
    [
        ("Central Difference Interval = 1e-4", "CE 1e-4", "central_interval", 1e-4),
        ("Warm Start", "W", "warm", True),
        ("Cold Start", "COL", "warm", False),
        ("Crash Tolerance = 0.5", "CR .5", "crash_tolerance", 0.5),
        ("Derivative Level = 1", "DER 1", "derivative_level", 1),
        ("Difference Interval = 1D-6", "DIFF 1e-6", "forward_interval", 1e-6),
        ("Feasibility Tolerance = 1e-5", "FE 1e-5", "linear_tolerance", 1e-5),
        ("Feasibility Tolerance = 1e-5", "FE 1e-5", "nonlinear_tolerance", 1e-5),
        ("Function Precision = 1e-9", "FU 1e-9", "function_precision", 1e-9),
        ("Hessian = Yes", "H Y", "natural_hessian", True),
        ("Infinite Bound Size = 1e25", "IN B 1e25", "infinite_step", 1e25),
        ("Infinite Step Size = 1e5", "IN S 1e5", "infinite_step", 1e5),
        ("Iteration Limit = 7", "ITER L 7", "major_limit", 7),
        ("Iters 7", "Itns 7", "major_limit", 7),
        ("JTJ Initial Hessian", "J", "jtj_start", True),
        ("Unit Initial Hessian", "UN", "jtj_start", False),
        ("Line Search Tolerance = 0.1", "LINE .1", "line_search_tolerance", 0.1),
        ("Linesearch Tolerance = 0.1", "Linesearch .1", "line_search_tolerance", 0.1),
        ("Linear Feasibility Tolerance = 1e-4", "LINEAR F 1e-4", "linear_tolerance", 1e-4),
        ("Nonlinear Feasibility Tolerance = 1e-4", "NON F 1e-4", "nonlinear_tolerance", 1e-4),
        ("Major Iteration Limit = 0", "MA IT 0", "major_limit", 0),
        ("Major Print Level = 5", "MA P 5", "major_print_level", 5),
        ("Print Level = 5", "PRINT 5", "major_print_level", 5),
        ("Minor Iteration Limit = 9", "MIN ITERA 9", "minor_limit", 9),
        ("Minor Print Level = 5", "MIN P 5", "minor_print_level", 5),
        ("Monitoring File = 8", "MO 8", "monitoring_file", 8),
        ("Optimality Tolerance = 1e-6", "OP 1e-6", "optimality_tolerance", 1e-6),
        ("Reset Frequency = 5", "RE 5", "reset_frequency", 5),
        ("Start Objective Check At Variable = 3", "STA O 3", "objective_columns", range(2, 20)),
        ("Stop Objective Check At Variable = 3", "STO O 3", "objective_columns", range(3)),
        ("Start Constraint Check At Variable = 3", "STA C 3", "constraint_columns", range(2, 20)),
        ("Stop Constraint Check At Variable = 3", "STO C 3", "constraint_columns", range(3)),
        ("Step Limit = 0.1", "ST .1", "step_limit", 0.1),
        ("Verify Level = 12", "VE L 12", "verify_level", 12),
        ("Verify No", "VE N", "verify_level", -1),
        ("Verify Objective Gradients", "VE O", "verify_level", 1),
        ("Verify Constraint Gradients", "VE C", "verify_level", 2),
        ("Verify Gradients", "VE G", "verify_level", 3),
        ("Verify Yes", "VE", "verify_level", 3),
    ],
)
def test_keywords(full, shortest, name, value):
    assert resolved(full)[name] == resolved(shortest)[name] == value


@pytest.mark.parametrize(
    "text",
    "Crash 2; Derivative 4; Feasibility 1; Function 1e-20; Infinite Bound 0; Line Search 1; Iters -1; "
    "Minor Iteration 0; Optimality 1e-16; Reset 0; Step Limit 0; Verify Level 4; Stop Objective 21; "
    "Start Constraint 0; Difference -1".split("; "),
)
def test_a_value_out_of_range_gives_the_default(text):
    assert resolved(text) == resolved()


def test_defaults_that_depend_on_other_things():
    assert (resolved()["major_limit"], resolved()["minor_limit"]) == (109, 81)
    assert resolved("Derivative Level 1")["nonlinear_tolerance"] == pytest.approx(5.43e-6, rel=1e-3)
    assert resolved("Function Precision 1e-10")["optimality_tolerance"] == pytest.approx(1e-8)
    assert resolved("Nonlinear Feas 1e-3", "Feasibility 1e-5")["nonlinear_tolerance"] == 1e-5


def test_e04ucf_has_no_least_squares_options():
    with pytest.raises(OptionError):
        GENERAL.parse("Reset Frequency = 3")


def test_the_families_keep_their_options_apart():
    nag_e04.e04urf("Nolist")
    nag_e04.e04urf("Major Iteration Limit = 1")
    assert solve(HS71).ifail == 0


def test_a_warm_start_at_the_solution_needs_one_step_to_be_seen_to_converge():
    cold = solve(HS71, "Hessian = Yes")
    warm = solve(HS71, "Warm Start", x=cold.x, istate=cold.istate, clamda=cold.clamda, r=cold.r)
    assert_optimal(HS71, warm)
    assert warm.iter == 1 and len(warm.log) == 6


def test_a_warm_start_resumes_an_interrupted_run():
    whole, first = solve(ROSENBROCK), solve(ROSENBROCK, "Hessian = Yes", "Iters = 15")
    rest = solve(ROSENBROCK, "Warm Start", x=first.x, istate=first.istate, clamda=first.clamda, r=first.r)
    assert first.ifail == 4 and abs(15 + rest.iter - whole.iter) <= 1
    assert_optimal(ROSENBROCK, rest)


@pytest.mark.parametrize("seed", range(8))
def test_a_poor_warm_start_is_mended(seed):
    rng = np.random.default_rng(seed)
    r = np.triu(rng.normal(size=(4, 4))) * (rng.random(4) < 0.6) + np.tril(np.full((4, 4), np.nan), -1)
    problem = Problem(distance_from(np.arange(4.0)), HS71.x0, HS71.bl, HS71.bu, HS71.a, HS71.c)
    start = {"istate": rng.integers(-2, 5, 7), "clamda": rng.normal(size=7), "r": r}
    assert_optimal(problem, solve(problem, "Warm Start", "Iters = 200", **start))


def test_a_singular_r_is_refactorized():
    start = {"istate": np.zeros(2, int), "clamda": np.zeros(2), "r": np.array([[1.0, 1.0], [0.0, 0.0]])}
    run = solve(ROSENBROCK, "Warm Start", "Print Level = 5", "Iters = 99", **start)
    assert_optimal(ROSENBROCK, run)
    assert next(line for line in run.text.splitlines() if line.startswith("    0")).endswith(" R")


@pytest.mark.parametrize("seed", range(6))
def test_r_is_the_factor_of_the_hessian_or_of_its_transform(seed):
    problem, _ = planted(seed)
    natural, transformed = solve(problem, "Hessian = Yes").r, solve(problem).r
    assert np.allclose(np.linalg.svd(natural)[1], np.linalg.svd(transformed)[1])
    for r in (natural, transformed):
        assert (r == np.triu(r)).all() and (r.diagonal() > 0).all()


def test_hessian_yes_undoes_the_working_set():
    problem = Problem(DECAY.f, [2.9, 0.7, 0.6], [2.9, 0, 0, 1.3], [9, 9, 9, 1.3], [[0, 1, 1]], fit=True)
    run = solve(problem, "Hessian = Yes", "Iters = 0")
    assert run.istate[-1] == 3
    assert np.allclose(run.r.T @ run.r, run.fjac.T @ run.fjac)


def test_the_first_hessian():
    assert (solve(DECAY, "Unit Initial Hessian", "Iters = 0").r == np.eye(3)).all()
    run = solve(DECAY, "Iters = 0")
    assert np.allclose(run.r.T @ run.r, run.fjac.T @ run.fjac)


@pytest.mark.parametrize(
    ("frequency", "iterations", "is_reset"), [(2, 1, False), (2, 2, True), (1, 1, True), (3, 2, False)]
)
def test_reset_frequency(frequency, iterations, is_reset):
    run = solve(DECAY, f"Reset Frequency = {frequency}", f"Iters = {iterations}")
    assert np.allclose(run.r.T @ run.r, run.fjac.T @ run.fjac, rtol=1e-12) == is_reset


@pytest.mark.parametrize("limit", [2.0, 0.01])
def test_the_step_limit_holds_the_first_trial(limit):
    first, trial = (call.x for call in solve(ROSENBROCK, "Verify No", f"Step Limit = {limit}").log[:2])
    assert np.linalg.norm(trial - first) == pytest.approx(limit * (1 + np.linalg.norm(first)))


@pytest.mark.parametrize("level", [0, 3])
def test_an_exact_line_search_ends_where_the_slope_is_zero(level):
    options = "Line Search Tolerance = 1e-4", "Iters = 1", f"Derivative Level = {level}"
    run = solve(ROSENBROCK, *options, given={"f": level == 3})
    first = ROSENBROCK.objective(np.array(ROSENBROCK.x0))[1]
    assert abs(run.objgrd @ first) <= 1e-3 * first @ first


def test_the_crash_tolerance_moves_the_start_onto_near_bounds():
    problem = Problem(distance_from(np.ones(2)), [0.005, 0.3], [0, 0])
    assert [solve(problem, f"Crash Tolerance = {r}").log[0].x.tolist() for r in (0, 0.01, 0.5)] == [
        [0.005, 0.3],
        [0, 0.3],
        [0, 0],
    ]


def test_loose_tolerances_end_the_run_sooner():
    loose = solve(HS71, "Optimality Tolerance = 1e-3", "Nonlinear Feasibility Tolerance = 1e-2")
    assert loose.ifail == 0 and loose.iter < solve(HS71, "Optimality Tolerance = 1e-3").iter
    assert np.allclose(loose.x, HS71_X, atol=0.05)


def test_the_linear_feasibility_tolerance():
    problem = Problem(
        distance_from(np.ones(2)), [0, 0], [-INF, -INF, 1e-4, -INF], [INF, INF, INF, 0], [[1, 1], [1, 1]]
    )
    assert [solve(problem, f"Linear Feasibility Tolerance = {r}").ifail for r in (1e-8, 1e-3)] == [2, 0]


def test_the_infinite_bound_size():
    problem = Problem(distance_from(np.array([300.0])), [0], [-INF], [200])
    assert [solve(problem, f"Infinite Bound Size = {size}").x[0] for size in (1e3, 1e2)] == pytest.approx(
        [200, 300]
    )


def test_the_minor_iteration_limit_cuts_subproblems_short():
    problem = Problem(distance_from(np.arange(2.0, 10.0)), [0.5] * 8, [0] * 8, [1] * 8)
    cut = solve(problem, "Minor Iteration Limit = 1")
    assert_optimal(problem, cut)
    assert cut.iter > solve(problem).iter
