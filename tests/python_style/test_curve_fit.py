import functools

import numpy as np
import pytest
from scipy import optimize

from nag_e04 import curve_fit
from tools import nist_nonlinear

T = np.linspace(0, 4, 25)
Y = 2.5 * np.exp(-1.3 * T) + 0.5 + np.random.default_rng(3).normal(0, 0.05, len(T))
SIGMA = np.linspace(0.03, 0.1, len(T))
CORRELATED = np.outer(SIGMA, SIGMA) * 0.6 ** abs(np.subtract.outer(range(len(T)), range(len(T))))
theirs = functools.partial(optimize.curve_fit, xtol=1e-15, ftol=1e-15, gtol=1e-15)


def decay(t, a, b, c):
    return a * np.exp(-b * t) + c


def slopes(t, a, b, c):
    return np.column_stack([np.exp(-b * t), -a * t * np.exp(-b * t), np.ones_like(t)])


@pytest.mark.parametrize(
    "call",
    [
        {},
        {"p0": (2, 1, 0), "jac": slopes},
        {"sigma": SIGMA},
        {"sigma": 0.05, "absolute_sigma": True},
        {"sigma": SIGMA, "absolute_sigma": True, "jac": slopes},
        {"sigma": CORRELATED},
        {"sigma": CORRELATED, "absolute_sigma": True, "jac": slopes},
        {"bounds": (0, [5, np.inf, 1])},
        {"bounds": optimize.Bounds([0] * 3, [9] * 3), "loss": "soft_l1", "f_scale": 0.05},
        {"ydata": np.where(T == 1, np.nan, Y), "sigma": SIGMA, "nan_policy": "omit"},
        {"f": lambda tu, a, b: a * tu[0] + b * tu[1], "xdata": [T, np.ones(25)], "bounds": ([-9, 0], [1, 9])},
    ],
)
def test_agrees_with_scipy(call):
    call = {"f": decay, "xdata": T, "ydata": Y} | call
    for ours, expected in zip(curve_fit(**call), theirs(**call), strict=True):
        assert ours == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "name", ["Chwirut2", "ENSO", "Kirby2", "Lanczos3", "MGH09", "Misra1a", "Nelson", "Thurber"]
)
def test_agrees_with_scipy_on_nist(shared, name):
    problem = nist_nonlinear.read(shared / f"problems/nist/nonlinear/{name}.dat")
    call = (
        (lambda x, *b: nist_nonlinear.MODELS[name](np.array(b), x)),
        problem.x,
        problem.y,
        problem.starts[1],
    )
    best, covariance = curve_fit(*call)
    assert problem.digits(best) >= 5
    assert covariance == pytest.approx(
        theirs(*call, jac=lambda x, *b: problem.jacobian(np.array(b)))[1], rel=2e-3, abs=0
    )


def test_constraints():
    best, covariance = curve_fit(decay, T, Y, constraints={"type": "eq", "fun": lambda p: p[0] + p[2] - 3.2})
    expected, reduced = theirs(lambda t, a, b: decay(t, a, b, 3.2 - a), T, Y)
    assert best[:2] == pytest.approx(expected, rel=1e-5)
    assert covariance[:2, :2] == pytest.approx(reduced, rel=1e-3)


def test_full_output():
    best, _, details, message, flag = curve_fit(decay, T, Y, sigma=SIGMA, full_output=True)
    assert details["fvec"] == pytest.approx((decay(T, *best) - Y) / SIGMA)
    assert (message, flag) == (details["result"].message, 1)


def test_a_failure_raises_and_an_unknown_covariance_warns():
    with pytest.raises(RuntimeError, match=r"Optimal parameters not found.*max_nfev"):
        curve_fit(decay, T, Y, maxfev=10)
    with pytest.warns(optimize.OptimizeWarning, match="Covariance"):
        assert np.isinf(curve_fit(lambda t, a, b: (a + b) * t, T, Y)[1]).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ({"f": lambda t, *p: t}, "p0 is needed"),
        ({"f": lambda t, a: t[:3]}, "f must return a value for each of the 25"),
        ({"ydata": []}, "ydata"),
        ({"ydata": np.r_[Y[1:], np.nan]}, r"ydata\[24\]"),
        ({"xdata": np.r_[T[1:], np.inf]}, r"xdata\[24\]"),
        ({"p0": [1, np.nan, 1]}, r"p0\[1\]"),
        ({"sigma": [1, 2]}, "sigma has shape"),
        ({"sigma": 0 * SIGMA}, "sigma must hold no zero"),
        ({"sigma": -CORRELATED}, "sigma must be positive definite"),
        ({"bounds": [(0, 1)] * 3}, r"\(lower, upper\)"),
        ({"nan_policy": "propagate"}, "nan_policy"),
        ({"method": "lm"}, "method is not supported"),
        ({"args": (1,)}, "args is not supported"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        curve_fit(**{"f": decay, "xdata": T, "ydata": Y} | call)
