import io
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import nag_e04
import units


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_units_5_and_6_follow_the_standard_streams(monkeypatch, capsys):
    for text in ("first", "second"):
        monkeypatch.setattr(sys, "stdin", io.StringIO(f"{text}\r\nleft for the owner\n"))
        units.write_record(6, units.read_record(5))
        assert units.position(5) == ("<stdin>", 1)
        assert sys.stdin.read() == "left for the owner\n"
    assert capsys.readouterr().out == "first\nsecond\n"


def test_an_unopened_unit_is_a_sequential_file(tmp_path):
    for text in "abc":
        units.write_record(9, text)
    units.backspace(9)
    assert units.read_record(9) == "c"
    units.rewind(9)
    assert units.read_record(9) == "a"
    units.write_record(9, "last")
    assert (tmp_path / "fort.9").read_text() == "a\nlast\n"


def test_reading_an_unopened_unit_creates_nothing(tmp_path):
    with pytest.raises(units.EndOfFile, match=r"fort\.8"):
        units.read_record(8)
    assert list(tmp_path.iterdir()) == []


def test_modes(tmp_path):
    for mode, text in (("w", "gone"), ("w", "one"), ("a", "two")):
        units.open_unit(7, "file", mode)
        units.write_record(7, text)
    units.open_unit(7, "file", "r")
    with pytest.raises(units.UnitError, match="reading only"):
        units.write_record(7, "three")
    assert (tmp_path / "file").read_text() == "one\ntwo\n"


def test_backspace_counts_the_end_of_the_file_as_a_record():
    units.attach(1, io.StringIO("a\n"))
    units.backspace(1)
    assert units.read_record(1) == "a"
    with pytest.raises(units.EndOfFile):
        units.read_record(1)
    units.backspace(1)
    units.backspace(1)
    assert units.read_record(1) == "a"


def test_scopes_in_threads_do_not_meet():
    def work(number):
        stream = io.StringIO()
        with units.scope():
            units.attach(6, stream)
            units.x04abf(1, number)
            for _ in range(200):
                units.write(6, "(I1)", units.advisory_unit())
        return stream.getvalue()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(4))) == [f"{number}\n" * 200 for number in range(4)]
    assert units.advisory_unit() == 6


def test_any_back_end_can_supply_the_records():
    class Countdown:
        name, left, closed = "countdown", 3, False

        def read(self):
            self.left -= 1
            return str(self.left) if self.left >= 0 else None

        def close(self):
            self.closed = True

    backend = Countdown()
    with units.scope():
        units.connect(3, backend)
        assert units.read_list(3, (int, 3)) == [[2, 1, 0]]
    assert backend.closed


def test_x04_records_and_channels(capsys):
    assert units.x04aaf(0, 99).nerr == units.x04abf(0, 99).nadv == 6
    assert units.x04acf(7, "file  ", 1, 0).ifail == 0
    for unit, record in ((7, "text  "), (7, ""), (-1, "silence")):
        units.x04baf(unit, record)
    assert units.x04adf(7, 0).ifail == 0
    units.x04acf(7, "file", 0, 0)
    assert [units.x04bbf(7, 1, length=3) for _ in range(3)] == [("tex", 0), ("   ", 0), ("   ", 1)]
    assert capsys.readouterr().out == ""


def test_x04acf_follows_the_ifail_convention(capsys):
    assert [units.x04acf(7, "no/such", mode, 1).ifail for mode in (9, 0, 1, 2)] == [1, 2, 3, 4]
    assert capsys.readouterr().out == ""
    units.x04acf(7, "absent", 0, -1)
    assert capsys.readouterr().out.endswith(
        "X04ACF: IFAIL =     2\n ** NAG soft failure - control returned\n"
    )
    units.x04aaf(1, -1)
    with pytest.raises(nag_e04.HardFailure, match="absent"):
        units.x04acf(7, "absent", 0, 0)
    assert capsys.readouterr().out == ""


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_reported_by_the_write():
    with pytest.raises(units.UnitError, match="/dev/full: cannot write: No space"), units.scope():
        units.open_unit(7, "/dev/full", "w")
        units.write_record(7, "text")


def test_a_closed_pipe_is_not_disguised():
    class Pipe(io.StringIO):
        def write(self, text):
            raise BrokenPipeError

    units.attach(1, Pipe())
    with pytest.raises(BrokenPipeError):
        units.write_record(1, "text")


def test_importing_is_light():
    code = "import sys, units; print(*{'numpy', 'fortranformat', 'nag_e04'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "\n"


def test_x04_arguments_of_the_wrong_type_are_named():
    with pytest.raises(TypeError, match="nadv must be an integer"):
        units.x04abf(1, 2.7)
    with pytest.raises(TypeError, match="rec must be a str"):
        units.x04baf(6, 5)
