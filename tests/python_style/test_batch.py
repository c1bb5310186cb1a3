import io
import multiprocessing
import os
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import nag_e04
from nag_e04 import cli, solve_many

T = np.linspace(0, 3, 12)
LP = "NAME\nROWS\n N obj\n L cap\nCOLUMNS\n x obj -1 cap 2\nRHS\n rhs cap {}\nENDATA\n"


def decay(p, y):
    return p[0] / (1 + p[1] * T) - y


def fits():
    """A fit for each series. The third has the wrong length."""
    rng = np.random.default_rng(5)
    series = [k / (1 + T) + rng.normal(0, 0.01, len(T)) for k in range(1, 6)]
    series[2] = series[2][:5]
    return [{"args": (y,)} for y in series]


def fit_all(**where):
    return solve_many(nag_e04.least_squares, fits(), fun=decay, x0=[1, 2], bounds=(0, 10), **where)


def bits(results):
    keys = "x", "fun", "nit", "multipliers", "covariance"
    return [[each.message, *(np.array(each.get(key, 0)).tobytes() for key in keys)] for each in results]


def test_order_is_kept_and_a_failure_loses_nothing():
    results = fit_all(workers=3)
    assert [each.status for each in results] == ["optimal", "optimal", "error", "optimal", "optimal"]
    assert [round(each.x[0]) for each in results if each.success] == [1, 2, 4, 5]
    assert isinstance(results[2].error, ValueError)
    assert results[2].message.startswith("ValueError: operands")
    assert bits(results) == bits(fit_all(workers=1))


@pytest.mark.parametrize("own_executor", [False, True])
def test_order_is_kept_when_the_last_finishes_first(own_executor):
    finished = threading.Event()

    def job(k):
        assert finished.wait(30) if k == 0 else finished.set() is None
        return k

    with ThreadPoolExecutor(2) as pool:
        assert solve_many(job, [0, 1], **({"executor": pool} if own_executor else {"workers": 2})) == [0, 1]
        assert pool.submit(int).result() == 0


def test_forms_of_a_problem():
    def call(*arguments, **keywords):
        return arguments, keywords

    assert solve_many(call, iter([(1, 2), [1, 2], {"a": 1}]), a=0) == [
        ((1, 2), {"a": 0}),
        (([1, 2],), {"a": 0}),
        ((), {"a": 1}),
    ]
    assert solve_many(call, []) == []


def test_an_interrupt_starts_no_more_jobs():
    started = []

    def job(k):
        started.append(k)
        if k == 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_many(job, range(5), workers=1)
    assert started == [0, 1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ({"function": None}, "function must be callable"),
        ({"problems": "afiro.mps"}, "problems must be a sequence"),
        ({"workers": 0}, "workers must be a positive integer"),
        ({"executor": 4}, "executor must be"),
        ({"executor": ThreadPoolExecutor(1), "workers": 2}, "either executor or workers"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        solve_many(**{"function": abs, "problems": [1]} | call)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("stream", "progress", "shown"),
    [(Terminal, None, True), (Terminal, False, False), (io.StringIO, None, False), (io.StringIO, True, True)],
)
def test_progress_bar(monkeypatch, stream, progress, shown):
    monkeypatch.setattr(sys, "stderr", stream())
    solve_many(abs, range(3), progress=progress)
    drawn = sys.stderr.getvalue()
    assert (
        ("] 1/3" in drawn and f"[{'#' * 30}] 3/3" in drawn and drawn.endswith("\n")) if shown else not drawn
    )


class Awkward(Exception):
    """Pickles, but cannot be unpickled."""

    def __init__(self, first, second):
        super().__init__(f"{first} {second}")


def fragile(k):
    if k == 1:
        raise Awkward("no", "good")
    if k == 3:
        os._exit(1)
    return nag_e04.Result(status="optimal")


def test_a_process_pool_survives_what_cannot_be_pickled_and_its_death_loses_no_earlier_result():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        results = solve_many(fragile, [0, 1, lambda: None, 2, 3], executor=pool)
    assert [each.status for each in results] == ["optimal", "error", "error", "optimal", "error"]
    assert "Awkward: no good" in results[1].message


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address="127.0.0.1:0",
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def test_a_dask_cluster_gives_the_bits_of_a_serial_run(client):
    executor = client.get_executor()
    assert os.getpid() not in solve_many(lambda _: os.getpid(), range(2), executor=executor)
    assert bits(fit_all(executor=executor)) == bits(fit_all(workers=1))
    rng = np.random.default_rng(2)
    problems = [(rng.normal(size=(9, 4)), rng.normal(size=9)) for _ in range(4)]
    serial = [nag_e04.solve_ls(*problem, lb=np.zeros(4)) for problem in problems]
    assert bits(solve_many(nag_e04.solve_ls, problems, executor=executor, lb=np.zeros(4))) == bits(serial)
    with pytest.raises(TypeError, match="get_executor"):
        solve_many(abs, [1], executor=client)


def test_the_command_on_a_cluster(client, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in {"a.mps": LP.format(6), "broken.mps": "ROWS\n?", "c.mps": LP.format(14)}.items():
        Path(name).write_text(text)
    command = ["solve", "a.mps", "broken.mps", "c.mps", "--json"]
    assert cli.main([*command, "--jobs", "1"]) == 2
    serial = capsys.readouterr().out
    assert serial.index("-3.0") < serial.index("-7.0")
    assert cli.main([*command, "--scheduler", client.scheduler.address]) == 2
    assert capsys.readouterr().out == serial
