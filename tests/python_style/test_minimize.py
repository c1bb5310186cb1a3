import copy
import itertools
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint, rosen, rosen_der

from nag_e04 import least_squares, minimize
from tests.npsol.harness import Problem, solve
from tests.npsol.problems import rosenbrock


def hs71(product=25.0, total=20.0, radius=40.0, **call):
    """Hock and Schittkowski's problem 71, with a linear row between its two nonlinear ones."""
    constraints = [
        NonlinearConstraint(np.prod, product, np.inf, jac=lambda x: np.prod(x) / x),
        LinearConstraint(np.ones(4), ub=total),
        {"type": "eq", "fun": lambda x: x @ x - radius},
    ]
    call = {"x0": [1, 5, 5, 1], "bounds": [(1, 5)] * 4, "constraints": constraints} | call
    return minimize(lambda x: x[0] * x[3] * x[:3].sum() + x[2], **call)


def test_published_solution():
    result = hs71()
    assert result.fun == pytest.approx(17.0140173)
    assert result.states.tolist() == [1, 0, 0, 0, 1, 0, 3]
    assert result.row_values == pytest.approx([25, result.x.sum(), 0], abs=1e-8)


def test_multipliers_are_rates_in_the_callers_order():
    base, h = {"product": 25.0, "total": 10.9, "radius": 40.0}, 1e-4
    result = hs71(**base)
    assert result.states[4:].tolist() == [1, 2, 3]
    for multiplier, (name, value) in zip(result.multipliers[4:], base.items(), strict=True):
        above, below = (hs71(**base | {name: value + change}).fun for change in (h, -h))
        assert multiplier == pytest.approx((above - below) / (2 * h), rel=1e-3)
    x = result.x
    normals = np.vstack([np.eye(4), np.prod(x) / x, np.ones(4), 2 * x])
    assert result.multipliers @ normals == pytest.approx(result.jac, abs=1e-5)


def test_warm_start():
    first = hs71()
    kept = copy.deepcopy(first)
    cold, warm = hs71(radius=40.1), hs71(radius=40.1, warm_start=first)
    assert warm.fun == pytest.approx(cold.fun)
    assert warm.nit < cold.nit
    assert all(
        np.array_equal(first[key], kept[key]) for key in ("x", "states", "multipliers", "hessian_factor")
    )


def test_warm_start_keeps_the_hessian():
    call = {"fun": rosen, "x0": np.zeros(6), "jac": rosen_der}
    whole = minimize(**call)
    part = minimize(**call, maxiter=whole.nit - 6)
    cold = minimize(**call | {"x0": part.x})
    assert minimize(**call, warm_start=part).nit < cold.nit
    assert minimize(**call, warm_start=part, options={"Cold Start": None}).nit == cold.nit


def test_functions_may_keep_or_change_their_argument():
    seen = []

    def careless(x):
        seen.append(x)
        x -= 3.0
        return x @ x

    x0 = np.array([1.0, 2.0])
    result = minimize(careless, x0)
    assert result.x == pytest.approx([3, 3])
    assert x0.tolist() == [1, 2]
    assert result.nfev == len(seen) == len({id(x) for x in seen})


def test_functions_are_called_within_the_bounds():
    def inside(x):
        assert (x >= 0).all()
        return x.sum() + np.sum(x**1.5)

    result = minimize(inside, [-4, 2], bounds=[(0, None)], constraints={"type": "ineq", "fun": inside})
    assert result.success
    assert result.x == pytest.approx([0, 0], abs=1e-8)


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.longdouble, np.int8])
def test_any_type_of_number(kind):
    result = minimize(
        lambda x: np.longdouble(x @ x),
        np.array([3, 4], kind),
        jac=lambda x: np.float32(2 * x)[None, :],
        bounds=np.array([[1, 5], [-5, 5]], kind),
        constraints=LinearConstraint(np.ones((1, 2), kind), kind(3)),
    )
    assert result.success
    assert result.x == pytest.approx([1.5, 1.5])


def test_a_constraint_with_derivatives_is_not_differenced():
    calls = []
    exact = {"type": "ineq", "fun": lambda x: calls.append(1) or 1 - x @ x, "jac": lambda x: -2 * x}
    plain = {"type": "ineq", "fun": lambda x: x[0]}
    result = minimize(rosen, np.zeros(8), jac=rosen_der, constraints=[exact, plain])
    assert result.success
    assert len(calls) <= result.nfev + 1


@pytest.mark.parametrize("options", [{"Verify": True}, {"Verify Level": 13}, {"Derivative Level": 0}])
def test_derivative_options_with_some_jacobians_missing(options):
    assert hs71(options=options).fun == pytest.approx(17.0140173)


def test_threads_give_the_bits_of_a_serial_run():
    radii = np.linspace(35, 45, 6)
    with ThreadPoolExecutor(3) as pool:
        together = list(pool.map(lambda radius: hs71(radius=radius).x.tobytes(), radii))
    assert together == [hs71(radius=radius).x.tobytes() for radius in radii]


def test_solve_within_a_solve():
    result = minimize(lambda y: minimize(lambda x: (x[0] - y[0]) ** 2 + (x[0] - 2) ** 2, [0]).fun, [0])
    assert result.x == pytest.approx([2], abs=1e-5)


def test_listing_on_request(capsys):
    hs71()
    assert capsys.readouterr().out == ""
    hs71(verbose=True)
    listing = capsys.readouterr().out
    assert "Exit E04UCF - Optimal solution found." in listing
    hs71(options={"Print Level": 10})
    assert capsys.readouterr().out == listing


