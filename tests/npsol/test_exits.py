"""Every IFAIL, and the conventions of the callbacks and arguments."""

import threading
from dataclasses import replace

import numpy as np
import pytest

import nag_e04
from nag_e04.examples.table import communication_arrays
from tests.npsol.harness import INF, Problem, arguments, assert_optimal, flags, solve
from tests.npsol.problems import (
    DATA,
    DECAY,
    DECAY_IN_BALL,
    HS71,
    HS71_X,
    ROSENBROCK,
    circle,
    distance_from,
    rosenbrock,
)

ORIGIN = distance_from(np.zeros(2))


def test_ifail_1_when_noise_hides_a_distant_minimum():
    def shallow(x):
        return 1e-8 * x @ x + (0.0 if x[0] == 1 else 1e-6), 2e-8 * x

    start = {"istate": np.zeros(1, int), "clamda": np.zeros(1), "r": np.full((1, 1), 2e-4)}
    run = solve(Problem(shallow, [1]), "Verify No", "Warm Start", "Strategy = Classical", **start)
    assert run.ifail == 1 and "requested accuracy not achieved" in run.text


def test_ifail_2_without_a_call():
    problem = Problem(ORIGIN, [0, 0], [0, 0, 3], [1, 1, 4], [[1, 1]])
    run = solve(problem, "Print Level = 1")
    assert (run.ifail, run.log, run.objf) == (2, [], pytest.approx(1.0)) and (run.istate < 0).any()
    assert "Final sum of infeasibilities =    1.000000" in run.text


@pytest.mark.parametrize("start", [[0, 0], [2, 3], [-40, 7]])
@pytest.mark.parametrize("level", [0, 3])
def test_ifail_3_at_the_least_violation(start, level):
    problem = Problem(
        distance_from(np.array([5.0, -1.0])),
        start,
        [-INF, -INF, 3, -INF],
        [INF, INF, INF, 1],
        [[1, 1]],
        circle,
    )
    run = solve(
        problem, "Print Level = 5", f"Derivative Level = {level}", given={"f": level > 0, "c": level > 0}
    )
    assert run.ifail == 3 and run.istate[-1] == -1
    assert np.allclose(run.x, 1.5, atol=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_the_merit_falls_along_infeasible_subproblems_until_ifail_3(seed):
    rng = np.random.default_rng(seed)
    centre = rng.uniform(2, 9, 3)
    problem = Problem(
        distance_from(rng.normal(size=3)),
        rng.uniform(-1, 1, 3),
        [-1, -1, -1, -INF],
        [1, 1, 1, 0.5],
        c=lambda x: ([np.abs(x - centre) ** 1.5 @ np.ones(3)], [-1.5 * np.abs(x - centre) ** 0.5]),
    )
    run = solve(problem, "Print Level = 5", "Strategy = Classical")
    merits = [float(line[18:33]) for line in run.text.splitlines() if line[:10].replace(" ", "").isdigit()]
    assert run.ifail == 3 and all("I" in each for each in flags(run.text))
    assert merits == sorted(merits, reverse=True) and len(merits) > 1


def test_an_exact_solution_after_a_long_step_is_ifail_1_unless_it_is_a_vertex():
    def bowl(x):
        return x @ x / 2, x

    problems = Problem(bowl, [1, 1]), Problem(bowl, [0, 0]), Problem(bowl, [2, 2], [1, 1])
    assert [solve(problem, "Strategy = Classical").ifail for problem in problems] == [1, 0, 0]


def test_ifail_4():
    assert [(run.ifail, run.iter) for run in (solve(HS71, f"Iters = {k}") for k in (0, 2))] == [
        (4, 0),
        (4, 2),
    ]


def test_ifail_6_when_the_gradient_points_uphill():
    run = solve(Problem(lambda x: (x @ x, -2 * x), [1, 2]), "Verify No")
    assert run.ifail == 6 and "cannot be improved" in run.text and run.x.tolist() == [1, 2]


@pytest.mark.parametrize("objective", [lambda x: (x[0], [1, 0]), lambda x: (-(x @ x), -2 * x)])
@pytest.mark.parametrize("size", [1e6, 1e20])
def test_ifail_6_when_unbounded(objective, size):
    run = solve(Problem(objective, [1, 2]), f"Infinite Step Size = {size}")
    assert run.ifail == 6 and "unbounded" in run.text and size / 2 < np.abs(run.x).max() < 3 * size


def test_ifail_7():
    run = solve(Problem(lambda x: (x @ x, [2 * x[0], -2 * x[1]]), [1, 2]))
    assert run.ifail == 7 and "Derivative 2 of the objective is -4, not about 4." in run.text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"m": 0}, "M = 0"),
        ({"n": 0}, "N = 0"),
        ({"nclin": -1}, "NCLIN = -1"),
        ({"ncnln": -1}, "NCNLN = -1"),
        ({"lda": 0}, "LDA = 0"),
        ({"ldcj": 0}, "LDCJ = 0"),
        ({"ldfj": 8}, "LDFJ = 8"),
        ({"ldr": 2}, "LDR = 2"),
        ({"liwork": 10}, "LIWORK >= 11"),
        ({"lwork": 158}, "LWORK >= 159"),
        ({"bl": [0, 0, 0, 9]}, "nonlinear constraint 1 are inconsistent"),
        ({"bl": [0, INF, 0, 0], "bu": [9, INF, 9, 9]}, "equal bounds on variable 2"),
        ({"x": np.array([1, np.nan, 1])}, "X(2)"),
    ],
)
def test_ifail_9(change, message):
    run = solve(DECAY_IN_BALL, **change)
    assert run.ifail == 9 and message in run.text and not run.log


