"""solve_qp, solve_ls and solve_lp."""

import pickle

import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import null_space
from scipy.optimize import linprog, lsq_linear

from nag_e04 import solve_lp, solve_ls, solve_qp
from tests.lssol.problems import BIG, check, generate, quadratic_form
from tools.dense_call import DenseAnswer, call

CLASSICAL = {"options": {"Strategy": "Classical"}}
PRIMAL = {"options": {"Strategy": "Guarded"}}


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    monkeypatch.setenv("NAG_E04_JIT", "always")


def program(seed, n=12, rows=20):
    rng = np.random.default_rng(seed)
    factor, g, a, inside = (
        rng.normal(size=(n, n)),
        rng.normal(size=(rows, n)),
        rng.normal(size=(2, n)),
        rng.random(n),
    )
    data = {"P": factor.T @ factor + 0.1 * np.eye(n), "q": 5 * rng.normal(size=n), "lb": np.zeros(n), "ub": 1}
    return data | {"G": g, "h": g @ inside + rng.random(rows), "A": a, "b": a @ inside}


def assert_optimal(data, result):
    normals = np.vstack([np.eye(len(result.x)), data["G"], data["A"]])
    np.testing.assert_allclose(data["P"] @ result.x + data["q"], normals.T @ result.multipliers, atol=1e-8)
    assert np.all(result.multipliers[result.states == 1] >= -1e-9)
    assert np.all(result.multipliers[result.states == 2] <= 1e-9)
    assert np.all(data["G"] @ result.x <= data["h"] + 1e-8)
    np.testing.assert_allclose(result.row_values, normals[len(result.x) :] @ result.x, atol=1e-10)
    assert result.fun == pytest.approx(result.x @ (data["P"] @ result.x / 2 + data["q"]))


def test_the_three_methods_find_the_same_optimum():
    for seed in range(30):
        data = program(seed)
        dual = solve_qp(**data)
        for result in (dual, solve_qp(**data, **PRIMAL), solve_qp(**data, **CLASSICAL)):
            assert result.status == "optimal"
            assert_optimal(data, result)
            np.testing.assert_allclose(dual.x, result.x, atol=1e-9)
            assert list(dual.states) == list(result.states)


@pytest.mark.parametrize("kind", ["LP", "QP2", "LS1"])
def test_awkward_problems_get_the_verdict_that_e04ncf_has_had_checked(kind):
    for seed in range(300):
        p = generate(kind, seed)
        n, reference = len(p.x), call(p, ["Iters 2000", "Feasibility Phase 2000"])
        limits = np.r_[p.bu[n:], -p.bl[n:]]
        rest = {"G": np.vstack([p.c, -p.c]), "h": np.where(limits < BIG, limits, np.inf)}
        rest |= {"lb": p.bl[:n], "ub": p.bu[:n]}
        hessian, linear, *_ = quadratic_form(p)
        solve, objective = {"LP": (solve_lp, [linear]), "QP2": (solve_qp, [hessian, linear])}.get(
            kind, (solve_ls, [p.a, p.b])
        )
        result = solve(*objective, **rest)
        if reference.ifail > 1:
            assert result.status == ["unbounded", "infeasible"][reference.ifail - 2]
            continue
        assert result.success
        held, clamda = result.states[n:].reshape(2, -1) > 0, result.multipliers
        istate = np.r_[result.states[:n], np.where(held.all(axis=0), 3, 2 * held[0] + held[1])]
        clamda = np.r_[clamda[:n], np.subtract(*clamda[n:].reshape(2, -1))]
        check(p, DenseAnswer(result.nit, result.fun, 1, result.x, istate, clamda, reference.kx, None, None))


def test_interpreted_and_compiled_runs_give_the_same_bits(monkeypatch):
    def bits():
        result = solve_qp(**program(1, 20))
        return result.x.tobytes(), result.multipliers.tobytes(), result.fun

    expected = bits()
    monkeypatch.setenv("NAG_E04_JIT", "never")
    assert bits() == expected


def test_a_sequence_of_warm_starts_notices_what_has_changed():
    data, rng = program(2), np.random.default_rng(0)
    result = cold = solve_qp(**data)
    for name in ["q", "h", "q", "G", "q", "P", "b", "q"]:
        data[name] *= 1 + 0.01 * rng.random()  # in place, so the arrays are the same objects
        earlier, result = result, solve_qp(**data, warm_start=result)
        assert_optimal(data, result)
        assert result.nit < cold.nit / 3
        assert solve_qp(**data, warm_start=earlier).x.tobytes() == result.x.tobytes()
    assert solve_qp(**data, warm_start=pickle.loads(pickle.dumps(result))).nit == 0
    assert solve_qp(**data, warm_start=result, **CLASSICAL).nit <= 1
    assert_optimal(data, solve_qp(**data, warm_start=solve_qp(**program(3))))
    for seed in range(3, 20):
        other = program(seed) | {"P": data["P"]}
        assert_optimal(other, solve_qp(**other, warm_start=result))
    data["G"][np.argmin(result.states[12:32])] = np.nan  # a row that plays no part
    with pytest.raises(ValueError, match=r"G\[.*\] is nan"):
        solve_qp(**data, warm_start=result)


