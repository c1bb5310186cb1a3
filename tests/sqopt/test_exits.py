"""Each way in which a solve can end, and problems of odd shapes."""

import time
import tracemalloc

import numpy as np
import pytest
from scipy import linalg, sparse

from nag_e04.sqopt import Exit, Goal, HessianProduct, Problem, SparseMatrix, Start, Watch
from tests.sqopt.problems import SOLVED, assert_optimal, compressed, dense, guarded_only, random_problem

INF = np.inf


@pytest.mark.parametrize(
    ("c", "h", "expected"),
    [
        ([1, 2], None, Exit.OPTIMAL),
        ([1, 1], None, Exit.WEAK),
        ([0, 0], None, Exit.OPTIMAL),
        ([-1, 1], None, Exit.UNBOUNDED),
        ([0, 0], [[1, 0], [0, 1]], Exit.OPTIMAL),
        ([0, 0], [[1, 1], [1, 1]], Exit.WEAK),
        ([-2, 0], [[1, 0], [0, 1]], Exit.OPTIMAL),  # a zero multiplier, but curvature holds x2
        ([-1, -1], [[1, -1], [-1, 1]], Exit.UNBOUNDED),
        ([-1, -1], [[1, -2], [-2, 1]], Exit.INDEFINITE),
    ],
)
def test_verdicts_on_a_quadrant_with_its_corner_cut_off(solve, parameters, c, h, expected):
    assert solve(dense([[1, 1]], [0, 0, 1], [INF] * 3, c, h).problem(), parameters).exit == expected


def test_a_degenerate_vertex_with_a_zero_multiplier_is_not_weak(solve, parameters):
    data = dense([[-1, 1]], [0, 0, -INF], [INF, INF, 0], [1, 0])
    assert solve(data.problem(), parameters).exit == Exit.OPTIMAL


def test_a_saddle_point_is_not_taken_for_a_minimum(solve, parameters):
    data = dense([[1, 1]], [-INF] * 3, [INF] * 3, [0, 0], [[1, 2], [2, 1]])
    assert solve(data.problem(), parameters).exit == Exit.INDEFINITE


@guarded_only
def test_tiny_curvature_beside_huge_is_not_a_ray(solve, parameters):
    data = dense([[1, 1]], [-INF] * 3, [INF] * 3, [-1, -1], [[1e9, 0], [0, 1e-7]])
    result = solve(data.problem(), parameters)
    assert result.exit == Exit.OPTIMAL
    np.testing.assert_allclose(result.x[:2], [1e-9, 1e7])


def test_beales_example_does_not_cycle(solve, parameters):
    a = [[0.25, -8, -1, 9], [0.5, -12, -0.5, 3], [0, 0, 1, 0]]
    data = dense(a, [0] * 4 + [-INF] * 3, [INF] * 4 + [0, 0, 1], [-0.75, 20, -0.5, 6])
    assert solve(data.problem(), parameters._replace(scale_option=0)).objective == pytest.approx(-1.25)


@pytest.mark.parametrize("quadratic", [False, True])
def test_a_solve_can_be_continued_from_its_iteration_limit(solve, parameters, quadratic):
    data = random_problem(4, quadratic, 40)
    result = solve(data.problem(), parameters._replace(iteration_limit=0))
    assert (result.exit, result.iterations) == (Exit.ITERATION_LIMIT, 0)
    for _ in range(100):
        result = solve(
            data.problem(), parameters._replace(iteration_limit=5), Start(True, result.states, result.x)
        )
        if result.exit != Exit.ITERATION_LIMIT:
            break
        assert result.iterations == 5
    assert_optimal(data, result)


@pytest.mark.parametrize("quadratic", [False, True])
def test_a_deadline_stops_the_solve_at_a_point_that_can_be_continued(solve, parameters, quadratic):
    data = random_problem(4, quadratic, 40)
    result = solve(data.problem(), parameters._replace(deadline=time.monotonic()))
    assert (result.exit, result.iterations) == (Exit.TIME_LIMIT, 0)
    in_an_hour = parameters._replace(deadline=time.monotonic() + 3600)
    assert_optimal(data, solve(data.problem(), in_an_hour, Start(True, result.states, result.x)))


def test_the_superbasics_limit(solve, parameters):
    data = dense([[1] * 5], [0] * 5 + [-INF], [INF] * 6, [-1] * 5, np.eye(5))
    assert solve(data.problem(), parameters._replace(superbasics_limit=5)).superbasics == 5
    result = solve(data.problem(), parameters._replace(superbasics_limit=3))
    assert (result.exit, result.superbasics) == (Exit.SUPERBASICS_LIMIT, 3)


