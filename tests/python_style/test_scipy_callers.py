"""`minimize` in the hands of the packages that test a method's name or its result's type."""

import copy
import functools
import inspect
import pickle
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from scipy import optimize

import nag_e04
from nag_e04.api.sqp_call import SqpCall

BOX = [(-2, 2)] * 2
LOCAL = functools.partial(optimize.minimize, method=nag_e04.minimize)


def bowl(x):
    return (x[0] - 1) ** 2 + (x[1] + 0.5) ** 2


@pytest.fixture
def our_solves(monkeypatch):
    """So that a caller cannot run a solver of its own unnoticed."""
    solves, solve = [], SqpCall.solve
    monkeypatch.setattr(SqpCall, "solve", lambda call: solves.append(call) or solve(call))
    yield
    assert solves


def test_shgo_passes_its_constraints(our_solves):
    row = {"type": "ineq", "fun": lambda x: -x[0] - x[1]}
    best = optimize.shgo(bowl, BOX, constraints=row, minimizer_kwargs={"method": nag_e04.minimize})
    assert best.x == pytest.approx([0.75, -0.75], abs=1e-6)


@pytest.mark.parametrize("finish", [LOCAL, nag_e04.minimize])
def test_brute_and_differential_evolution(our_solves, finish):
    assert optimize.brute(bowl, BOX, Ns=4, finish=finish) == pytest.approx([1, -0.5])
    assert optimize.differential_evolution(bowl, BOX, maxiter=2, rng=0, polish=finish).x == pytest.approx(
        [1, -0.5]
    )


@pytest.mark.skipif(not find_spec("lmfit"), reason="needs lmfit")
def test_lmfit(our_solves):
    import lmfit

    t = np.linspace(0, 3, 20)
    start = lmfit.create_params(a=1.0, k={"value": 0.5, "min": 0.0, "max": 5.0})
    fit = lmfit.minimize(
        lambda p: p["a"] * np.exp(-p["k"] * t) - 2 * np.exp(-t), start, method=nag_e04.minimize
    )
    assert fit.success
    assert [fit.params["a"].value, fit.params["k"].value] == pytest.approx([2, 1], rel=1e-5)


@pytest.mark.skipif(not find_spec("statsmodels"), reason="needs statsmodels")
def test_statsmodels_keeps_its_bounds(our_solves):
    from statsmodels.discrete import discrete_model as discrete

    rng = np.random.default_rng(0)
    x = rng.normal(size=(200, 2))
    model = discrete.Logit(rng.random(200) < 1 / (1 + np.exp(-x @ [2, -1])), x)
    ours, theirs = (
        model.fit(method="minimize", min_method=method, bounds=[(0, 1), (-3, 3)], disp=False).params
        for method in (nag_e04.minimize, "SLSQP")
    )
    assert ours[0] == 1 and ours == pytest.approx(theirs, abs=1e-2)


def test_the_result_is_scipys_and_ours_and_its_pickle_needs_no_scipy():
    seen = []
    result = LOCAL(bowl, [0, 0], callback=lambda intermediate_result: seen.append(intermediate_result))
    fit = nag_e04.least_squares(lambda x: x - [1, 2], [0, 0])
    for each in (result, seen[0], fit, pickle.loads(pickle.dumps(result)), copy.deepcopy(fit)):
        assert isinstance(each, optimize.OptimizeResult) and isinstance(each, nag_e04.Result)
    program = "import pickle, sys; sys.modules['scipy'] = None; print(pickle.load(sys.stdin.buffer).status)"
    assert (
        subprocess.check_output([sys.executable, "-c", program], input=pickle.dumps(result)).strip()
        == b"optimal"
    )


def test_minimize_is_still_like_a_function():
    assert pickle.loads(pickle.dumps(nag_e04.minimize)) is nag_e04.minimize
    assert list(inspect.signature(nag_e04.minimize).parameters)[:2] == ["fun", "x0"]
    assert nag_e04.minimize.__name__ == "minimize" and "SLSQP" in nag_e04.minimize.__doc__


def test_the_method_may_be_named():
    assert nag_e04.minimize(bowl, [0, 0], method="slsqp").success
    with pytest.raises(ValueError, match="method='BFGS' is not supported"):
        nag_e04.minimize(bowl, [0, 0], method="BFGS")


def test_an_unknown_option_warns_as_in_scipy():
    with pytest.warns(optimize.OptimizeWarning, match="Unknown solver options.* polish") as caught:
        assert nag_e04.minimize(bowl, [0, 0], options={"polish": 1}).success
    assert caught[0].filename == __file__


def test_a_fixed_variable_is_never_moved():
    points = []
    assert nag_e04.minimize(
        lambda x: points.append(x[1]) or bowl(x), [0, 5], bounds=[(-9, 9), (0, 0)]
    ).success
    assert set(points) == {0}