def test_inputs_may_be_lists_or_any_float_and_are_untouched(capsys):
    hessian, rows = np.array([[2, 0], [0, 2]], np.float32), np.array([[1.0, 1.0]])
    rows.flags.writeable = False
    for extra in ({}, PRIMAL, CLASSICAL):
        result = solve_qp(hessian, [-2, -6], rows, 2, lb=[0, None], ub=np.inf, **extra)
        np.testing.assert_allclose([*result.x, *result.multipliers[1:]], [0, 2, 0, -2], atol=1e-14)
    assert (hessian == 2 * np.eye(2)).all()
    assert capsys.readouterr().out == ""


def test_an_iteration_limit_returns_the_current_point():
    data = program(4)
    result = solve_qp(**data, options={"Iteration Limit": 1})
    assert (result.status, result.success) == ("iteration_limit", False)
    assert result.fun == pytest.approx(result.x @ (data["P"] @ result.x / 2 + data["q"]))
    assert_optimal(data, solve_qp(**data, warm_start=result))


@pytest.mark.parametrize("extra", [{}, PRIMAL, CLASSICAL])
def test_maxiter_and_time_limit_return_the_current_point(extra):
    data = program(4)
    whole = solve_qp(**data, **extra)
    assert solve_qp(**data, **extra, maxiter=whole.nit, time_limit=60).x.tobytes() == whole.x.tobytes()
    for limit in range(whole.nit):
        result = solve_qp(**data, **extra, maxiter=limit)
        assert (result.status, result.nit) == ("iteration_limit", limit)
        assert result.fun == pytest.approx(result.x @ (data["P"] @ result.x / 2 + data["q"]))
        assert list(result.row_values[:20]) == pytest.approx(list(data["G"] @ result.x))
    result = solve_qp(**data, **extra, time_limit=0)
    assert (result.status, result.success) == ("time_limit", False)
    assert_optimal(data, solve_qp(**data, warm_start=result))
    rest = {name: data[name] for name in ("G", "h", "lb", "ub")} | extra
    assert solve_lp(data["q"], **rest, maxiter=1).status == "iteration_limit"
    assert solve_ls(data["P"], data["q"], **rest, time_limit=0).status == "time_limit"


@pytest.mark.parametrize("extra", [{}, CLASSICAL, {"verbose": True, "trace": True}])
def test_nonconvex_finds_a_local_minimum(extra):
    for seed in range(10):
        data = program(seed, 6, 5)
        data["P"] -= np.trace(data["P"]) / 6 * np.eye(6)
        assert solve_qp(**data).status == "indefinite"
        result = solve_qp(**data, nonconvex=True, **extra)
        assert result.status == "optimal"
        assert_optimal(data, result)
        z = null_space(np.vstack([np.eye(6), data["G"], data["A"]])[result.states > 0])
        assert np.all(np.linalg.eigvalsh(z.T @ data["P"] @ z) > 0)


def test_nonconvex_leaves_a_saddle_and_proves_unboundedness():
    saddle = np.diag([1.0, -1.0])
    assert list(abs(solve_qp(saddle, [0, 0], lb=-1, ub=1, nonconvex=True).x)) == [0, 1]
    result = solve_qp(saddle, [0, 0], lb=-1, nonconvex=True, x0=[0, 1])
    assert (result.status, result.certificate @ saddle @ result.certificate < 0) == ("unbounded", True)


def test_a_trace_of_the_guarded_method_is_in_the_users_units():
    units = 10.0 ** np.arange(-3, 3)
    data = program(5, 6, 8)
    data |= {"P": data["P"] / units / units[:, None], "q": data["q"] / units, "ub": units}
    data |= {"G": 1e3 * data["G"] / units, "h": 1e3 * data["h"], "A": data["A"] / units}
    result = solve_qp(**data, trace=True)
    last, rows = result.trace[-1], np.vstack([data["G"], data["A"]])
    np.testing.assert_allclose([*last.x, last.objective], [*result.x, result.fun], atol=1e-12)
    np.testing.assert_allclose(last.multipliers, result.multipliers, rtol=1e-8)
    np.testing.assert_allclose(last.q @ last.r.T @ last.r @ last.q.T, data["P"], rtol=1e-6)
    held = rows[last.states[6:] > 0] @ last.q
    assert abs(held[:, : last.details["moving"]]).max(initial=0) < 1e-9 * abs(held).max()


