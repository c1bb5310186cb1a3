"""`nag-e04 check`, on sources that are written to mislead it."""

import re
import subprocess
from pathlib import Path

import pytest

from nag_e04.cli import main

HERE = Path(__file__).parent

FIXED = """\
C     CALL E04UGF(X) is only a comment
      PROGRAM P
      DOUBLE PRECISION X02AJF, X01AAF, S14AAF(3), A
      EXTERNAL E04UDM, D01AJF, X02AJF
      INCLUDE 'more.inc'
*     CALL E04VHF
      PRINT *, 'CALL E04WDF(X) and ''F04AAF(1)'' go on
     +in this string: G05CAF(1)', X02AJF() ! E04LBF(1)
      A = S14AAF(1) + X01AAF(A)                                         E04AB010
   10 IF (A.GT.0) CALL E04
C     between the lines
     &UCF(A, E04UDM)
      C A L L  F 0 7 A D F (A)
\tCALL NPOPTN('Nolist'); CALL
\t1 SNOPTA(A)
      CALL C05NBF(A)
      CALL DGEMV(A)
      END
      SUBROUTINE C05NBF(A)
      END
"""
FREE = """\
module m
  use nag_library, only: nag_wp, solve => e04nca, &  ! e04mtf
       & dgetrf
  real(nag_wp), dimension(2) :: g01aaf
  interface
    subroutine lssol(a)
    end subroutine lssol
    subroutine e04ugf(a)
    end subroutine
  end interface
contains
  pure real(kind=8) function x02alf() result(y)
    y = 1
  end function
  subroutine s
    real_part = x02alf() + g01aaf(1) + x02amf()
    print *, "a ! b", x02bbf(); call lssol(a)
    call f08&
      &faf(a)
  end subroutine
end module
"""
C = """\
#include "e04ugf_.h"
#define SOLVE F77_FUNC(nlssol,NLSSOL)
extern "C" { void npsol_(int *n); extern void e04vhf_(int *); double x02ajf_(void); }
/* e04wdf_(n);
   */ // f07adf_(n)
static int x02alf_(void) { return 1; }
int main() {
  puts("d01ajf_(n)");
#if 0
  qpopt_(&n);
#endif
  if (n) npsol_(&n, e04udm_); else e04ucc(n);
  solver.snopt(n);
  return 2 * x02ajf_() + x02alf_();
}
"""


def check(capsys, *paths):
    status = main(["check", *map(str, paths)])
    printed = capsys.readouterr()
    rows = re.findall(r"^(\w+) +\S+:(\d+) +(.*)", printed.out, re.MULTILINE)
    return status, {name: (int(line), words) for name, line, words in rows}, printed


def test_fixed_form(tmp_path, capsys):
    (tmp_path / "p.f").write_bytes(FIXED.replace("\n", "\r\n").encode())
    (tmp_path / "more.inc").write_text("      CALL X04ABF(1,N)\n")
    status, found, printed = check(capsys, tmp_path / "p.f")
    assert status == 1
    assert set(found) == set("X02AJF X01AAF E04UCF E04UDM F07ADF NPOPTN SNOPTA DGEMV X04ABF".split())
    assert found["E04UCF"] == (10, "offered")
    assert "DGETRF from LAPACK" in found["F07ADF"][1]
    assert "E04UCF" in found["SNOPTA"][1]
    assert printed.out.endswith("Offered: 5 of 8.\n")


@pytest.mark.parametrize("name", ["m.f90", "m.F"])
def test_free_form_whatever_the_file_is_called(tmp_path, capsys, name):
    (tmp_path / name).write_text(FREE, encoding="utf-16")
    _, found, _ = check(capsys, tmp_path)
    assert set(found) == set("E04NCA DGETRF X02AMF X02BBF LSSOL F08FAF".split())
    assert "take it out of the USE" in found["DGETRF"][1]


def test_c(tmp_path, capsys):
    (tmp_path / "m.cpp").write_text(C)
    _, found, _ = check(capsys, tmp_path)
    assert set(found) == set("NLSSOL NPSOL E04UDM E04UCC X02AJF".split())
    assert found["NPSOL"] == (12, "offered")
    assert "E04UCF" in found["E04UCC"][1]


@pytest.mark.parametrize("name", sorted(path.name for path in HERE.glob("*.[fc]*") if path.is_file()))
def test_it_finds_what_the_compiler_finds(flags, tmp_path, capsys, name):
    subprocess.run(["gfortran", "-w", "-c", HERE / name, flags[0], "-o", "a.o"], cwd=tmp_path, check=True)
    symbols = subprocess.check_output(["nm", "-u", tmp_path / "a.o"], text=True)
    wanted = re.findall(r"U ([aex]\d\d[a-z]{3}|(?:np|nl|ls)(?:s+ol|opt.|file|ol))_$", symbols, re.MULTILINE)
    status, found, _ = check(capsys, HERE / name)
    assert (status, set(found)) == (0, {each.upper() for each in wanted})


def test_bad_input_is_named(tmp_path, capsys):
    (tmp_path / "empty").mkdir()
    (tmp_path / "notes.txt").touch()
    (tmp_path / "binary.f").write_bytes(bytes(range(256)))
    for name in ("empty", "notes.txt", "binary.f", "absent.f"):
        status, _, printed = check(capsys, tmp_path / name)
        assert (status, printed.out) == (2, "")
        assert name in printed.err
