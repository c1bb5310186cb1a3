"""The library in its hosts: programs with other integers, signals, dlopen, and a Python that is not well."""

import shutil
import signal
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

import nag_e04

BOUNDED = """
    program p
      {use}
      double precision bl(3), bu(3), clamda(3), g(3), r(3,3), x(3), work(60), d(1), f
      integer istate(3), iwork(9), iuser(1)
      external objfun, confun
      bl = [0, 2, -5]; bu = [5, 5, 0]; x = 3; istate = -7; iter = -1; ifail = {ifail}
      call e04uef('Nolist'); call e04uef('Print Level = 0')
      call e04ucf(3, 0, 0, 1, 1, 3, d, bl, bu, confun, objfun, iter, istate, d, d, clamda, f, g, r, x, &
                  iwork, 9, work, 60, iuser, d, ifail)
      print '(5(I0,1X))', ifail, min(iter, 1), istate
    end
    subroutine objfun(mode, n, x, f, g)
      double precision x(n), f, g(n)
      f = sum((x - 1)**2); g = 2*(x - 1)
    end
    subroutine confun
    end"""
WIDE = ["-fdefault-integer-8"]


@pytest.mark.parametrize(("options", "size"), [(WIDE, 8), ([], None)])
def test_integers_of_either_width_work_with_the_module(program, options, size):
    done = program(BOUNDED.format(use="use nag_library", ifail=-1), options=options, integer_bytes=size)()
    assert done.stdout == "0 1 0 1 2\n"


@pytest.mark.parametrize(("ifail", "level"), [(-1, "-O0"), (0, "-O2")])
@pytest.mark.parametrize(("options", "size", "bits"), [(WIDE, None, 64), ([], 8, 32)])
def test_integers_of_the_wrong_width_stop_the_program(program, options, size, bits, ifail, level):
    done = program(BOUNDED.format(use="", ifail=ifail), options=[*options, level], integer_bytes=size)()
    assert (done.returncode, done.stdout) == (2, "")
    assert f"E04UCF was called with {bits}-bit integers" in done.stderr
    assert "--integer-8" in done.stderr


def test_one_wide_integer_is_enough_if_the_compiler_has_recorded_its_options(program):
    done = program("call e04ndf(5, inform)\nend", options=WIDE)()
    assert done.returncode == 2 and "E04NDF was called with 64-bit integers" in done.stderr


def test_narrow_integers_on_the_heap_are_not_taken_for_wide_ones(program, tmp_path):
    (tmp_path / "main.c").write_text(r"""
        #include <stdio.h>
        #include <stdlib.h>
        void e04wbf_();
        static int *boxed(int value) { int *box = calloc(4, sizeof(int)); *box = value; return box; }
        int main(void) {
            int *ifail = boxed(1);
            e04wbf_("E04NCA", malloc(80), boxed(1), malloc(480), boxed(120), malloc(2440), boxed(610),
                    malloc(3800), boxed(475), ifail, 6, 80);
            printf("%d\n", *ifail);
        }""")
    assert program(tmp_path / "main.c")().stdout == "0\n"


