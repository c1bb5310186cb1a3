"""Each form of argument that SciPy hands a custom method, against SLSQP's answer to the same call."""

import numpy as np
import pytest
import scipy.optimize
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen, rosen_der

import nag_e04

TARGET = np.array([2.0, -1.0, 0.5])
X0 = [0.3, 0.2, 0.1]


def cost(x, target=TARGET, weight=1.0):
    return weight * (np.sum((x - target) ** 2) + 0.1 * np.sum(x**4))


def gradient(x, target=TARGET, weight=1.0):
    return weight * (2 * (x - target) + 0.4 * x**3)


def ball(x, radius=1.0):
    return radius**2 - x @ x


def pair(x):
    return np.array([x @ x, x[0] + x[2]])


def pair_jacobian(x):
    return np.array([2 * x, [1, 0, 1]])


PLANE = {"type": "eq", "fun": lambda x: x.sum() - 0.5}
ROWS = [[1, 1, 0], [0, 1, -1]]
FORMS = {
    "nothing": {},
    "jac": {"jac": gradient},
    "jac as a list": {"jac": lambda x: list(gradient(x))},
    "jac=True": {"fun": lambda x: (cost(x), gradient(x)), "jac": True},
    "jac=False": {"jac": False},
    "jac by name": {"jac": "3-point"},
    "value in an array": {"fun": lambda x: np.array([cost(x)])},
    "args": {"args": (TARGET[::-1], 3.0), "jac": gradient},
    "one bare arg": {"args": TARGET[::-1]},
    "integer start": {"x0": [1, 0, 0]},
    "scalar start": {"fun": lambda x: (x - 2) ** 2, "x0": 0.0, "bounds": [(None, 1)]},
    "start outside the bounds": {"x0": [9, 9, 9], "bounds": [(0, 1)] * 3},
    "pairs with None": {"bounds": [(None, 1), (0, None), (None, None)]},
    "pairs with inf": {"bounds": ((-np.inf, 1), (0, np.inf), (-1, 1))},
    "pairs in an array": {"bounds": np.array([[0, 1], [0, 1], [0.6, 1]])},
    "pairs of arrays": {"bounds": [(np.array([0]), np.array([1])), (0, 1), (None, np.array([0.2]))]},
    "one pair for all": {"bounds": [(0, 1)]},
    "a fixed variable": {"bounds": [(0, 1), (0.25, 0.25), (None, None)]},
    "all variables fixed": {"bounds": [(1, 1), (2, 2), (3, 3)]},
    "Bounds": {"bounds": Bounds([0, 0, -np.inf], [1, np.inf, 0.2], keep_feasible=True)},
    "scalar Bounds": {"bounds": Bounds(0, 1)},
    "constraints=None": {"constraints": None},
    "one dict": {"constraints": {"type": "ineq", "fun": ball}},
    "type in capitals": {"constraints": {"type": "INEQ", "fun": ball}},
    "dict with jac": {"constraints": {"type": "eq", "fun": ball, "jac": lambda x: -2 * x}, "jac": gradient},
    "dict with args": {
        "constraints": {"type": "ineq", "fun": ball, "jac": lambda x, r: -2 * x, "args": (0.7,)},
        "args": (TARGET, 2.0),
    },
    "dict with a list of args": {"constraints": [{"type": "ineq", "fun": ball, "args": [0.7]}]},
    "vector dict": {"constraints": {"type": "ineq", "fun": lambda x: 1 - pair(x)}, "options": {"ftol": 1e-9}},
    "dict that returns a list": {"constraints": {"type": "ineq", "fun": lambda x: [x[1], 1 - x[0]]}},
    "dict without rows": {"constraints": [{"type": "ineq", "fun": lambda x: np.empty(0)}, PLANE]},
    "some dicts with jac": {"constraints": ({"type": "ineq", "fun": ball, "jac": lambda x: -2 * x}, PLANE)},
    "LinearConstraint": {"constraints": LinearConstraint(ROWS, [1, -np.inf], [1, -1])},
    "one linear row": {"constraints": LinearConstraint([1, 1, 1], 2, 3)},
    "sparse LinearConstraint": {"constraints": LinearConstraint(sparse.csr_array(ROWS), ub=-1)},
    "NonlinearConstraint": {"constraints": NonlinearConstraint(pair, [0.5, 0.3], [1, 0.3])},
    "scalar limits": {"constraints": NonlinearConstraint(pair, -np.inf, 1, jac=pair_jacobian)},
    "sparse Jacobian": {
        "constraints": NonlinearConstraint(pair, -9, 2, jac=lambda x: sparse.csr_array(pair_jacobian(x)))
    },
    "all kinds at once": {
        "constraints": [PLANE, LinearConstraint([0, 0, 1], 0.4), NonlinearConstraint(ball, 0, np.inf)],
        "bounds": Bounds(-0.55, 2),
    },
    "tol": {"tol": 1e-10, "options": {}},
    "tiny ftol": {"options": {"ftol": 1e-16, "maxiter": 1e3}, "jac": gradient},
    "eps": {"options": {"eps": 1e-7, "ftol": 1e-10}},
    "relative step": {"jac": "2-point", "options": {"finite_diff_rel_step": [1e-7] * 3, "ftol": 1e-10}},
}


