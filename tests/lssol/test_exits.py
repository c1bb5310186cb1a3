"""Every IFAIL of E04NCF, and the three ways of reporting one."""

import math
from dataclasses import replace

import numpy as np
import pytest

import nag_e04
from tests.lssol.problems import generate
from tools.dense_call import DenseProblem, call

FREE = np.full(2, -1e20), np.full(2, 1e20)
NO_ROWS = np.empty((0, 2))
CLASSICAL = ["Strategy = Classical"]


def test_success(nearest):
    answer = call(nearest)
    assert (answer.ifail, list(answer.istate)) == (0, [0, 0, 1, 2])
    np.testing.assert_allclose(
        [*answer.x, answer.obj, *answer.clamda], [1, 1, 0, 1.5, 0, 0, 1, -1], atol=1e-14
    )


def test_a_flat_direction_is_a_weak_minimum():
    answer = call(DenseProblem("LS1", NO_ROWS, *FREE, np.zeros(2), np.ones((1, 2)), np.ones(1)))
    assert (answer.ifail, answer.x.sum()) == (1, pytest.approx(1))


def test_a_temporary_bound_can_remain_at_a_weak_minimum():
    answer = call(DenseProblem("LP", NO_ROWS, np.zeros(2), np.ones(2), np.full(2, 0.5), cvec=[1.0, 0.0]))
    assert (answer.ifail, list(answer.istate), list(answer.x)) == (1, [1, 4], [0, 0.5])


def test_unbounded():
    assert call(DenseProblem("QP2", NO_ROWS, *FREE, np.zeros(2), np.ones((2, 2)), cvec=[1.0, 2.0])).ifail == 2


def test_the_infinite_sizes_decide_what_is_unbounded():
    problem = DenseProblem("LP", NO_ROWS, np.zeros(2), np.full(2, 1e6), np.zeros(2), cvec=[-1.0, -1.0])
    options = [], ["Infinite Step Size = 1E5"], ["Infinite Bound Size = 1E6"]
    assert [call(problem, option).ifail for option in options] == [0, 2, 2]


def test_infeasible_ends_at_the_least_sum_even_outside_the_bounds():
    problem = DenseProblem("FP", np.array([[10.0, 0]]), [0, 0, 30], [1, 1, 1e20], np.zeros(2))
    answer = call(problem)
    assert (answer.ifail, answer.obj, list(answer.istate)) == (3, pytest.approx(2), [-1, 1, 1])
    assert call(problem, ["Feasibility Tolerance = 25"]).ifail == 0


@pytest.mark.parametrize(
    ("option", "iterations"),
    [("Feasibility Phase Iteration Limit = 1", 1), ("Iters = 1", 3), ("Itns = 0", 0)],
)
def test_each_phase_has_its_limit(nearest, option, iterations):
    answer = call(nearest, [option])
    assert (answer.ifail, answer.iter) == (4, iterations)


def test_rows_whose_rounding_error_exceeds_the_tolerance_are_not_called_infeasible():
    n = 16
    hilbert = 1 / (1.0 + np.add.outer(np.arange(n), np.arange(n)))
    b = [1e12 * math.fsum(row) for row in hilbert]
    problem = DenseProblem("FP", hilbert, [-1e20] * n + b, [1e20] * n + b, np.zeros(n))
    assert call(problem, CLASSICAL).ifail == 3
    answer = call(problem)
    assert (answer.ifail, list(hilbert @ answer.x)) == (0, pytest.approx(b, rel=1e-11))


def test_fifty_iterations_that_leave_x_alone_are_cycling(capsys):
    problem = generate("QP1", 8, 25)
    assert call(problem, [*CLASSICAL, "Print Level = 5"]).ifail == 5
    log = capsys.readouterr().out.partition("Norm Gz\n")[2].partition(" \n Exit")[0]
    moved = [abs(float(line[4:13])) > 1e-12 for line in log.splitlines()]
    assert moved[-51:] == [True] + [False] * 50
    assert call(problem).ifail <= 1


def test_a_zero_multiplier_is_a_weak_minimum_at_any_rank():
    answer = call(
        DenseProblem("LS1", NO_ROWS, np.zeros(2), np.full(2, 3.0), np.zeros(2), np.eye(2), [0.0, 1.0])
    )
    assert (answer.ifail, list(answer.istate)) == (1, [1, 0])


@pytest.mark.parametrize(
    "hessian",
    [[[1, 2], [2, 1]], [[0, 1], [1, 0]], [[1e9, 0], [0, -1]], [[-1, 0], [0, -1]], [[1e8, 0], [0, -1e-9]]],
)
def test_indefinite(hessian):
    assert call(DenseProblem("QP1", NO_ROWS, -np.ones(2), np.ones(2), np.zeros(2), hessian)).ifail == 7


def test_overflow_is_no_success(nearest, capsys):
    assert call(replace(nearest, a=1e200 * nearest.a), CLASSICAL, ifail=-1).ifail == 2
    assert "overflowed" in capsys.readouterr().out


def test_the_rank_tolerance_decides_the_rank():
    problem = DenseProblem("LS1", NO_ROWS, *FREE, np.zeros(2), np.diag([1, 1e-5]), np.ones(2))
    assert call(problem).x[1] == pytest.approx(1e5)
    assert call(problem, ["Rank Tolerance = 1E-4"]).x[1] == 0


def test_a_column_that_is_merely_small_still_counts(capsys):
    problem = DenseProblem("QP2", NO_ROWS, *FREE, np.zeros(2), np.diag([1e8, 1e-8]), cvec=[-1e8, -1e-8])
    answer = call(problem, ["Print Level = 1"])
    assert (answer.ifail, list(answer.x)) == (0, pytest.approx([1, 1]))
    assert "data matrix =     1" in capsys.readouterr().out
    for restated in ([], ["Rank Tolerance = 1.05E-7"]):
        assert list(call(problem, restated).x) == pytest.approx([1, 1])
        assert list(call(problem, CLASSICAL + restated).x) == [1, 0]


def test_the_three_ways_to_fail(nearest, capsys):
    assert call(nearest, ["Itns = 0"], ifail=1).ifail == 4
    assert capsys.readouterr().out == ""
    opening = " ** Too many iterations.\n ** ABNORMAL EXIT from NAG Library routine E04NCA: IFAIL =     4\n"
    assert call(nearest, ["Itns = 0"], ifail=-1).ifail == 4
    assert capsys.readouterr().out == opening + " ** NAG soft failure - control returned\n"
    with pytest.raises(nag_e04.HardFailure) as failure:
        call(nearest, ["Itns = 0"], ifail=0)
    assert failure.value.ifail == 4
    assert capsys.readouterr().out == opening + " ** NAG hard failure - execution terminated\n"
