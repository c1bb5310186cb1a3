"""Callbacks that are machine code are called from the compiled loop."""

import sys

import numba
import numpy as np
import pytest
from numba import types

import nag_e04
from tests.npsol.harness import INF, Problem, arguments, assert_optimal, solve

_I, _R = types.CPointer(types.int32), types.CPointer(types.float64)


def valley(x):
    gap, shift = x[1] - x[0] * x[0], 1.0 - x[0]
    return 100.0 * gap * gap + shift * shift, [-400.0 * x[0] * gap - 2.0 * shift, 200.0 * gap]


PROBLEM = Problem(valley, [-1.2, 1], None, [INF, INF, 1], c=lambda x: ([x[0] * x[0] + x[1] * x[1]], [2 * x]))


@pytest.fixture(scope="module")
def callbacks():
    """OBJFUN counts its calls and first calls in IUSER, and stops the run at call IUSER(3)."""

    @numba.cfunc(types.void(_I, _I, _R, _R, _R, _I, _I, _R))
    def objfun(mode, n, x, objf, objgrd, nstate, iuser, ruser):
        gap, shift = x[1] - x[0] * x[0], 1.0 - x[0]
        objf[0] = 100.0 * gap * gap + shift * shift
        if mode[0] > 0:
            objgrd[0], objgrd[1] = -400.0 * x[0] * gap - 2.0 * shift, 200.0 * gap
        iuser[0] += 1
        iuser[1] += nstate[0]
        mode[0] = -9 if iuser[0] == iuser[2] else mode[0]

    @numba.cfunc(types.void(_I, _I, _I, _I, _I, _R, _R, _R, _I, _I, _R))
    def confun(mode, ncnln, n, ldcj, needc, x, c, cjac, nstate, iuser, ruser):
        c[0] = x[0] * x[0] + x[1] * x[1]
        if mode[0] > 0 and iuser[3] == 0:
            cjac[0], cjac[ldcj[0]] = 2.0 * x[0], 2.0 * x[1]

    return {"objfun": objfun, "confun": confun}


@pytest.mark.parametrize("strategy", ["Auto", "Guarded"])
@pytest.mark.parametrize("level", [1, 3])
@pytest.mark.parametrize("printed", [0, 10])
def test_the_same_run_as_with_python_callbacks(callbacks, printed, level, strategy):
    options = f"Print Level = {printed}", f"Derivative Level = {level}", f"Strategy = {strategy}"
    expected, iuser = solve(PROBLEM, *options, given={"c": level == 3}), np.int32([0, 0, 0, level == 1])
    padded = np.full((4, 2), 7.0, order="F")
    run = solve(PROBLEM, *options, **callbacks, iuser=iuser, cjac=padded, ldcj=4)
    assert_optimal(PROBLEM, run)
    assert (run.text, run.x.tolist(), padded[0].tolist()) == (
        expected.text,
        expected.x.tolist(),
        *expected.cjac.tolist(),
    )
    assert (
        iuser[:2].tolist() == [sum(call.name == "f" for call in expected.log), 1] and (padded[1:] == 7).all()
    )


def test_a_negative_mode_ends_the_run(callbacks):
    iuser = np.int32([0, 0, 6, 0])
    assert solve(PROBLEM, **callbacks, iuser=iuser).ifail == -9 and iuser[0] == 6


def test_one_callback_may_be_python(callbacks):
    run = solve(PROBLEM, objfun=callbacks["objfun"], iuser=np.zeros(4, np.int32))
    assert run.x.tolist() == solve(PROBLEM).x.tolist()


def test_python_does_no_more_for_a_long_silent_solve_than_for_a_short_one(callbacks, monkeypatch):
    monkeypatch.setenv("NAG_E04_JIT", "always")

    def python_calls(start):
        named = arguments(PROBLEM) | callbacks | {"iuser": np.zeros(4, np.int32), "x": np.array(start)}
        events = []
        sys.setprofile(lambda *event: events.append(event[1]))
        iterations = nag_e04.e04ucf(**named).iter
        sys.setprofile(None)
        return iterations, len(events)

    solve(PROBLEM, **callbacks, iuser=np.zeros(4, np.int32))
    (few, short), (many, long) = python_calls([0.78, 0.61]), python_calls([-1.2, 1.0])
    assert many > 2 * few and short == long
