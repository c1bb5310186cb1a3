"""``nag-e04 example``: its files, exit statuses and messages."""

import os
import subprocess
import sys

import pytest

import nag_e04
from nag_e04.cli import main
from nag_e04.examples import NAMES
from nag_e04.examples.harness import reference_folder

DECK = (reference_folder() / "e04ndf/example.d").read_text()
COMMAND = [sys.executable, "-m", "nag_e04", "example", "e04ncf"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(*arguments, **files):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return main(["example", *arguments]), *capsys.readouterr()

    return command


@pytest.mark.parametrize("dialect", ["mark17-aix", "mark20", "mark24", "mark26"])
def test_every_example_runs_in_every_dialect(run, dialect):
    for name in NAMES:
        status, out, _ = run(name, "--dialect", dialect)
        assert (status, out.splitlines()[0]) == (0, f" {name.upper()} Example Program Results")


def test_options_may_follow_the_data_or_have_their_own_file(run):
    status, out, _ = run("e04ndf", "deck", "--dialect", "mark26", deck=DECK.replace("=  30", "=  3"))
    assert (status, "IFAIL =     4" in out) == (1, True)
    status, out, _ = run("e04ndf", "deck", "--options", "opt", opt="Begin\n Iters 40\nEnd\n")
    assert (status, "itns.        40" in out) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "deck", "message"),
    [
        (["e04xyz"], "", "there is no example 'e04xyz'"),
        (["e04ndf", "absent"], "", "absent"),
        (["e04ndf", "--dialect", "mark5"], "", "unknown dialect 'mark5'"),
        (["e04ncf", "--options", "deck"], "", "reads no options file"),
        (
            ["e04ndf", "deck"],
            "".join(f"{line:72}00000010\n" for line in DECK.splitlines()),
            "line 4: columns 73",
        ),
        (["e04ndf", "deck"], DECK[:300], "deck, line 7"),
        (["e04ndf", "deck"], DECK.replace("-4.0", "-4.O"), "deck, line 3"),
        (["e04ndf", "deck"], DECK.replace("-4.0", "NaN"), "CVEC(1) = nan"),
        (["e04ndf", "deck"], DECK.replace("Iteration", "Itteration"), "deck, line 22: 'Itteration Limit'"),
        (["e04ndf", "deck"], DECK.removesuffix("End\n"), "deck, line 22: the file ends before"),
    ],
    ids=range(10),
)
def test_bad_input_exits_2_and_says_why(run, arguments, deck, message):
    status, _, err = run(*arguments, deck=deck)
    assert status == 2
    assert message in err


def test_the_first_example_does_not_import_numba():
    environment = os.environ | {"NAG_E04_JIT": "auto", "PYTHONPROFILEIMPORTTIME": "1"}
    done = subprocess.run(COMMAND, env=environment, capture_output=True, text=True, check=True)
    assert "numpy" in done.stderr
    assert "numba" not in done.stderr


def test_every_public_name_exists_and_is_in_the_docs():
    listed = (reference_folder().parent / "docs/interface.md").read_text()
    for name in nag_e04.__all__:
        assert getattr(nag_e04, name).__doc__
        assert f"`{name}`" in listed


@pytest.mark.parametrize(("stream", "status"), [("stdout", 2), ("stderr", 0)])
def test_a_closed_standard_stream(monkeypatch, stream, status):
    monkeypatch.setattr(f"sys.{stream}", None)
    assert main(["solve", str(reference_folder() / "e04mzf" / "example.mps")]) == status


def test_without_a_name_the_examples_are_listed(capsys):
    assert main(["example"]) == 0
    assert set(NAMES) <= set(capsys.readouterr().out.split())
