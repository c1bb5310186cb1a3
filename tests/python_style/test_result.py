import json
import pickle

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint

import nag_e04
from nag_e04.api.result import Status

# min |x - (3, 2, -1)|^2 / 2  with  x2 >= 0,  x0 + x1 <= 2  and  x0 - x1 = 0.5
P, Q = np.eye(3), np.array([-3.0, -2.0, 1.0])
G, H, A, B, LB = [[1.0, 1.0, 0.0]], [2.0], [[1.0, -1.0, 0.0]], [0.5], [-np.inf, -np.inf, 0.0]
X = np.array([1.25, 0.75, 0.0])


def by(function, **call):
    linear = {"G": G, "h": H, "A": A, "b": B, "lb": LB}
    rows = [LinearConstraint(G, ub=H), LinearConstraint(A, B, B)]
    smooth = {"x0": np.zeros(3), "bounds": Bounds(LB), "constraints": rows}
    problem = nag_e04.SparseProblem(Q, G + A, [-np.inf, *B], H + B, LB, np.full(3, np.inf), P)
    calls = {
        "solve_qp": ((P, Q), linear),
        "solve_ls": ((P, -Q), linear),
        "solve_lp": ((X + Q,), linear),
        "minimize": ((lambda x: x @ x / 2 + Q @ x,), smooth),
        "least_squares": ((lambda x: x + Q,), smooth),
        "solve": ((problem,), {}),
    }
    arguments, keywords = calls[function]
    return getattr(nag_e04, function)(*arguments, **keywords, **call)


FUNCTIONS = ["solve_qp", "solve_ls", "solve_lp", "minimize", "least_squares", "solve"]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_all_functions_agree_on_order_and_sign(function, capsys):
    result = pickle.loads(pickle.dumps(by(function)))
    assert isinstance(result, nag_e04.Result)
    assert (result.status, result.success, result.trace) == ("optimal", True, None)
    assert result.x == pytest.approx(X)
    assert result.multipliers == pytest.approx([0, 0, 1, -1.5, -0.25], abs=1e-6)
    assert result.states.tolist() == [0, 0, 1, 2, 3]
    assert result.row_values == pytest.approx([2, 0.5])
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize("function", FUNCTIONS)
def test_shared_keywords(function, capsys):
    for earlier in FUNCTIONS:
        warm = by(function, warm_start=by(earlier))
        assert warm.success
        assert warm.x == pytest.approx(X)
        assert warm.nit <= 1
    assert by(function, trace=True).trace[-1].x == pytest.approx(X)
    by(function, verbose=True)
    assert "ptimal" in capsys.readouterr().out
    with pytest.raises(ValueError, match="nearest keyword is 'Feasibility Tolerance'"):
        by(function, options={"Feasability Tolerance": 1e-7})


def test_attributes_are_keys():
    result = by("minimize")
    result.note = "mine"
    assert result["note"] == "mine"
    assert not hasattr(result, "covariance")
    assert result.get("covariance") is None
    with pytest.raises(KeyError):
        result["covariance"]


def test_the_covariance_is_a_key_and_its_ingredients_are_hidden():
    fit = by("least_squares")
    assert "covariance" in fit
    assert "covariance" in dir(fit)
    assert fit.get("covariance").shape == (3, 3)
    assert "_fit" not in repr(fit)
    assert "status: optimal" in repr(fit)


def test_a_status_is_a_word_that_also_equals_slsqps_number():
    assert json.dumps(Status.ITERATION_LIMIT) == '"iteration_limit"'
    assert {"weak": 1}[Status.WEAK] == 1
    assert Status.WEAK != Status.OPTIMAL
    assert [status for status in Status if status == 0] == ["optimal", "weak"]
    assert [status for status in Status if not status != 0] == ["optimal", "weak"]