def test_wrong_derivatives():
    call = {"fun": lambda x: x @ x, "x0": [1, 2], "jac": np.negative}
    assert "'Verify'" in minimize(**call).message
    assert minimize(**call, options={"Verify": True}).status == "wrong_derivatives"


def test_the_end_of_each_subproblem_on_request(capsys):
    result = hs71(options={"Minor Print Level": 10})
    assert capsys.readouterr().out.count("Exit from QP problem") == result.nit + 1


@pytest.mark.parametrize("strategy", ["Guarded", "Classical"])
def test_limits_return_the_current_point(strategy, monkeypatch):
    clock = itertools.count()
    monkeypatch.setattr(time, "monotonic", lambda: next(clock))
    call = {"fun": rosen, "x0": [-1.2, 1], "options": {"Strategy": strategy}}
    late, at_once, few = (
        minimize(**call, time_limit=40),
        minimize(**call, time_limit=0),
        minimize(**call, maxiter=3),
    )
    assert (late.status, at_once.status, few.status, few.nit) == (
        "time_limit",
        "time_limit",
        "iteration_limit",
        3,
    )
    assert late.fun == rosen(late.x) < at_once.fun == rosen([-1.2, 1])


def test_the_classical_strategy_follows_e04ucf():
    problem = Problem(rosenbrock, [-1.2, 1])
    run = solve(problem, "Strategy = Classical", "Verify No")
    result = minimize(rosenbrock, [-1.2, 1], jac=True, options={"Strategy": "Classical"})
    assert result.x.tolist() == run.x.tolist() != minimize(rosenbrock, [-1.2, 1], jac=True).x.tolist()


def test_fun_is_called_once_a_point_when_it_gives_the_gradient():
    points = []
    assert minimize(
        lambda x: points.append(tuple(x)) or (rosen(x), rosen_der(x)), [-1.2, 1], jac=True
    ).success
    assert len(points) == len(set(points))


def test_an_exception_passes_through():
    with pytest.raises(ZeroDivisionError):
        minimize(lambda x: 1 // 0, [1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ({"x0": []}, "x0"),
        ({"x0": [[1, 2], [3, 4]]}, "x0"),
        ({"x0": [1, np.nan]}, r"x0\[1\]"),
        ({"x0": [1j, 2]}, "x0"),
        ({"fun": 3}, "fun must be callable"),
        ({"fun": lambda x: x}, "fun must return 1 number, not 2"),
        ({"fun": lambda x: None}, "the value of fun"),
        ({"fun": lambda x: 1j}, "the value of fun"),
        ({"jac": "exact"}, "jac must be callable"),
        ({"jac": True}, "with jac=True"),
        ({"jac": lambda x: 1.0}, r"jac must return an array of shape \(2,\)"),
        ({"bounds": [(0, 1)] * 3}, "bounds must have limits for 2"),
        ({"bounds": (0, 1)}, "pairs"),
        ({"bounds": [(0, 1), (2, 1)]}, "bounds: .* of element 1"),
        ({"bounds": [(0, 1), (np.nan, 1)]}, "bounds: .* of element 1"),
        ({"bounds": [(np.inf, None)]}, "bounds: .* of element 0"),
        ({"constraints": {"fun": sum}}, "type must be 'eq' or 'ineq'"),
        ({"constraints": [{"type": "eq"}]}, r"constraints\[0\] has no 'fun'"),
        ({"constraints": [sum]}, r"constraints\[0\] must be a dict"),
        ({"constraints": LinearConstraint([1, 2, 3], 0, 1)}, "constraints.A .* 2 columns"),
        ({"constraints": LinearConstraint([1, np.nan], 0, 1)}, r"constraints.A\[0, 1\]"),
        ({"constraints": NonlinearConstraint(abs, [0, 0, 0], 1)}, "limits for 2"),
        ({"constraints": NonlinearConstraint(abs, 0, 1, jac=abs)}, r"shape \(2, 2\), not \(2,\)"),
        ({"callback": 3}, "callback must be callable"),
        ({"options": ["Print Level = 1"]}, "options must be a dict"),
        ({"options": {"Major Iteraton Limit": 3}}, "nearest keyword is 'Major Iteration Limit'"),
        ({"options": {"max_iter": 3}}, "nearest keyword is 'maxiter'"),
        ({"constraint": ()}, "nearest keyword is 'constraints'"),
        ({"maxiter": -1}, "maxiter must be a number"),
        ({"time_limit": -1}, "time_limit"),
        ({"x_scale": [1, 2, 3]}, "x_scale"),
        ({"tol": "small"}, "tol must be a number"),
        ({"options": {"Warm Start": None}}, "warm_start"),
        ({"warm_start": [1, 2]}, "warm_start must be the Result"),
    ],
)
def test_bad_input_names_the_argument(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        minimize(**{"fun": rosen, "x0": [1, 2]} | call)


def test_warm_start_from_another_size():
    with pytest.raises(ValueError, match="4 variables and 3 rows, but this one has 2 and 0"):
        least_squares(lambda x: x, [1, 2], warm_start=hs71())


def test_scipy_is_not_needed():
    program = (
        "import sys; sys.modules['scipy'] = sys.modules['matplotlib'] = None; import nag_e04;"
        "fit = nag_e04.least_squares(lambda x: [x[0] - 1, x[0] - 3], [0], trace=True);"
        "nag_e04.explain(fit); print(round(fit.x[0], 6), round(fit.standard_errors[0], 6))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "2.0 1.0\n"
