"""Fortran programs, linked and then run in an empty environment."""

import inspect
import io
import re
import subprocess
import sys
from pathlib import Path

import pytest

import nag_e04
import units
from nag_e04 import stanford
from nag_e04.foreign.argument_lists import parse
from nag_e04.fortran.bridge import python_routine
from nag_e04.fortran.signatures import ROUTINES
from tests.fortran import twins

HERE = Path(__file__).parent
GUIDE = HERE.parents[1] / "docs" / "migration.md"


def test_every_routine_has_a_signature_that_fits_its_python_function():
    nags = {name for name in nag_e04.__all__ if re.fullmatch(r"[aex]\d\d[a-z]{3}", name)}
    assert set(ROUTINES) == nags | set(stanford.__all__)
    for name, arguments in ROUTINES.items():
        parameters = inspect.signature(python_routine(name)).parameters.values()
        python = [each.name for each in parameters if each.kind is not each.KEYWORD_ONLY]
        fortran = [each.name for each in parse(arguments) if each.is_input]
        assert [each.replace("ruser", "user") for each in python] == [
            each.replace("ruser", "user") for each in fortran
        ]


def test_the_programs_use_every_routine_and_the_guide_lists_it():
    text = "".join(path.read_text() for path in HERE.glob("*.f*")).lower()
    assert [name for name in ROUTINES if name not in text] == []
    table = "".join(line for line in GUIDE.read_text().splitlines() if line.startswith("|"))
    assert [name for name in ROUTINES if name.upper() not in table] == []


@pytest.mark.parametrize(
    ("source", "twin", "deck"),
    [
        ("classic.f", twins.classic, twins.DENSE_DECK),
        ("modern.f90", twins.modern, twins.DENSE_DECK + twins.SPARSE_DECK),
    ],
    ids=["fixed form", "free form"],
)
def test_fortran_and_python_print_and_write_the_same(program, tmp_path, monkeypatch, source, twin, deck):
    folders = tmp_path / "fortran", tmp_path / "python"
    for folder in folders:
        folder.mkdir()
        (folder / "sqp.opt").write_text(twins.SQP_OPTIONS)
    done = program(HERE / source, HERE / "callbacks.f", options=["-ffp-contract=off"])(deck, folders[0])
    assert (done.returncode, done.stderr) == (0, "")

    monkeypatch.chdir(folders[1])
    output = io.StringIO()
    units.attach(5, io.StringIO(deck))
    units.attach(6, output)
    twin()
    assert done.stdout.splitlines() == output.getvalue().splitlines()
    assert done.stdout.count("Optimal") >= 4
    files = [{path.name: path.read_text() for path in folder.iterdir()} for folder in folders]
    assert files[0] == files[1]


def test_the_manuals_e04upf_program_prints_its_listing(program, shared, tmp_path):
    page = (shared / "manual" / "e04upf.txt").read_text()
    _, source, deck, listing = re.split(
        r"^Example program (?:text|data|results)\n\n", page, flags=re.MULTILINE
    )
    (tmp_path / "e04upfe.f").write_text(source)
    done = program(tmp_path / "e04upfe.f")(deck, NAG_E04_DIALECT="mark18")
    result = nag_e04.compare(listing.partition("Last modified")[0], done.stdout)
    assert result, result.report()
    assert {each.cause.value for each in result.differences} <= {"noise"}


def test_the_guides_program_and_its_translation_agree(program, tmp_path):
    blocks = dict(
        re.findall(r"^```(fortran|python|text)\n(.*?)^```", GUIDE.read_text(), re.DOTALL | re.MULTILINE)
    )
    (tmp_path / "blend.f").write_text(blocks["fortran"])
    fortran = program(tmp_path / "blend.f")(blocks["text"])
    command = [sys.executable, "-c", blocks["python"]]
    python = subprocess.run(command, input=blocks["text"], capture_output=True, text=True, check=True)
    assert "Optimal LS solution" in fortran.stdout
    assert fortran.stdout == python.stdout


def test_a_hard_failure_stops_the_program_after_its_output(program):
    run = program("""
        print *, 'before'
        ifail = 0
        call x04acf(7, 'absent', 0, ifail)
        print *, 'after'
        end""")
    done = run()
    lines = done.stdout.splitlines()
    assert (done.returncode, lines[0]) == (1, " before")
    assert lines[-1] == " ** NAG hard failure - execution terminated"
    assert "Traceback" not in done.stderr


def test_the_dialect_comes_from_the_environment(program):
    run = program("call a00aaf\nend")
    assert "FLIB617DA" in run(NAG_E04_DIALECT="mark17-aix").stdout
    done = run(NAG_E04_DIALECT="mark3")
    assert done.returncode == 2
    assert "unknown dialect" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_callback_can_end_the_run_in_a_program_with_traps(program):
    run = program(
        """
        use nag_library
        implicit real(nag_wp) (a-h, o-z)
        dimension x(1), a(1), c(1), cjac(1), clamda(1), g(1), r(1), work(100), istate(1), iwork(9)
        external refuse
        call e04uef('Nolist')
        call e04uef('Print Level = 0')
        x = 1; ifail = 110
        call e04ucf(1, 0, 0, 1, 1, 1, a, [-1d300], [1d300], e04udm, refuse, iter, istate, c, cjac, &
                    clamda, objf, g, r, x, iwork, 9, work, 100, istate, a, ifail)
        print '(I0)', ifail
        stop
        end
        subroutine refuse(mode)
        mode = -7
        end""",
        options=["-ffpe-trap=invalid,zero,overflow"],
    )
    done = run()
    assert (done.returncode, done.stdout, done.stderr) == (0, "-7\n", "")


def test_long_windows_and_unterminated_records_reach_the_library(program):
    run = program("""
        character(2000) line
        do i = 1, 4
          ifail = 1
          call x04bbf(5, line, ifail)
          print '(I0,1X,I0)', len_trim(line), ifail
        end do
        end""")
    assert run("\ufeffab\r\n" + "x" * 1500 + "\n" + "y" * 512).stdout == "2 0\n1500 0\n512 0\n0 1\n"


def test_the_end_of_a_file_can_be_met_twice(program):
    run = program("""
        do i = 1, 2
          call e04ndf(5, inform)
          print '(I0)', inform
        end do
        end""")
    assert run().stdout == "3\n3\n"
