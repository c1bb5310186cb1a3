import os
import subprocess
import sys

import pytest

from nag_e04.cli import main
from tests.compare.test_verdicts import QP

NOISY, WRONG = QP.replace("2.8E-17", "4.8E-17"), QP.replace("0.1572", "0.1672")
COMMAND = [sys.executable, "-c", "import sys, nag_e04.cli; sys.exit(nag_e04.cli.main())", "compare"]


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    write({"golden": QP, "same": QP, "noisy": NOISY, "wrong": WRONG, "empty": "", "binary": "abcdefghijkl\0"})
    return write


@pytest.mark.parametrize(
    ("actual", "status", "exact_status"),
    [
        ("same", 0, 0),
        ("noisy", 0, 1),
        ("wrong", 1, 1),
        ("empty", 1, 1),
        ("absent", 2, 2),
        ("binary", 2, 2),
        (".", 2, 2),
    ],
)
def test_exit_status(write, actual, status, exact_status):
    assert main(["compare", "golden", actual]) == status
    assert main(["compare", "golden", actual, "--exact"]) == exact_status


def test_fields_are_shown_side_by_side(write, capsys):
    main(["compare", "golden", "wrong"])
    verdict, _, row = capsys.readouterr().out.splitlines()
    assert verdict == "different"
    assert row.split() == "14 0.1572 | 14 0.1672 | value (Lagr Mult)".split()


def test_folders(write, capsys):
    write({"old/a.r": QP, "old/sub/b.r": QP, "new/a.r": NOISY, "new/sub/b.out": QP, "new/.hidden": ""})
    assert main(["compare", "old", "new"]) == 0
    assert main(["compare", "old", "new", "--exact"]) == 1
    write({"old/c.r": QP})
    assert main(["compare", "old", "new"]) == main(["compare", "new", "old"]) == 1
    assert "c.r: different" in capsys.readouterr().out
    os.mkdir("nothing")
    assert main(["compare", "nothing", "nothing"]) == 2


def test_standard_input(write):
    assert (
        subprocess.run(
            [*COMMAND, "golden", "-"], input=NOISY.encode("utf-16"), capture_output=True
        ).returncode
        == 0
    )


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_and_a_closed_pipe(write):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "golden", "same"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "nag-e04: No space left on device\n")
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "golden", "wrong"], stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")
