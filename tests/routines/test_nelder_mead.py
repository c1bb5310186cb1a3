"""E04CCF, E04CCA and E04CBF."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import rosen

from nag_e04.routines.e04ccf import e04cbf, e04cbk, e04cca, e04ccf


def minimize(f, x, tolf=1e-12, tolx=0.0, monit=e04cbk, maxcal=5000, n=None):
    x = np.array(x, float)
    return *e04cbf(
        len(x) if n is None else n, x, tolf, tolx, lambda _, xc, *u: f(xc), monit, maxcal, 0, 0, 1
    ), x


@pytest.mark.parametrize("start", [[-1.2, 1], [0, 0, 0], [2, 2, 2, 2]])
def test_rosenbrock(start):
    f, ifail, x = minimize(rosen, start, 1e-15)
    assert ifail == 0 and f == rosen(x) and np.allclose(x, 1, atol=1e-5)


def test_the_monitor_sees_the_simplex_and_both_measures():
    seen = []

    def monit(fmin, fmax, sim, n, ncall, serror, vratio, iuser, ruser):
        values = [rosen(vertex) for vertex in sim]
        volume = abs(np.linalg.det(sim[1:] - sim[0])) / 0.5**n
        assert (fmin, fmax) == (min(values), max(values)) and serror == pytest.approx(np.std(values))
        assert vratio == pytest.approx(volume ** (1 / n), rel=1e-6)
        seen.append(vratio)

    assert minimize(rosen, [-1, 0, 3], 0.0, 1e-3, monit)[1] == 0
    assert seen[-1] < 1e-3 <= min(seen[:-1])


@pytest.mark.parametrize("maxcal", [1, 2, 7, 30])
def test_maxcal_is_never_passed_and_the_best_point_is_returned(maxcal):
    values = []
    f, ifail, x = minimize(lambda x: values.append(rosen(x)) or values[-1], [-1.2, 1], maxcal=maxcal)
    assert (ifail, len(values), f) == (2, maxcal, min(values)) and rosen(x) == f


def test_values_that_are_not_finite():
    _, ifail, x = minimize(lambda x: x[0] - math.log(x[0]) if x[0] > 0 else math.nan, [9.0])
    assert ifail == 0 and x[0] == pytest.approx(1, abs=1e-3)
    assert minimize(lambda x: math.nan, [1, 2], 1e-3, 1e-3, maxcal=200)[1] == 2
    assert minimize(lambda x: -x[0], [1], maxcal=3000)[1] == 2


@pytest.mark.parametrize(
    "change", [{"n": 0}, {"maxcal": 0}, {"tolf": 0.0}, {"tolf": 1e-20}, {"tolx": -1.0}, {"x": [math.nan, 0]}]
)
def test_invalid_input(change):
    assert minimize(**{"f": rosen, "x": [0, 0]} | change)[1] == 1


def test_the_older_routines_take_the_same_path_in_the_callers_arrays():
    for routine, user in ((e04ccf, ()), (e04cca, ("i", "r"))):
        x, w5, w6, tails = np.array([-1.2, 1]), np.zeros(3), np.zeros(6), set()

        def call(tol, iw, maxcal, routine=routine, user=user, x=x, w5=w5, w6=w6, tails=tails):
            def monit(fmin, fmax, sim, n, n1, ncall, *rest):
                tails.add((sim.shape, n, n1, rest))

            work = (*np.zeros((4, 2)), w5, w6)
            return routine(2, x, tol, iw, *work, lambda n, xc, *u: (rosen(xc),), monit, maxcal, *user, 1)

        assert call(1e-12, 3, 500) == minimize(rosen, [-1.2, 1])[:2] and tails == {((3, 2), 2, 3, user)}
        assert list(w5) == [rosen(vertex) for vertex in w6.reshape(2, 3).T]
        assert [r.ifail for r in itertools.starmap(call, [(0.0, 3, 9), (1.0, 4, 9), (1e-15, 3, 4)])] == [
            1,
            1,
            2,
        ]


def test_a_callback_that_returns_nothing_is_named():
    with pytest.raises(TypeError, match="funct must return"):
        minimize(lambda x: None, [0])
