import pickle
import re

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import Bounds, LinearConstraint

from nag_e04 import least_squares
from tools import nist_nonlinear

T = np.linspace(0, 4, 25)
Y = 2.5 * np.exp(-1.3 * T) + 0.5 + np.random.default_rng(3).normal(0, 0.05, len(T))


def model(t, a, b, c):
    return a * np.exp(-b * t) + c


def residuals(p, t=T, y=Y):
    return model(t, *p) - y


def jacobian(p, t=T, y=Y):
    decay = np.exp(-p[1] * t)
    return np.column_stack([decay, -p[0] * t * decay, np.ones_like(t)])


@pytest.mark.parametrize(
    "call",
    [
        {},
        {"jac": jacobian},
        {"fun": lambda p: (residuals(p), jacobian(p)), "jac": True},
        {"fun": lambda p, t, y: list(residuals(p, t, y)), "args": (T,), "kwargs": {"y": Y}},
    ],
)
def test_fit_and_covariance_agree_with_curve_fit(call):
    best, covariance = scipy.optimize.curve_fit(model, T, Y, [1, 1, 0], xtol=1e-14, ftol=1e-14)
    fit = least_squares(**{"fun": residuals, "x0": [1, 1, 0]} | call)
    assert fit.success
    assert fit.x == pytest.approx(best, rel=1e-5)
    assert fit.covariance == pytest.approx(covariance, rel=1e-4)
    assert fit["standard_errors"] == pytest.approx(np.sqrt(covariance.diagonal()), rel=1e-4)
    assert fit.residuals.tolist() == residuals(fit.x).tolist()
    assert fit.jac == pytest.approx(jacobian(fit.x), abs=1e-6)
    assert fit.fun == fit.cost == pytest.approx(fit.residuals @ fit.residuals / 2)


@pytest.mark.parametrize(
    "constraints",
    [LinearConstraint([1, 0, 1], 3.2, 3.2), {"type": "ineq", "fun": lambda p: p[0] + p[2] - 3.2}],
)
def test_covariance_with_a_constraint_is_that_of_the_reduced_model(constraints):
    best, reduced = scipy.optimize.curve_fit(
        lambda t, a, b: model(t, a, b, 3.2 - a), T, Y, [1, 1], ftol=1e-14
    )
    basis = np.array([[1, 0], [0, 1], [-1, 0]])
    fit = least_squares(residuals, [1, 1, 0], constraints=constraints)
    assert fit.x[:2] == pytest.approx(best, rel=1e-5)
    assert fit.covariance == pytest.approx(basis @ reduced @ basis.T, rel=1e-3)


def test_a_parameter_on_its_bound_has_no_variance():
    fit = least_squares(residuals, [1, 1, 0], bounds=[(None, None), (None, 1), (None, None)])
    _, reduced = scipy.optimize.curve_fit(lambda t, a, c: model(t, a, 1, c), T, Y)
    assert fit.covariance[1].tolist() == [0, 0, 0]
    assert fit.covariance[::2, ::2] == pytest.approx(reduced, rel=1e-4)


@pytest.mark.parametrize("exact", [True, False])
def test_undetermined_parameters_have_infinite_variance(exact):
    columns = np.column_stack([T, 3 * T, np.ones_like(T)])
    fit = least_squares(lambda p: columns @ p - Y, [1, 1, 0], jac=(lambda p: columns) if exact else None)
    assert (fit.status, fit.success) == ("weak", True) and "x[0], x[1]." in fit.message
    assert fit.standard_errors[:2].tolist() == [np.inf, np.inf]
    assert fit.covariance[2, 2] == pytest.approx(np.polyfit(T, Y, 1, cov=True)[1][1, 1], rel=1e-5)


def test_covariance_does_not_depend_on_units():
    scales = np.array([1e-9, 1, 1e9])
    fit = least_squares(
        lambda p: residuals(p * scales), [1e9, 1, 0], jac=lambda p: jacobian(p * scales) * scales
    )
    assert fit.standard_errors * scales == pytest.approx(
        least_squares(residuals, [1, 1, 0]).standard_errors, 1e-4
    )


@pytest.mark.parametrize("name", ["Misra1a", "Chwirut1", "Rat42"])
def test_nists_certified_standard_deviations(shared, name):
    path = next((shared / "problems" / "nist").rglob(f"{name}.dat"))
    certified = re.findall(r"^ *b\d+ *=.* (\S+) *$", path.read_text(), re.M)
    problem = nist_nonlinear.read(path)
    fit = least_squares(problem.residuals, problem.starts[1])
    assert fit.standard_errors == pytest.approx(list(map(float, certified)), rel=1e-4)


