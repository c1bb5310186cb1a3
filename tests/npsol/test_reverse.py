"""E04UFF and E04UFA: the same calls and results as E04UCF, by reverse communication."""

import gc
import io
import threading
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import nag_e04
import units
from nag_e04.examples.harness import example_listing
from nag_e04.examples.table import communication_arrays
from nag_e04.routines.e04uff import e04ufa, e04uff
from tests.npsol.harness import Problem, arguments, solve
from tests.npsol.problems import HS71, ROSENBROCK, planted
from tests.npsol.test_strategy import FLAT_START, OUTPUTS, PEAK


def conversation(problem, given=None, spoil=None, saved=(), move=False, **changes):
    """Yields after each request that it has answered, and last of all yields the arguments and results."""
    log = []
    named = arguments(problem, log, given, spoil)
    confun, objfun = named.pop("confun"), named.pop("objfun")
    del named["iuser"], named["ruser"]
    lwork = named["lwork"] + problem.n + (problem.ncnln + 1 if problem.ncnln else 2)
    named |= {"lwork": lwork, "work": np.zeros(lwork), "needc": np.zeros(problem.ncnln, np.int32)}
    named |= {"irevcm": 0, "iter": 0, "objf": 0.0} | changes
    named |= dict(zip(("cwsav", "lwsav", "iwsav", "rwsav"), saved, strict=False))
    while True:
        named |= (e04ufa if saved else e04uff)(**named)._asdict()
        if move:
            named = {
                name: value.copy() if isinstance(value, np.ndarray) else value
                for name, value in named.items()
            }
        now = SimpleNamespace(**named, log=log)
        if now.irevcm == 0:
            yield now
            return
        if now.irevcm <= 3:
            stop, value = objfun(now.irevcm - 1, now.n, now.x, now.objgrd, 0, None, None)
            named["objf"] = value if now.irevcm != 2 else now.objf
        else:
            stop = confun(
                now.irevcm - 4, now.ncnln, now.n, now.ldcj, now.needc, now.x, now.c, now.cjac, 0, 0, 0
            )
        named["irevcm"] = stop or now.irevcm
        yield now


def reverse(problem, *options, **keywords):
    output = io.StringIO()
    units.attach(6, output)
    for option in ("Nolist", "Defaults", "Print Level = 0", *options):
        nag_e04.e04uef(option)
    *_, run = conversation(problem, **keywords)
    run.text = output.getvalue()
    return run


def assert_same(forward, backward):
    assert [(call.name, call.mode, call.x.tolist()) for call in forward.log] == [
        (call.name, call.mode, call.x.tolist()) for call in backward.log
    ]
    assert (forward.iter, forward.objf, forward.ifail) == (backward.iter, backward.objf, backward.ifail)
    for name in (*OUTPUTS, "objgrd"):
        assert np.array_equal(getattr(forward, name), getattr(backward, name), equal_nan=True), name


@pytest.mark.parametrize("strategy", ["Auto", "Classical", "Guarded"])
@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize("problem", [HS71, ROSENBROCK, FLAT_START, PEAK, planted(3)[0]])
def test_the_same_calls_and_results_as_e04ucf(problem, level, strategy):
    options = f"Strategy = {strategy}", f"Derivative Level = {level}", "Verify", "Print Level = 10"
    given = {"f": level > 0 or np.arange(problem.n) == 0, "c": level > 0}
    forward, backward = (
        solve(problem, *options, given=given),
        reverse(problem, *options, given=given, move=True),
    )
    assert_same(forward, backward)
    assert (
        forward.text.partition("Verification")[2].replace("E04UCF", "E04UFF")
        == backward.text.partition("Verification")[2]
    )


@pytest.mark.parametrize("strategy", ["Auto", "Guarded"])
@pytest.mark.parametrize("calls", [1, 2, 5, 8])
@pytest.mark.parametrize("problem", [HS71, FLAT_START])
def test_a_negative_irevcm_ends_the_solve(problem, calls, strategy):
    def spoil(log, *_):
        return -7 if len(log) == calls else None

    forward, backward = (run(problem, f"Strategy = {strategy}", spoil=spoil) for run in (solve, reverse))
    assert backward.ifail == -7 and len(backward.log) == calls and (forward.x == backward.x).all()


def test_solves_may_be_interleaved():
    problems, conversations = (HS71, FLAT_START, ROSENBROCK, replace(HS71, x0=[2, 3, 4, 2])), []
    for k, problem in enumerate(problems):
        saved = communication_arrays("E04UFA")
        nag_e04.e04uea(f"Step Limit = {k + 1}", *saved)
        conversations.append(conversation(problem, saved=([""] * 5, *saved)))
    runs = [None] * len(problems)
    for _ in range(400):
        runs = [next(each, run) for each, run in zip(conversations, runs, strict=True)]
    for k, (problem, run) in enumerate(zip(problems, runs, strict=True)):
        assert_same(solve(problem, f"Step Limit = {k + 1}"), run)


def test_a_warm_start_and_constants_loaded_once():
    first = solve(HS71, "Hessian = Yes", "Iters = 2")
    start = {name: getattr(first, name) for name in ("x", "istate", "clamda", "r")}
    copies = {name: value.copy() for name, value in start.items()}
    assert_same(solve(HS71, "Warm Start", **start), reverse(HS71, "Warm Start", **copies))
    sloped = Problem(
        ROSENBROCK.f, [0, 0], None, [9, 9, 1], c=lambda x: ([x[0] ** 2 + 2 * x[1]], [[2 * x[0], 2]])
    )
    partly = reverse(sloped, given={"c": np.array([True, False])}, cjac=np.array([[0.0, 2.0]]))
    assert_same(solve(sloped), partly)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"irevcm": 7}, "IREVCM <= 6"),
        ({"irevcm": 3}, "no unfinished solve"),
        ({"lwork": 191}, "LWORK >= 192"),
        ({"ldr": 3}, "LDR = 3"),
        ({"x": np.array([1, np.nan, 1, 1])}, "X(2)"),
    ],
)
def test_ifail_9(change, message):
    run = reverse(HS71, **change)
    assert (run.ifail, run.log) == (9, []) and message in run.text


def test_ifail_keeps_its_value_until_the_end_and_then_acts():
    nag_e04.e04uef("Nolist")
    nag_e04.e04uef("Iters = 1")
    units.attach(6, io.StringIO())
    assert [now.ifail for now in conversation(HS71, ifail=1)][-3:] == [1, 1, 4]
    with pytest.raises(nag_e04.HardFailure, match="E04UFF"):
        list(conversation(HS71, ifail=0))


def test_a_new_start_in_the_same_iwork_abandons_a_solve():
    units.attach(6, io.StringIO())
    nag_e04.e04uef("Strategy = Guarded")
    before = set(threading.enumerate())
    iwork = next(conversation(HS71)).iwork
    (waiting,) = set(threading.enumerate()) - before
    *_, run = conversation(HS71, iwork=iwork)
    gc.collect()
    waiting.join(10)
    assert run.ifail == 0 and not waiting.is_alive()


def test_the_example_of_e04ufa(shared):
    assert example_listing("e04ufa").split() == (shared / "listings/e04ufa/mark26-flat.r").read_text().split()


def test_the_example_of_e04uff(shared):
    expected = (shared / "listings/e04uff/mark26.2-c-e04ufc-trunc.r").read_text().partition("Parameters")[2]
    listing = example_listing("e04uff")
    assert listing.partition("Parameters")[2].startswith(expected)
    assert listing.replace("E04UFF", "E04UCF").endswith(
        example_listing("e04ucf").partition("Verification")[2]
    )