def test_ifail_9_for_a_bad_warm_start():
    good = {"istate": np.zeros(7, int), "clamda": np.zeros(7), "r": np.eye(4)}
    for name, value in (("istate", 5), ("clamda", np.nan), ("r", np.inf)):
        run = solve(HS71, "Warm Start", **good | {name: np.full_like(good[name], value)})
        assert run.ifail == 9 and f"{name.upper()}(" in run.text


def test_a_run_with_no_workspace_prints_what_is_needed():
    run = solve(HS71, "Print Level = 1", liwork=1, lwork=1)
    assert run.ifail == 9 and "we need  IWORK(      17),  WORK(     185)." in run.text


def test_the_three_kinds_of_failure():
    assert solve(HS71, "Iters = 1", ifail=1).text == ""
    assert "E04UCF: IFAIL =     4" in solve(HS71, "Iters = 1", ifail=-1).text
    with pytest.raises(nag_e04.HardFailure, match="IFAIL = 4"):
        solve(HS71, "Iters = 1", ifail=0)


@pytest.mark.parametrize("problem", [HS71, DECAY_IN_BALL])
@pytest.mark.parametrize("calls", [1, 2, 3, 7, 8])
def test_a_negative_mode_ends_the_run_at_the_last_iterate(problem, calls):
    run = solve(problem, spoil=lambda log, *_: -42 if len(log) == calls else None)
    assert run.ifail == -42 and len(run.log) == calls and "User requested termination" in run.text
    if calls > 4:
        assert run.objf == pytest.approx(problem.objective(run.x)[0])
        assert np.allclose(run.c, problem.c(run.x)[0]) and np.allclose(run.cjac, problem.c(run.x)[1])


def test_the_order_and_arguments_of_the_calls():
    log = solve(HS71, "Verify No").log
    assert [call.name for call in log] == ["c", "f"] * 6
    assert [call.nstate for call in log] == [1, 1] + [0] * 10
    assert all(call.mode == 2 for call in log) and all(call.needed.all() for call in log[::2])


def test_user_arrays_pass_through_untouched():
    iuser, user, seen = [1], {"any": "thing"}, []

    def objfun(mode, n, x, objgrd, nstate, *theirs):
        seen.append(theirs[0] is iuser and theirs[1] is user)
        value, objgrd[:] = ORIGIN(x)
        return None, value

    assert solve(Problem(ORIGIN, [1, 2]), objfun=objfun, iuser=iuser, ruser=user).ifail == 0 and all(seen)