@pytest.mark.parametrize("rubbish", [np.nan, np.inf])
@pytest.mark.parametrize("good_calls", range(5))
def test_a_product_that_is_not_finite_ends_the_solve(solve, parameters, rubbish, good_calls):
    calls = []

    def multiply(x, hx):
        hx[:] = x if len(calls) < good_calls else rubbish
        calls.append(1)

    problem = dense([[1] * 3], [0] * 3 + [-INF], [INF] * 4, [-1] * 3).problem()
    result = solve(problem._replace(hessian=HessianProduct(3, multiply)), parameters)
    assert result.exit == Exit.NOT_FINITE
    assert np.isfinite(result.x).all()


def test_h_is_left_alone_without_a_feasible_point_or_an_objective(solve, parameters):
    hessian = HessianProduct(1, lambda *_: pytest.fail("H was used"))
    infeasible = dense([[1]], [0, 3], [1, 4], [1]).problem()._replace(hessian=hessian)
    result = solve(infeasible, parameters)
    assert (result.exit, result.ninf, result.sinf) == (Exit.INFEASIBLE, 1, 2.0)
    feasible = infeasible._replace(upper=np.array([5.0, 4.0]))
    result = solve(feasible, parameters._replace(goal=Goal.FEASIBLE_POINT))
    assert result.exit == Exit.OPTIMAL
    assert 3 <= result.x[0] <= 4


def test_an_observer_can_stop_the_solve(solve, parameters):
    def interrupt(event):
        if getattr(event, "itn", 0) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(random_problem(4, size=40).problem(), parameters, None, Watch(interrupt))


@pytest.mark.parametrize("rows", [0, 2])
@pytest.mark.parametrize("h", [None, [[2]]])
def test_a_matrix_without_rows_or_entries(solve, parameters, rows, h):
    data = dense(np.zeros((rows, 2)), [-3, 1] + [-1] * rows, [5, 2] + [0] * rows, [2, -1], h)
    result = solve(data.problem(), parameters)
    assert_optimal(data, result)
    np.testing.assert_allclose(result.x[:2], [-3 if h is None else -1, 2])


def test_explicit_zeros_and_unsorted_columns(solve, parameters):
    matrix = SparseMatrix(np.array([0, 2, 4]), np.array([1, 0, 1, 0]), np.array([2.0, 0.0, 1.0, 1.0]))
    problem = Problem(matrix, np.array([0, 0, 1.0, 5.0]), np.full(4, INF), np.array([1.0, 1.0]))
    np.testing.assert_allclose(solve(problem, parameters).x, [2, 1, 1, 5])


@guarded_only
def test_a_crash_basis_with_a_huge_inverse_is_dropped(solve, parameters):
    m = 400
    a = (np.eye(m, m + 1) - 3.0 * np.eye(m, m + 1, 1))[:, ::-1]
    data = dense(a, [-INF] * (m + 1) + [1] * m, [INF] * (m + 1) + [1] * m, [0] * (m + 1), np.eye(m + 1))
    assert_optimal(data, solve(data.problem(), parameters))


@guarded_only
def test_huge_values_are_not_taken_for_infeasibility(solve, parameters):
    exits = []
    for seed in range(60):
        data = random_problem(seed, size=25, spread=1)
        exits.append(
            solve(
                data._replace(lower=1.1e9 * data.lower, upper=1.1e9 * data.upper).problem(), parameters
            ).exit
        )
    assert set(exits) <= {*SOLVED, Exit.INACCURATE}
    assert exits.count(Exit.INACCURATE) <= 2


@pytest.mark.parametrize("order", [8, 12, 20])
@pytest.mark.parametrize("size", [1.0, 1e6, 1e12])
@guarded_only
def test_hilbert_equations_are_never_called_infeasible(solve, parameters, order, size):
    a = linalg.hilbert(order)
    b = size * a.sum(axis=1)
    data = dense(a, [*[-INF] * order, *b], [*[INF] * order, *b], [1] * order, np.eye(order))
    assert solve(data.problem(), parameters).exit in (*SOLVED, Exit.INACCURATE, Exit.ILL_CONDITIONED)


def test_memory_follows_the_nonzeros(solve, parameters):
    m = 20_000
    a = sparse.eye_array(m, m + 1) + sparse.eye_array(m, m + 1, k=1)
    lower = np.concatenate((np.zeros(m + 1), np.arange(m) % 500 == 0))
    problem = Problem(
        compressed(a), lower, np.full(2 * m + 1, INF), np.ones(m + 1), hessian=compressed(sparse.eye_array(m))
    )
    solve(random_problem(4, True, 40).problem(), parameters)  # compiles
    tracemalloc.start()
    result = solve(problem, parameters)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.objective == pytest.approx(40 * 1.25)
    assert peak < 3000 * m