def test_ctrl_c_stays_the_programs_when_python_imports_signal(program, tmp_path):
    program(
        """
        call e04nef('Nolist')
        call import_module('subprocess' // char(0))
        print *, 'ready'; flush (6)
        call sleep(20)
        end""",
        options=[_importer(tmp_path)],
    )
    pipes = {"stdout": subprocess.PIPE, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen([tmp_path / "main"], **pipes) as child:
        assert b"ready" in child.stdout.readline()
        child.send_signal(signal.SIGINT)
        assert child.wait() == -signal.SIGINT


def _importer(folder):
    """Numba imports `signal`; this does the same in less time."""
    (folder / "importer.c").write_text("""
        #include <dlfcn.h>
        void import_module_(char *name) {
            int state = ((int (*)(void))dlsym(0, "PyGILState_Ensure"))();
            ((void *(*)(char *))dlsym(0, "PyImport_ImportModule"))(name);
            ((void (*)(int))dlsym(0, "PyGILState_Release"))(state);
        }""")
    return folder / "importer.c"


def test_a_plugin_can_be_loaded_privately_and_unloaded(flags, tmp_path):
    (tmp_path / "model.f90").write_text("subroutine model() bind(c)\nreal(8) x02ajf\nprint *, x02ajf()\nend")
    (tmp_path / "host.c").write_text("""
        #include <dlfcn.h>
        int main(void) {
            for (int k = 0; k < 2; k++) {
                void *plugin = dlopen("./model.so", RTLD_NOW | RTLD_LOCAL);
                ((void (*)(void))dlsym(plugin, "model"))();
                dlclose(plugin);
            }
        }""")
    for arguments in (["-shared", "-fPIC", "model.f90", *flags, "-o", "model.so"], ["host.c", "-ldl"]):
        subprocess.run(["gfortran", *arguments], cwd=tmp_path, check=True)
    printed = subprocess.check_output(["./a.out"], cwd=tmp_path, env={})
    assert [float(word) for word in printed.split()] == [2**-53] * 2


def test_relinking_is_advised_only_if_something_has_moved(flags, tmp_path):
    venv.create(tmp_path / "env", symlinks=True)
    site = Path(sysconfig.get_path("purelib", "venv", {"base": tmp_path / "env"}))
    package = site / "nag_e04"
    shutil.copytree(Path(nag_e04.__file__).parent, package)
    (site / "rest.pth").write_text(
        "\n".join(folder for folder in sys.path if folder.endswith("site-packages"))
    )
    shutil.copytree(Path(nag_e04.__file__).parents[1] / "units", site / "units")
    command = [tmp_path / "env/bin/python", "-m", "nag_e04", "link-flags"]
    variables = {"PATH": str(Path(shutil.which("gfortran")).parent), "NAG_E04_CACHE": str(tmp_path / "cache")}
    own_flags = subprocess.check_output(command, cwd=tmp_path, env=variables, text=True).split()
    (tmp_path / "main.f90").write_text("call e04nef('Nolist')\nend")
    subprocess.run(["gfortran", "main.f90", *own_flags], cwd=tmp_path, check=True)

    def complaint():
        done = subprocess.run(["./a.out"], cwd=tmp_path, env={}, capture_output=True, text=True)
        assert done.returncode == 2 and "Traceback" not in done.stderr
        return done.stderr

    (package / "fortran/call.py").write_text("raise MemoryError")
    assert "too little memory" in (said := complaint()) and "link" not in said.replace(str(tmp_path), "")
    (package / "fortran/call.py").unlink()
    assert "Install 'nag-e04[fortran]' for it again" in complaint()
    (tmp_path / "env/bin/python").unlink()
    assert "Link the program again" in complaint()


@pytest.mark.parametrize("stray", ["\u200b", "\ufeff", "\u00ad", "\u2060", "\u200e"])
def test_invisible_characters_in_options_are_ignored(stray):
    from nag_e04.options.keywords import Setting
    from nag_e04.options.npsol import GENERAL

    text = f"{stray}Verify\u00a0Le{stray}vel\u2009= {stray}\u22121{stray}"
    as_fortran_passes_it = text.encode().decode("latin-1")
    assert GENERAL.parse(text) == GENERAL.parse(as_fortran_passes_it) == Setting("verify_level", -1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_an_options_file_from_a_word_processor_is_read(program, tmp_path, encoding):
    (tmp_path / "a.opt").write_bytes("Begin\r\nNolist\r\nItns = 20\r\nEnd\r\n".encode(encoding))
    done = program("open (7, file='a.opt')\ncall e04ndf(7, inform)\nprint '(I0)', inform\nend")()
    assert done.stdout == "0\n"