@pytest.mark.parametrize("error", [KeyError("mine"), StopIteration(), KeyboardInterrupt()])
@pytest.mark.parametrize("calls", [1, 4, 30, 60])
def test_an_exception_reaches_the_caller_unchanged(error, calls):
    def spoil(log, *_):
        if len(log) == calls:
            raise error

    with pytest.raises(type(error)) as caught:
        solve(HS71, "Derivative Level = 2", "Verify", given={"f": False}, spoil=spoil)
    assert caught.value is error
    assert_optimal(HS71, solve(HS71))


def test_a_callback_may_call_a_solver():
    def inner_minimum(x):
        inner = arguments(Problem(lambda y: ((y[0] - x[0]) ** 2 + y[0] ** 2, 4 * y - 2 * x[0]), [1]))
        value = nag_e04.e04ucf(**inner).objf
        return value + (x[0] - 3) ** 2, [2 * (x[0] - inner["x"][0]) + 2 * (x[0] - 3)]

    run = solve(Problem(inner_minimum, [0]))
    assert run.ifail == 0 and run.x[0] == pytest.approx(2)


@pytest.mark.parametrize(
    ("objfun", "message"),
    [
        (None, "objfun must be callable"),
        (lambda *_: 1.0, r"must return \(mode, objf\)"),
        (lambda *_: (0, "x"), "objf that objfun returns"),
        (lambda *_: (0.5, 1.0), "MODE that objfun returns"),
    ],
)
def test_a_misdeclared_callback_is_named(objfun, message):
    with pytest.raises(TypeError, match=message):
        solve(ROSENBROCK, objfun=objfun)


def test_any_layout_of_the_arrays_gives_the_same_bits():
    plain = solve(HS71, "Hessian = Yes")
    padded = {
        "a": np.repeat(HS71.a.ravel(), 3),
        "lda": 3,
        "cjac": np.zeros(20),
        "ldcj": 5,
        "r": np.zeros((9, 9)),
        "ldr": 9,
    }
    other = solve(HS71, "Hessian = Yes", istate=np.zeros(7, np.int32), **padded)
    assert (other.x == plain.x).all() and (other.istate == plain.istate).all()
    assert (other.r[:4, :4] == plain.r).all() and (other.cjac.reshape(4, 5).T[:2] == plain.cjac).all()


def test_the_successors_of_e04upf_fit_a_model_to_y(capsys):
    model = replace(DECAY, f=lambda x: (DECAY.f(x)[0] + DATA, DECAY.f(x)[1]))
    expected, runs = solve(DECAY).x, []
    for routine in (nag_e04.e04unf, nag_e04.e04usf, nag_e04.e04usa):
        named = arguments(model) | {"y": DATA, "ruser": None}
        del named["user"]
        if routine is not nag_e04.e04unf:
            named["objfun"] = lambda *given, inner=named["objfun"]: inner(*given[:4], *given[5:])
        if routine is nag_e04.e04usa:
            named |= dict(zip(("lwsav", "iwsav", "rwsav"), communication_arrays("E04USA"), strict=True))
        runs.append(routine(**named))
        assert np.allclose(named["x"], expected) and np.allclose(named["f"], model.f(named["x"])[0])
    assert runs[0] == runs[1] == runs[2] and runs[0].ifail == 0


def test_the_a_routines_keep_their_options_in_their_arrays_across_threads():
    results = {}

    def work(limit):
        saved = communication_arrays("E04UCA")
        assert nag_e04.e04uea(f"Major Iteration Limit = {limit}", *saved).inform == 0
        named = arguments(Problem(rosenbrock, [-1.2, 1])) | {"ifail": 1}
        results[limit] = nag_e04.e04uca(**named, lwsav=saved[0], iwsav=saved[1], rwsav=saved[2]).iter

    threads = [threading.Thread(target=work, args=(limit,)) for limit in (3, 7, 11)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert results == {3: 3, 7: 7, 11: 11}
    assert np.allclose(solve(HS71).x, HS71_X)


def test_arrays_of_another_family_are_refused():
    lwsav, iwsav, rwsav = communication_arrays("E04USA")
    assert nag_e04.e04uca(**arguments(HS71) | {"ifail": 1}, lwsav=lwsav, iwsav=iwsav, rwsav=rwsav).ifail == 9
