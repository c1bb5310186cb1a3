"""Seeded random problems, against optimality conditions and SciPy's linear programming."""

import numpy as np
import pytest
from scipy.optimize import linprog

from nag_e04.qpopt import phases
from tests.qpopt.problems import check_first_order, check_second_order, random_problem, solve

CLASSICAL = "Strategy = Classical"


def highs(p, c=None, elastic=False):
    """With `elastic`, the least sum of infeasibilities."""
    rows = np.vstack((np.eye(len(p.c)), p.a))
    bounds = np.concatenate((p.bu, -p.bl))
    a, b = np.vstack((rows, -rows))[bounds < 1e20], bounds[bounds < 1e20]
    if elastic:
        cost, limits = np.r_[0 * p.c, np.ones(len(b))], [(None, None)] * len(p.c) + [(0, None)] * len(b)
        return linprog(cost, np.hstack((a, -np.eye(len(b)))), b, bounds=limits)
    return linprog(p.c if c is None else c, a, b, bounds=(None, None), options={"presolve": False})


def check_indefinite(seed, strategy, most=8):
    p = random_problem(seed, most=most)
    out = solve(p, f"Strategy = {strategy}")
    assert out.ifail in (0, 1)
    check_first_order(p, out)
    check_second_order(p, out, strong=strategy != "Classical")


def check_unbounded(seed, strategy, most=8):
    """An unbounded verdict is confirmed by boxes: each larger one holds a far lower point."""
    p = random_problem(seed, "indefinite" if seed % 4 else "convex", boxed=False, most=most)
    out = solve(p, f"Strategy = {strategy}")
    assert out.ifail in (0, 1, 2)
    if out.ifail < 2:
        check_first_order(p, out)
        return check_second_order(p, out, strong=strategy != "Classical")
    n, x, falls = len(p.c), out.x, []
    for size in (1e3, 1e6):
        bl, bu = p.bl.copy(), p.bu.copy()
        bl[:n], bu[:n] = np.maximum(bl[:n], out.x - size), np.minimum(bu[:n], out.x + size)
        boxed = solve(p._replace(bl=bl, bu=bu, x=x), "Feasibility Tolerance = 1e-6", "Crash Tolerance = 0")
        falls.append(out.obj - boxed.obj)
        x = boxed.x
    assert falls[1] > 100 * falls[0] > 1e-3
    return None


def check_linear(seed, strategy, most=8):
    p = random_problem(seed, "none", boxed=seed % 4 == 0, most=most)
    out, peer = solve(p, f"Strategy = {strategy}"), highs(p)
    if peer.status != 0:
        assert out.ifail == 2
    else:
        assert out.ifail in (0, 1) and out.obj == pytest.approx(peer.fun, abs=1e-7)
        check_first_order(p, out)


def check_infeasible(seed, strategy, most=8):
    p = random_problem(seed, "none" if seed % 3 else "indefinite", most=most)
    shift = np.random.default_rng(seed).integers(-4, 5, len(p.bl)) * (np.arange(len(p.bl)) >= len(p.c))
    p = p._replace(bl=p.bl + shift, bu=p.bu + shift)
    least = highs(p, elastic=True).fun
    for option in ("Minimum Sum = No", "Minimum Sum = Yes"):
        out = solve(p, f"Strategy = {strategy}", option)
        assert (out.ifail == 3) == (least > 1e-6)
        if out.ifail == 3:
            values = np.concatenate((out.x, out.ax))
            assert out.obj == pytest.approx(abs(values - values.clip(p.bl, p.bu)).sum(), abs=1e-6)
            assert ((out.istate == -2) == (values < p.bl - 2e-8)).all()
            assert option.endswith("No") or out.obj == pytest.approx(least, abs=1e-6)


@pytest.mark.parametrize(("strategy", "count"), [("Classical", 50), ("Auto", 20), ("Guarded", 10)])
@pytest.mark.parametrize("check", [check_indefinite, check_unbounded, check_linear, check_infeasible])
def test_random_problems(check, strategy, count):
    for seed in range(count):
        check(seed, strategy)


@pytest.mark.parametrize("curvature", ["none", "convex", "indefinite"])
def test_a_warm_start_at_a_strong_minimum_stays_there(curvature):
    for seed in range(2, 40, 2):
        p = random_problem(seed, curvature)
        if (cold := solve(p, CLASSICAL)).ifail == 0:
            warm = solve(p._replace(x=cold.x), CLASSICAL, "Warm Start", istate=cold.istate)
            assert (warm.ifail, warm.iter) == (0, 0) and np.allclose(warm.x, cold.x)


@pytest.mark.parametrize(
    "options", [("Expand Frequency = 1",), ("Expand Frequency = 9999999", "Check Freq = 1")]
)
def test_the_frequencies_do_not_change_a_convex_minimum(options):
    for seed in range(1, 30, 2):
        p = random_problem(seed, "convex")
        out = solve(p, CLASSICAL, *options)
        check_first_order(p, out)
        assert out.obj == pytest.approx(solve(p, CLASSICAL).obj, abs=1e-7)


@pytest.mark.parametrize("curvature", ["none", "convex"])
def test_drift_off_the_working_set_renews_the_factors(curvature, monkeypatch):
    """With a tolerance near the machine's, rounding errors count as drift."""
    renewals, factorize = [], phases.factorize_working_set
    monkeypatch.setenv("NAG_E04_JIT", "never")
    monkeypatch.setattr(phases, "factorize_working_set", lambda *given: renewals.append(factorize(*given)))
    for seed in range(1050, 1070):
        p = random_problem(seed, curvature, most=12)
        out = solve(
            p, CLASSICAL, "Check Frequency = 1", f"Feasibility Tolerance = {2e-15 if seed % 2 else 2e-16}"
        )
        if out.ifail <= 1:
            check_first_order(p, out)
    assert renewals


def test_compiled_code_prints_the_same(monkeypatch):
    texts = []
    for setting in ("never", "always"):
        monkeypatch.setenv("NAG_E04_JIT", setting)
        texts.append(
            [solve(random_problem(seed, most=12), CLASSICAL, "Print Level = 10").text for seed in range(6)]
        )
    assert texts[0] == texts[1]
