import gzip
import json
import os
import re
import signal
import subprocess
import sys

import numpy as np
import pytest

from nag_e04.cli import main
from nag_e04.mps import parser, problem, reader, tokens
from tests.mps.decks import card, edited

FIXED = edited({8: card("", "X", "COST", 0.5, "LIM1", 1)})
FREE = re.sub(" +", " ", FIXED)
COMMAND = [sys.executable, "-c", "import sys; from nag_e04.cli import main; sys.exit(main())", "solve"]
posix = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's signals and resource limits")


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Write the files given as keywords, run the command, and return its status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run_command(*arguments, **files):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return main(["solve", *arguments]), *capsys.readouterr()

    return run_command


def test_the_report(run):
    status, out, err = run("p", p=FIXED)
    assert (status, "warning" in err) == (0, False)
    assert "SMALL: LP, 3 rows, 3 columns" in out and "Objective   -6.75\n" in out and "  X   2.5\n" in out


def test_a_time_limit(run):
    status, out, _ = run("p", "--time-limit", "0", "--json", "--option", "Strategy Classical", p=FIXED)
    assert (status, json.loads(out)["status"]) == (1, "time_limit")
    assert run("p", "--time-limit", "100")[0] == 0
    status, _, err = run("p", "--time-limit", "-1")
    assert status == 2 and "--time-limit" in err


def test_json_holds_the_certificate(run):
    text = "NAME\nROWS\n N COST\n {} R\nCOLUMNS\n X COST -1 R 2\nRHS\n B R -4\nENDATA\n"
    conflict = json.loads(run("p", "--json", p=text.format("L"))[1])["certificate"]
    assert conflict["columns"]["X"] == -2 * conflict["rows"]["R"] > 0
    ray = json.loads(run("p", "--json", p=text.format("G"))[1])["certificate"]
    assert ray["columns"]["X"] > 0 and ray["rows"] == {}


def test_json_is_all_that_is_printed(run):
    name = '"\\%s{0}</b>é'
    status, out, err = run(
        "p", "--json", "--explain", "--option", "Print Level 10", p=FREE.replace(" X ", f" {name} ")
    )
    answer = json.loads(out)
    assert (status, answer["status"], answer["objective"]) == (0, "optimal", pytest.approx(-6.75))
    assert answer["x"] == pytest.approx({name: 2.5, "Y": -1, "Z": 6})
    assert answer["multipliers"] == pytest.approx({"LIM1": 0.5, "LIM2": 0, "MIX": -1})
    assert f"\n {name} " in err and "End, after" in err


@pytest.mark.parametrize(
    ("text", "options", "status"),
    [
        (edited({19: card("UP", "BND", "X", 0.25)}), [], "infeasible"),
        (edited({12: [card("", "Z", "MIX", 1), card("", "W", "COST", -1)]}), [], "unbounded"),
        (FIXED, ["--option", "Iters 0", "--option", "Crash Option 0"], "iteration_limit"),
    ],
)
def test_a_problem_that_is_not_solved(run, text, options, status):
    code, out, _ = run("p", "--json", *options, p=text)
    answer = json.loads(out)
    assert (code, answer["status"], answer["objective"] is None) == (1, status, status != "iteration_limit")


def test_strings_override_the_options_file(run):
    files = {"p": FIXED, "o": "Begin\r\n maximize\r\nEnd"}
    assert "Objective   -4.5\n" in run("p", "--options", "o", **files)[1]
    assert "Objective   -6.75\n" in run("p", "--option", "Minimize", "--options", "o")[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing"], "missing: cannot read"),
        (["cut"], "cut, line 9: the file ends without ENDATA"),
        (["free", "--format", "fixed"], "free, line 3: "),
        (["p", "--rhs", "B"], "no RHS set called 'B'"),
        (["integer"], "--relax-integers"),
        (["p", "--option", "Iterashuns 5"], "the nearest keyword is"),
        (["p", "--options", "o"], "o, line 2: Iters needs"),
        (["p", "--options", "p"], "p, line 1: expected Begin"),
        (["p", "p", "--explain"], "one file at a time"),
        (["p", "p", "--option", "Monitoring File 9"], "Monitoring File"),
    ],
)
def test_bad_input(run, arguments, message):
    files = {
        "p": FIXED,
        "free": FREE,
        "cut": FIXED[: FIXED.index("    Y") - 3],
        "o": "Begin\nIters 1,5\nEnd\n",
    }
    status, out, err = run(*arguments, "--json", integer=edited({19: card("UI", "BND", "X", 4)}), **files)
    assert (status, out) == (2, "")
    assert message in err


