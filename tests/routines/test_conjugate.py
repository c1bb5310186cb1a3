"""E04DGF and E04DGA."""

import io
import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

import units
from nag_e04.conjugate import direction
from nag_e04.examples.table import communication_arrays
from nag_e04.routines.e04dgf import e04dga, e04dgf
from nag_e04.routines.e04djf import e04dka, e04dkf

CLASSICAL = "Strategy = Classical"


def solve(*options, f=rosen, gradient=rosen_der, x=(-1.5, 1.9), stop_at=None):
    x, calls, text = np.array(x, float), [], io.StringIO()
    n, g, work = len(x), np.zeros(len(x)), np.full(13 * len(x) + 5, np.nan)

    def objfun(mode, n, xc, objgrd, nstate, iuser, ruser):
        assert mode in (0, 2) and nstate == (not calls) and (iuser, ruser) == ("i", "r")
        calls.append(xc.copy())
        if mode == 2:
            objgrd[:] = gradient(xc)
        return -5 if len(calls) == stop_at else mode, f(xc)

    with units.scope():
        units.attach(6, text)
        for option in ("Nolist", "Defaults", *options):
            e04dkf(option)
        result = e04dgf(n, objfun, g, x, np.zeros(n + 1, np.int32), work, "i", "r", 1)
    assert np.isnan(work[13 * n :]).all()
    return SimpleNamespace(**result._asdict(), x=x, g=g, calls=np.array(calls), text=text.getvalue())


def test_rosenbrock_ends_where_nags_run_does():
    """The end is published to 17 figures. A change in the last bit of the start moves it by 1e-7."""
    out = solve()
    assert (out.iter, out.ifail) == (47, 0) and "Strategy" not in out.text
    assert np.allclose(out.x, [1.0000067567705557, 1.0000135365609837], atol=5e-7, rtol=0)
    assert out.objf == rosen(out.x) and (out.g == rosen_der(out.x)).all()


@pytest.mark.parametrize("n", [1, 3, 60])
def test_a_convex_function_of_any_size(n):
    weights = np.linspace(1, 100, n)

    def gradient(x):
        return weights * (x - 1) + 2 * (x.sum() - n) + 4 * (x - 1) ** 3

    def f(x):
        return weights @ (x - 1) ** 2 / 2 + (x.sum() - n) ** 2 + ((x - 1) ** 4).sum()

    out = solve(CLASSICAL, "Print Level = 0", f=f, gradient=gradient, x=np.cos(np.arange(n) + 1))
    assert out.ifail == 0 and np.allclose(out.x, 1, atol=1e-5) and out.text == ""


def test_the_direction_is_that_of_two_bfgs_updates():
    rng, n = np.random.default_rng(0), 6
    root = rng.normal(size=(n, n))
    h, x = root @ root.T + np.eye(n), rng.normal(size=n)
    p, d, *pairs = np.zeros((6, n))
    pair = direction.Pair(*pairs[:2]), direction.Pair(*pairs[2:])
    state = direction.State(x, h @ x, p, d, *pair, direction.Status(objective=x @ h @ x / 2))
    direction.start(state)
    points = [x.copy()]
    for _ in range(3):
        step = -0.8 * state.status.slope / (p @ h @ p)
        points.append(new := x + step * p)
        direction.advance(state, step, new @ h @ new / 2, h @ new)
    inverse = np.diag(1 / d)
    for s in (points[2] - points[0], points[3] - points[2]):
        v = np.eye(n) - np.outer(s, h @ s) / (s @ h @ s)
        inverse = v @ inverse @ v.T + np.outer(s, s) / (s @ h @ s)
    assert np.allclose(p, -inverse @ h @ x)


@pytest.mark.parametrize(
    ("options", "changes", "ifail"),
    [
        (["Iteration Limit = 5"], {}, 3),
        (["Iters = 0"], {}, 3),
        (["Maximum Step Length = 1e-12"], {}, 4),
        (["Verify No"], {"gradient": lambda x: -rosen_der(x)}, 6),
        ([], {"f": lambda x: math.nan}, 6),
        ([], {"gradient": lambda x: -rosen_der(x)}, 7),
        (["Verify"], {"gradient": lambda x: rosen_der(x) * [1, 0]}, 7),
        ([], {"x": [1, 1]}, 8),
        ([], {"x": []}, 9),
        ([], {"x": [0, math.inf]}, 9),
    ],
)
def test_failures(options, changes, ifail):
    out = solve(*options, **changes)
    assert out.ifail == ifail and "Strategy Auto" not in out.text


