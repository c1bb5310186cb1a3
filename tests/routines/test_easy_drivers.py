"""The easy-to-use drivers and E04YCF, against known minima and NumPy's singular values."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from nag_e04.examples.smooth_problems import powell
from nag_e04.routines import e04fyf, e04jyf
from nag_e04.routines.e04udf import e04uef
from nag_e04.routines.e04ycf import e04ycf

BOUNDED = {"e04jaf": "funct1", "e04kaf": "funct2", "e04kcf": "funct2", "e04jyf": 0, "e04kyf": 0, "e04kzf": 0}
FITS = {"e04fdf": "lsfun1", "e04gcf": "lsfun2", "e04gef": "lsfun2", "e04fyf": 0, "e04gyf": 0, "e04gzf": 0}


def rosenbrock(x, g):
    g[:] = rosen_der(x)
    return rosen(x)


def bounded(name, f, x, ibound=1, bl=(), bu=(), short=(0, 0)):
    """In exactly the documented workspace, less `short`."""
    x, n, gradient = np.array(x, float), len(x), name[3] == "k"
    bl, bu = (np.array([*given, *[math.nan] * (n - len(given))], float) for given in (bl, bu))
    lw = (
        max(n * (n + 7), 10)
        if name in ("e04kcf", "e04kzf")
        else (12 - 2 * gradient) * n + max(n * (n - 1) // 2, 1)
    )
    g, iw, w, points = np.zeros(n), np.zeros(n + 2, np.int32), np.zeros(lw), []

    def funct(size, xc, *rest):
        assert size == n and rest[gradient:] == (() if BOUNDED[name] else ("i", "r"))
        points.append(xc.copy())
        return f(xc, rest[0] if gradient else np.zeros(n))

    arrays = bl, bu, x, *[g] * gradient, iw, n + 2 - short[0], w, lw - short[1]
    if BOUNDED[name]:
        result = getattr(e04jyf, name)(n, ibound, *arrays, 1, **{BOUNDED[name]: funct})
    else:
        result = getattr(e04jyf, name)(n, ibound, funct, *arrays, "i", "r", 1)
    return SimpleNamespace(**result._asdict(), x=x, g=g, bl=bl, bu=bu, iw=iw, w=w, points=np.array(points))


@pytest.mark.parametrize("name", BOUNDED)
def test_powells_function_within_bounds(name):
    e04uef("Nolist")
    e04uef("Major Iteration Limit = 1")  # which must not apply
    out = bounded(name, powell, [3, -1, 0, 1], 0, [1, -2, -1e6, 1], [3, 0, 1e6, 3])
    assert out.ifail == 0 and out.f == pytest.approx(2.43378751, abs=1e-8)
    assert np.allclose(out.x, [1, -0.08523259, 0.40930359, 1], atol=1e-6)
    assert name[3] == "j" or np.allclose(out.g, [0.295348, 0, 0, 5.906964], atol=1e-4)
    assert list(out.iw[:5]) == [-2, 1, 2, -2, 2] and abs(out.w[:4]).max() < 1e-4 and 1 <= out.w[4] < 100
    assert (out.points >= out.bl - 1e-6).all() and (out.points <= out.bu + 1e-6).all()


@pytest.mark.parametrize("name", ["e04jyf", "e04kzf"])
@pytest.mark.parametrize(
    ("ibound", "given", "bounds", "x", "states"),
    [
        (1, ((), ()), (-1e6, 1e6), [1, 1], [1, 2, 2]),
        (2, ((), ()), (0, 1e6), [1, 1], [1, 2, 2]),
        (3, ([-2], [0.5]), (-2, 0.5), [0.5, 0.25], [-1, 1, 1]),
        (3, ([2], [2]), (2, 2), [2, 2], [-3, -3, 0]),
    ],
)
def test_ibound(name, ibound, given, bounds, x, states):
    out = bounded(name, rosenbrock, [-1.2, 1], ibound, *given)
    assert out.ifail == 0 and np.allclose(out.x, x, atol=1e-4) and list(out.iw[:3]) == states
    assert (out.bl == bounds[0]).all() and (out.bu == bounds[1]).all()


def falling(x, g):
    g[:] = -1.0
    return -x.sum()


@pytest.mark.parametrize("name", BOUNDED)
def test_failures_within_bounds(name):
    bad = [
        {"ibound": 4},
        {"x": []},
        {"short": (1, 0)},
        {"short": (0, 1)},
        {"ibound": 3, "bl": [1], "bu": [0]},
    ]
    assert {bounded(name, rosenbrock, **{"x": [0, 0]} | each).ifail for each in bad} == {1}
    assert bounded(name, falling, [0.0]).ifail == 9
    assert bounded(name, lambda x, g: math.inf, [0.0]).ifail == (3 if name in ("e04kcf", "e04kzf") else 4)
    if name[3] == "k":
        assert bounded(name, lambda x, g: -rosenbrock(x, g), [0, 0]).ifail == 10


def test_a_long_narrow_valley_reaches_the_limit():
    rough = bounded("e04kzf", steep_valley, [-1.2, 1])
    assert rough.ifail == 2 and rough.f < steep_valley(np.array([-1.2, 1]), np.zeros(2))


def steep_valley(x, g):
    bend = x[1] - x[0] ** 2
    g[:] = -4e8 * x[0] * bend - 2 * (1 - x[0]), 2e8 * bend
    return 1e8 * bend**2 + (1 - x[0]) ** 2


@pytest.mark.parametrize(("factors", "ifail"), [([1, 2], 10), ([1.05, 1], 10), ([1, 1 + 1e-9], 0)])
def test_a_slip_in_one_derivative_is_caught_at_the_start(factors, ifail):
    def slipped(x, g):
        value = rosenbrock(x, g)
        g *= factors
        return value

    assert bounded("e04kyf", slipped, [-1.2, 1]).ifail == ifail


@pytest.mark.parametrize(("offset", "size"), [(1e11, 1.0), (0.0, 1e-5), (0.0, 1e-9)])
def test_a_right_gradient_is_not_blamed_for_noise_or_curvature(offset, size):
    def posed(x, g):
        value = offset + rosenbrock(x / size, g)
        g /= size
        return value

    assert bounded("e04kyf", posed, [-1.2 * size, size]).ifail != 10


def test_endings_without_a_confirmed_minimum():
    def kinked(x, g):
        g[:] = np.sign(x - 0.3) * [1, 2]
        return abs(x - 0.3) @ [1, 2]

    def noisy(x, g):
        return (1 + ((x - 1) ** 2).sum()) * (1 + 1e-3 * math.sin(1e12 * (x[0] + 0.7 * x[1])))

    assert bounded("e04kyf", kinked, [-1.2, 1]).ifail == 3
    out = bounded("e04jyf", noisy, [3, 2])
    assert out.ifail == 5 and np.allclose(out.x, 1, atol=0.1)


def test_a_function_in_single_precision_converges_to_that():
    out = bounded("e04jyf", lambda x, g: float(np.float32(1 + rosen(x))), [-1.2, 1])
    assert out.ifail == 0 and out.f < 1 + 1e-5


T = np.linspace(0, 3, 9)
Y = 2 * np.exp(-1.3 * T) + 0.5 + 0.01 * np.cos(7 * T)


def decay(x):
    e = np.exp(-x[1] * T)
    return x[0] * e + x[2] - Y, np.c_[e, -x[0] * T * e, np.ones(9)]


def fit(name, model, x, m=9, short=0):
    x, n, jacobian = np.array(x, float), len(x), name[3] == "g"
    lw = 8 * n + 2 * n * n if jacobian else 7 * n + n * n + n * (n - 1) // 2
    w = np.zeros(lw + 2 * m * n + 3 * m if n > 1 else 9 + 5 * m)

    def lsfun(rows, columns, xc, fvec, *rest):
        assert (rows, columns) == (m, n) and rest[jacobian:] == (m,) * jacobian + (
            () if FITS[name] else (1, 2)
        )
        fvec[:], derivatives = model(xc)
        if jacobian:
            rest[0][:] = derivatives

    if FITS[name]:
        result = getattr(e04fyf, name)(
            m, n, x, np.zeros(1, int), 1, w, len(w) - short, 1, **{FITS[name]: lsfun}
        )
    else:
        result = getattr(e04fyf, name)(m, n, lsfun, x, w, len(w) - short, 1, 2, 1)
    first = 6 * n + 2 * m + m * n + max(1, n * (n - 1) // 2) + jacobian * (n + n * (n + 1) // 2)
    return SimpleNamespace(**result._asdict(), x=x, w=w, s=w[first:], v=w[first + n :])


@pytest.mark.parametrize("name", FITS)
def test_a_fit_and_its_covariance_in_place(name):
    out = fit(name, decay, [1, 1, 0])
    residuals, jacobian = decay(out.x)
    assert out.ifail == 0 and out.fsumsq == pytest.approx(residuals @ residuals)
    assert abs(jacobian.T @ residuals).max() < 1e-7
    assert np.allclose(out.s[:3], np.linalg.svd(jacobian)[1], rtol=1e-5)
    covariance, cj = out.fsumsq / 6 * np.linalg.inv(jacobian.T @ jacobian), np.zeros(3)
    for job, expected in ((0, covariance.diagonal()), (2, covariance[1])):
        assert e04ycf(job, 9, 3, out.fsumsq, out.s, out.v, 3, cj, out.w, 0) == (0,)
        assert np.allclose(cj, expected, rtol=1e-4, atol=0)
    e04ycf(-1, 9, 3, out.fsumsq, out.s, out.v, 3, None, out.w, 0)
    assert np.allclose(out.v[:9].reshape(3, 3), covariance, rtol=1e-4, atol=0)


@pytest.mark.parametrize("name", FITS)
def test_failures_of_a_fit(name):
    assert fit(name, decay, [1, 1, 0], short=1).ifail == fit(name, decay, [1, 1, 0], m=2).ifail == 1
    assert fit(name, lambda x: (math.nan, math.nan), [1.0]).ifail == 4
    assert fit(name, lambda x: (x - Y, 1.0), [1.0]).x == pytest.approx(Y.mean())
    if name[3] == "g":
        assert fit(name, lambda x: (decay(x)[0], -decay(x)[1]), [1, 1, 0]).ifail == 9


@pytest.mark.parametrize("decimals", [1, 2, 3, 4])
def test_a_fit_to_rounded_residuals_succeeds_only_near_the_minimum(decimals):
    out = fit("e04fyf", lambda x: (decay(x)[0].round(decimals), 0), [1, 1, 0])
    assert out.ifail == 3 or np.allclose(out.x, fit("e04fyf", decay, [1, 1, 0]).x, atol=0.05)


def test_fits_that_end_without_a_confirmed_minimum():
    def lifted(f):
        return lambda x: (np.r_[f(x, g := np.zeros(2)), 1, 1], np.array([g, 0 * g, 0 * g]))

    def right_only_at_first(x):
        return decay(x)[0], decay(x)[1] * (1 if abs(x - [1, 1, 0]).max() < 1e-3 else -1)

    def slightly_wrong_later(x):
        return decay(x)[0], decay(x)[1] + 0.01 * np.c_[T, T * T, np.cos(T)] * (abs(x[0] - 1) > 0.1)

    assert fit("e04gyf", lifted(steep_valley), [-1.2, 1], m=3).ifail == 2
    assert fit("e04gyf", right_only_at_first, [1, 1, 0]).ifail == 3
    assert 5 in {fit("e04gyf", slightly_wrong_later, [1, rate, 0]).ifail for rate in (1, 2, 3, 4)}


@pytest.mark.parametrize("seed", range(6))
def test_singular_values_of_any_rank_and_scale(seed):
    rng = np.random.default_rng(seed)
    jacobian = rng.normal(size=(7, seed)) @ rng.normal(size=(seed, 5)) * 10.0 ** (100 * (seed - 3))
    part = np.zeros(30)
    assert e04fyf._store_singular_values(np.asfortranarray(jacobian.copy()), part)
    s, v, size = part[:5], part[5:].reshape(5, 5).T, abs(jacobian).max() or 1
    assert np.allclose(s / size, np.linalg.svd(jacobian / size)[1], atol=1e-13)
    assert np.allclose(v.T @ v, np.eye(5)) and np.allclose(
        np.linalg.norm(jacobian / size @ v, axis=0), s / size
    )


def test_e04ycf_with_a_short_rank_and_bad_input():
    cj, v = np.zeros(3), np.eye(3)[:, [1, 2, 0]]
    assert e04ycf(0, 7, 3, 10.0, [2, 1, 1e-17], v, 3, cj, cj, 1).ifail == 4 and list(cj) == [0, 0.5, 2]
    assert e04ycf(0, 7, 3, 10.0, [0, 0, 0], v, 3, cj, cj, 1).ifail == 2
    assert e04ycf(0, 3, 3, 10.0, [3, 2, 1], v, 3, cj, cj, 1).ifail == 0 and not cj.any()
    for job, m, n, fsumsq, ldv in [
        (4, 7, 3, 1, 3),
        (0, 2, 3, 1, 3),
        (0, 7, 0, 1, 3),
        (0, 7, 3, -1, 3),
        (0, 7, 3, 1, 2),
    ]:
        assert e04ycf(job, m, n, fsumsq, [3, 2, 1], v, ldv, cj, cj, 1).ifail == 1