def test_what_is_assumed_is_said(run):
    status, _, err = run("p", "--relax-integers", p=edited({19: card("UI", "BND", "X", 4)}))
    assert (status, "warning: p, line 19: the integer bound UI" in err) == (0, True)


def test_several_files_keep_their_order_and_survive_a_failure(run):
    status, out, err = run(
        "a", "b", "c", "--json", a=FIXED, b="junk", c=edited({19: card("UP", "BND", "X", 0)})
    )
    assert [(item["file"], item["status"]) for item in json.loads(out)] == [
        ("a", "optimal"), ("b", "error"), ("c", "infeasible"),
    ]  # fmt: skip
    assert (status, "b, line 1" in err) == (2, True)
    status, out, _ = run("a", "c", "--option", "Print Level 1")
    assert (status, out.index("Optimal LP") < out.index("is infeasible") < out.index("File")) == (1, True)


def test_a_plot(run, tmp_path):
    pytest.importorskip("matplotlib")
    assert run("p", "--plot", "p.svg", p=FIXED)[0] == 0
    assert "<svg" in (tmp_path / "p.svg").read_text()


def test_a_cluster_is_sent_the_problems_themselves(run):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        remote = run("a", "missing", "--json", "--scheduler", cluster.scheduler_address, a=FIXED)
    assert remote[:2] == run("a", "missing", "--json")[:2]


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [(tokens, "MOST_TOKENS", 20), (parser, "MOST_VARIABLES", 3), (reader, "MOST_VARIABLES", 6)],
)
def test_the_limits_on_size(run, monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    status, _, err = run("p", p=FIXED)
    assert (status, f" {value}" in err, "the limit" in err) == (2, True, True)


def test_a_vast_empty_matrix_is_refused_before_anything_is_allocated():
    with pytest.raises(ValueError, match="more than the limit"):
        problem.SparseProblem([1.0], problem.SparseMatrix([], [], [0, 0], (10**12, 1)))


@posix
def test_an_oversized_file_is_refused_within_a_cap_on_memory_and_time(tmp_path):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    (path := tmp_path / "big.gz").write_bytes(gzip.compress(b"ROWS\n" + b" N\n" * tokens.MOST_LINES, 1))
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([*COMMAND, path], capture_output=True, text=True, preexec_fn=cap, env=environment)
    assert (done.returncode, "lines, the limit" in done.stderr) == (2, True)


@posix
def test_ctrl_c_stops_a_long_solve_and_a_terminal_shows_its_progress(tmp_path):
    import pty

    random, size = np.random.default_rng(0), 8000
    lines = ["ROWS", " N c", *(f" L r{i}" for i in range(size)), "COLUMNS"]
    for j in range(2 * size):
        lines += [
            f" x{j} c -1",
            *(f" x{j} r{i} {random.random():.3f}" for i in set(random.integers(0, size, 8))),
        ]
    lines += ["RHS", *(f" b r{i} 1" for i in range(size)), "ENDATA"]
    (path := tmp_path / "long.mps").write_text("\n".join(lines))
    terminal, childs_end = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, path],
        stdout=subprocess.PIPE,
        stderr=childs_end,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as child:
        os.close(childs_end)
        try:
            shown = b""
            while shown.count(b"iteration") < 3:
                shown += os.read(terminal, 1000)
            child.send_signal(signal.SIGINT)
            assert (child.wait(timeout=120), child.stdout.read()) == (130, b"")
            assert b"Traceback" not in shown + os.read(terminal, 10000)
        finally:
            child.kill()
            os.close(terminal)