@pytest.mark.parametrize("stop_at", [2, 3, 30])
def test_a_stop_returns_the_last_iterate(stop_at):
    out = solve(stop_at=stop_at)
    assert (out.ifail, len(out.calls)) == (-5, stop_at) and "User requested termination" in out.text
    assert out.objf == rosen(out.x) and (out.g == rosen_der(out.x)).all()


def test_options_have_their_effects():
    first_steps = [
        np.linalg.norm(solve("Verify = -1", option).calls[1] - [-1.5, 1.9])
        for option in ("Maximum Step Length = 0.25", "Estimated Optimal Function Value = 0")
    ]
    assert np.allclose(first_steps, [0.25, 2 * rosen([-1.5, 1.9]) / np.linalg.norm(rosen_der([-1.5, 1.9]))])
    usual = solve()
    assert solve("Optimality Tolerance = 1e-3", CLASSICAL).iter < usual.iter
    exact = solve("Linesearch Tolerance = 0.01")
    assert len(exact.calls) / exact.iter > 2 > len(usual.calls) / usual.iter
    wrong = {"gradient": lambda x: rosen_der(x) * [1, 0]}
    assert solve("Verify = 1", "Stop Objective Check At Variable = 1", CLASSICAL, **wrong).ifail != 7
    assert "Objective gradients out of the     2" in solve("Verify Objective Gradients").text


def test_a_step_into_nan_is_shortened():
    def f(x):
        return 100 * (x[0] - math.log(x[0])) if x[0] > 0 else math.nan

    out = solve(CLASSICAL, f=f, gradient=lambda x: 100 - 100 / x, x=[3.0])
    assert out.ifail == 0 and out.x[0] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    ("changes", "classical"),
    [
        ({"x": [-12, 10]}, 3),
        ({"f": lambda x: 1e-12 * rosen(x), "gradient": lambda x: 1e-12 * rosen_der(x)}, 8),
    ],
)
def test_auto_rescues(changes, classical, monkeypatch):
    out = solve(**changes)
    assert (
        out.ifail == 0 and f"ended with IFAIL = {classical}" in out.text and np.allclose(out.x, 1, atol=1e-3)
    )
    monkeypatch.setenv("NAG_E04_STRATEGY", "classical")
    assert solve(**changes).ifail == classical


@pytest.mark.parametrize("power", [1, 2])
def test_a_function_without_a_lower_bound_is_no_success(power):
    """The classical tests are relative to F, and hold once that is huge."""
    given = {"f": lambda x: -(x**power).sum(), "gradient": lambda x: -power * x ** (power - 1), "x": [1, 1]}
    assert solve(CLASSICAL, **given).ifail == 0
    assert (out := solve(**given)).ifail == 6 and "Strategy Auto" in out.text


def test_the_guarded_method_keeps_to_the_maximum_step_length():
    out = solve("Strategy = Guarded", "Maximum Step Length = 0.05", "Print Level = 0")
    assert out.ifail == 0 and np.allclose(out.x, 1, atol=1e-5)
    for k in range(1, len(out.calls)):
        assert np.linalg.norm(out.calls[:k] - out.calls[k], axis=1).min() <= 0.05


def test_the_guarded_method_prints_the_same_columns():
    out = solve("Strategy = Guarded")
    log = out.text.partition("(X(k-1)-X(k))\n")[2].partition("\n \n")[0].split("\n")
    assert out.ifail == 0 and np.allclose(out.x, 1, atol=1e-5) and np.allclose(out.g, rosen_der(out.x))
    assert [int(line[:5]) for line in log] == list(range(out.iter + 1))


def test_the_a_version_has_its_own_options(capsys):
    def objfun(mode, n, x, objgrd, *others):
        objgrd[:] = rosen_der(x)
        return mode, rosen(x)

    def call(saved):
        return e04dga(2, objfun, np.zeros(2), np.array([-1.5, 1.9]), None, np.zeros(26), 0, 0, *saved, 1)

    saved = communication_arrays("E04DGA")
    assert e04dka("Iteration Limit = 4", *saved).inform == 0
    assert call(saved)[::2] == (4, 3) and call(communication_arrays("E04UCA")).ifail == 9
    assert capsys.readouterr().out == "" and solve().iter > 4