@pytest.mark.filterwarnings("ignore::scipy.optimize.OptimizeWarning")
@pytest.mark.parametrize("form", FORMS)
def test_same_answer_as_slsqp(form):
    call = {"fun": cost, "x0": X0, "options": {"ftol": 1e-10}} | FORMS[form]
    for accuracy in (1e-10, 1e-9, 1e-8):  # which of these SLSQP can reach depends on the BLAS and its threads
        options = call["options"] | {"ftol": accuracy}
        if (theirs := scipy.optimize.minimize(method="SLSQP", **call | {"options": options})).success:
            break
    assert theirs.success
    for ours in scipy.optimize.minimize(method=nag_e04.minimize, **call), nag_e04.minimize(**call):
        assert ours.success
        assert ours.x.dtype == np.float64
        assert ours.x == pytest.approx(theirs.x, abs=1e-4)
        assert ours.fun == pytest.approx(theirs.fun, abs=1e-6)


def through_scipy(**call):
    return scipy.optimize.minimize(rosen, [-1.2, 1.0], jac=rosen_der, method=nag_e04.minimize, **call)


def test_reads_like_an_optimize_result():
    ours, theirs = through_scipy(), scipy.optimize.minimize(rosen, [-1.2, 1.0], method="SLSQP")
    assert set(theirs) <= set(ours.keys())
    assert ours["x"] is ours.x
    assert ours.success is True
    assert ours.status == theirs.status == 0
    assert ours.jac == pytest.approx(rosen_der(ours.x), abs=1e-14)
    assert isinstance(ours.fun, float)


def test_maxiter_returns_the_current_point():
    points = []
    result = through_scipy(options={"maxiter": 4}, callback=points.append)
    assert (result.status, result.status == 9, result.success, result.nit) == ("iteration_limit", 1, False, 4)
    assert result.x.tolist() == points[-1].tolist()
    assert result.fun == rosen(result.x) < rosen([-1.2, 1.0])


def test_tol_has_its_effect_and_ftol_wins():
    loose, tight = through_scipy(tol=1e-2), through_scipy(tol=1e-2, options={"ftol": 1e-12})
    assert loose.nit < tight.nit
    assert tight.fun < 1e-12


def test_ftol_is_absolute():
    result = nag_e04.minimize(lambda x: 1e6 + rosen(x), [-1.2, 1.0], jac=rosen_der, tol=1e-6)
    assert result.x == pytest.approx([1, 1], abs=1e-2)


def test_eps_is_the_step_of_the_differences():
    """On a staircase, only a step longer than a stair sees a slope."""
    result = nag_e04.minimize(lambda x: (np.round(x[0], 4) - 3) ** 2, [0.0], options={"eps": 1e-2})
    assert result.x == pytest.approx([3], abs=0.05)


def test_both_callback_styles():
    points, results = [], []
    result = through_scipy(callback=lambda xk: points.append(xk))
    through_scipy(callback=lambda intermediate_result: results.append(intermediate_result))
    assert len(points) == len(results) == result.nit
    assert [each.x.tolist() for each in results] == [x.tolist() for x in points]
    assert [each.fun for each in results] == [rosen(x) for x in points]


@pytest.mark.parametrize("style", ["xk", "intermediate_result"])
def test_stop_iteration(style):
    points = []

    def stop_at_three(x):
        points.append(x)
        if len(points) == 3:
            raise StopIteration

    styles = {
        "xk": stop_at_three,
        "intermediate_result": lambda intermediate_result: stop_at_three(intermediate_result.x),
    }
    result = through_scipy(callback=styles[style])
    assert (result.status, int(result.status), result.success, result.nit) == ("stopped", 99, False, 3)
    assert result.x.tolist() == points[-1].tolist()


def test_silent_unless_asked(capsys):
    through_scipy(options={"iprint": 2})
    through_scipy(options={"disp": True, "iprint": 0})
    assert capsys.readouterr().out == ""
    result = through_scipy(options={"disp": True})
    assert f"after {result.nit} iterations" in capsys.readouterr().out
    through_scipy(options={"disp": True, "iprint": 2})
    assert "Maj  Mnr" in capsys.readouterr().out


def test_our_own_options_pass_through_scipy():
    result = through_scipy(options={"Major Iteration Limit": 2, "trace": True})
    assert (result.nit, len(result.trace)) == (2, 3)


def test_what_slsqp_ignores_gets_a_warning():
    with pytest.warns(RuntimeWarning, match="does not use gtol, hess$"):
        assert through_scipy(hess=scipy.optimize.rosen_hess, options={"gtol": 1e-3}).success


def test_local_method_of_a_global_one():
    def bumpy(x):
        return np.cos(5 * x[0]) + (x[0] - 0.2) ** 2

    best = scipy.optimize.basinhopping(
        bumpy, [3.0], 15, stepsize=2, seed=1, minimizer_kwargs={"method": nag_e04.minimize}
    )
    assert best.fun == pytest.approx(bumpy([np.linspace(0, 1, 100001)]).min())