def cauchy(z):
    return np.array([np.log1p(z), 1 / (1 + z), -1 / (1 + z) ** 2])


@pytest.mark.parametrize("jac", ["2-point", jacobian])
@pytest.mark.parametrize("loss", ["soft_l1", "huber", "cauchy", "arctan", cauchy])
def test_robust_fits_agree_with_scipy(loss, jac):
    y = Y + 2.0 * (np.arange(len(T)) % 8 == 3)
    call = {"fun": residuals, "x0": [2, 1, 0.4], "jac": jac, "args": (T, y), "loss": loss, "f_scale": 0.1}
    theirs = scipy.optimize.least_squares(**call, ftol=1e-15, xtol=1e-15, gtol=1e-15)
    fit = least_squares(**call)
    assert fit.status == "optimal" and fit.cost == pytest.approx(theirs.cost)
    assert fit.x == pytest.approx(theirs.x, rel=1e-5)
    assert fit.residuals.tolist() == residuals(fit.x, T, y).tolist()
    assert fit.jac == pytest.approx(theirs.jac, abs=1e-3)


@pytest.mark.parametrize("limit", [1, 3, 12])
def test_max_nfev_counts_every_call(limit):
    calls = []
    fit = least_squares(lambda p: calls.append(p) or residuals(p), [1, 1, 0], max_nfev=limit)
    assert (fit.status, fit.nfev, len(calls)) == ("iteration_limit", limit, limit)
    assert fit.cost == pytest.approx(residuals(fit.x) @ residuals(fit.x) / 2)


def test_a_plateau_that_cannot_be_left_is_no_success():
    fit = least_squares(lambda p: [p[0] - 1, p[0] - 3, 1 + np.exp(-(p[1] ** 2))], [0, 50])
    assert fit.status == "stalled" and "plateau" in fit.message and "x[1]" in fit.message


def test_no_degrees_of_freedom():
    assert np.isnan(least_squares(lambda p: p - 1, [0, 0]).covariance).all()


def test_a_traced_fit_of_a_lambda_can_be_pickled():
    fit = least_squares(lambda p: residuals([*p, 0.5]), [1, 1], trace=True)
    again = pickle.loads(pickle.dumps(fit))
    assert again.covariance.tolist() == fit.covariance.tolist()
    assert [step.objective for step in again.trace] == [step.objective for step in fit.trace]


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ([(0, 1), (2, 3)], [1, 3]),
        (([0, 1], [2, 3]), [2, 3]),
        ((np.zeros(2), 4), [4, 4]),
        ((0, np.inf), [9, 9]),
        (Bounds(0, [1, 2]), [1, 2]),
        (((0, None), (None, 3)), [9, 3]),
        (((0, 5), (0, 3)), [5, 3]),
        (((0, 0), (5, 3)), [5, 3]),
        ((-np.inf, [1, 2, 3]), [1, 2, 3]),
        ([(0, 1), (0, 2), (0, 3)], [1, 2, 3]),
    ],
)
def test_bounds_as_pairs_or_as_two_sides(bounds, expected):
    assert least_squares(lambda p: p - 9, np.zeros(len(expected)), bounds=bounds).x == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ({"bounds": [[0, 1], [2, 3]]}, "bounds is ambiguous"),
        ({"fun": lambda p: []}, "at least one residual"),
        ({"fun": lambda p: np.ones(3 if p[0] == 1 else 4)}, "must return 3 numbers, not 4"),
        ({"fun": lambda p: np.ones(3), "jac": lambda p: np.ones((2, 3))}, r"shape \(3, 2\), not \(2, 3\)"),
        ({"loss": "hubert"}, "loss is 'hubert'"),
        ({"loss": np.sqrt}, r"loss must return an array of shape \(3, 2\)"),
        ({"f_scale": 0}, "f_scale"),
        ({"max_nfev": 0}, "max_nfev must be a number that is positive"),
        ({"x_scale": [1, 0]}, r"x_scale\[1\]"),
        ({"method": "trf"}, "keyword method is not supported"),
        ({"jac_sparsity": np.eye(2)}, "keyword jac_sparsity is not supported"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        least_squares(**{"fun": lambda p: p, "x0": [1, 2]} | call)