def test_failures():
    assert solve_qp([[1, 2], [2, 1]], [0, 0], lb=-1, ub=1).status == "indefinite"
    assert solve_qp([[1, 0], [0, 0]], [0, 1]).status == "unbounded"
    assert solve_qp(np.eye(2), [0, 0], [[1, 1], [-1, -1]], [1, -2]).status == "infeasible"
    assert solve_qp(np.eye(2), [0, 0], [[0, 0]], [-1]).status == "infeasible"
    assert solve_ls([[1e200]], [1], lb=1).status == "not_finite"


def test_units_do_not_decide_the_rank():
    assert list(solve_qp(np.diag([1e8, 1e-8, 0]), [-1e8, -1e-8, 1], lb=0).x) == pytest.approx([1, 1, 0])
    assert list(solve_ls(np.diag([1e10, 1e-10]), [1, 1], **PRIMAL).x) == pytest.approx([1e-10, 1e10])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"P": np.triu(np.ones((2, 2)))}, r"P must be symmetric"),
        ({"P": [[1, 0], [0, np.nan]]}, r"P\[1, 1\] is nan"),
        ({"P": np.eye(3)}, r"P has shape \(3, 3\)"),
        ({"q": [1, np.inf]}, r"q\[1\] is inf"),
        ({"G": [[1, np.nan]], "h": [1]}, r"G\[0, 1\] is nan"),
        ({"G": [[1, 1]], "h": [np.nan]}, r"h\[0\] is nan"),
        ({"G": [[1, 1]], "h": [1, 2]}, r"h has shape \(2,\)"),
        ({"G": [[1, 1]]}, r"G is given without h"),
        ({"b": [1]}, r"b is given without A"),
        ({"A": [[1, 1]], "b": [np.inf]}, r"b\[0\] is inf"),
        ({"lb": [0, np.nan], "ub": 1}, r"lb\[1\] is nan and ub\[1\] is 1.0"),
        ({"maxiter": 1.5}, r"maxiter is 1.5"),
        ({"time_limit": -1}, r"time_limit is -1"),
        ({"x_scale": [1, 0]}, r"x_scale\[1\] is 0.0"),
        ({"q": "ab"}, r"q must be a rectangular array"),
        ({"options": {"Crash Tolerence": 1}}, r"nearest keyword is 'Crash Tolerance'"),
        ({"options": {"Problem Type": "LP"}}, r"decided by the function"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        solve_qp(**{"P": np.eye(2), "q": [1, 1]} | change)


def test_verbose_prints_the_listing(capsys):
    solve_lp([1, 1], lb=0, verbose=True)
    assert "Exit E04NCF - Optimal LP solution." in capsys.readouterr().out


@pytest.mark.parametrize("extra", [{}, PRIMAL, CLASSICAL])
def test_a_fit_agrees_with_bvls_and_has_a_covariance(extra):
    rng = np.random.default_rng(5)
    a, b = rng.normal(size=(30, 8)), 4 * rng.normal(size=30)
    expected = lsq_linear(a, b, (-0.5, 0.5), method="bvls")
    result = solve_ls(a, b, lb=-0.5, ub=0.5, **extra)
    np.testing.assert_allclose([*result.x, result.fun], [*expected.x, expected.cost], atol=1e-12)
    free = solve_ls(a, b, **extra)
    np.testing.assert_allclose(free.covariance, np.linalg.inv(a.T @ a) * 2 * free.fun / 22, atol=1e-12)


def test_a_fit_survives_where_the_normal_equations_would_not():
    a = np.array([[1, 1], [1e-9, 0], [0, 1e-9]])
    np.testing.assert_allclose(solve_ls(a, a @ [1, 2], lb=0).x, [1, 2], rtol=1e-6)


def test_large_sparse_problems_agree_with_dense_ones():
    n, rng = 520, np.random.default_rng(6)
    g, q = sparse.diags_array([1.0, -1.0], offsets=[0, 1], shape=(n - 1, n)), rng.normal(size=n)
    rest = {"G": g, "h": np.zeros(n - 1), "lb": -1, "ub": 1}
    expected = solve_qp(np.eye(n), -q, **rest | {"G": g.toarray()})
    fit = solve_ls(sparse.eye_array(n), q, **rest)
    for result in (solve_qp(sparse.eye_array(n), -q, **rest), fit):
        np.testing.assert_allclose(result.x, expected.x, atol=1e-6)
        np.testing.assert_allclose(result.multipliers, expected.multipliers, atol=1e-5)
    assert fit.covariance.shape == (n, n)
    assert solve_ls(sparse.eye_array(n), q, **rest, warm_start=fit).nit < fit.nit / 10
    assert solve_lp(q, **rest).fun == pytest.approx(linprog(q, g, rest["h"], bounds=(-1, 1)).fun)


def test_a_large_sparse_p_is_refused_by_its_own_name():
    with pytest.raises(ValueError, match=r"^P must be symmetric"):
        solve_qp(sparse.eye(600) + sparse.eye(600, k=1), np.ones(600))


def test_options_must_be_a_mapping():
    with pytest.raises(TypeError, match="options must be a dict"):
        solve_lp([1], lb=0, options=["Print Level = 1"])
