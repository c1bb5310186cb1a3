"""Ctrl-C must still end a relinked Fortran program after the library has loaded compiled code.
Source: startup.c "leaves signals ... to the program"; CPython issue 111400 (importing signal takes
SIGINT)."""

import os
import pathlib
import signal
import subprocess
import sys
import tempfile

SOURCE = """
double precision a(2), bl(3), bu(3), xs(3), cl(3), z(50), sinf, obj
integer ha(2), ka(3), is(3), iz(50)
character(8) names(5), crname(1)
external e04nku
call e04nmf('Nolist'); call e04nmf('Print Level = 0')
a = 1; ha = 1; ka = [1, 2, 3]; bl = [0, 0, 1]; bu = 5; xs = 0; is = 0; names = ' '; ns = 0; ifail = 1
call e04nkf(2, 1, 2, 0, 0, e04nku, a, ha, ka, bl, bu, 'C', names, 1, crname, ns, xs, is, miniz, minz, &
            ninf, sinf, obj, cl, iz, 50, z, 50, ifail)
print *, 'solved'; flush (6)
do i = 1, 4
  call sleep(1)
end do
print *, 'ran to the end'
end
"""
with tempfile.TemporaryDirectory() as tmp:
    pathlib.Path(tmp, "p.f90").write_text(SOURCE)
    flags = subprocess.check_output([sys.executable, "-m", "nag_e04", "link-flags"], text=True).split()
    subprocess.run(["gfortran", "p.f90", *flags, "-o", "p"], cwd=tmp, check=True)
    child = subprocess.Popen(  # "always" stands for a job large enough to load Numba
        ["./p"],
        cwd=tmp,
        env=os.environ | {"NAG_E04_JIT": "always"},
        stdout=subprocess.PIPE,
        text=True,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert "solved" in child.stdout.readline()
    child.send_signal(signal.SIGINT)
    rest = child.communicate(timeout=60)[0].strip()
print(f"after SIGINT: status {child.returncode}, output {rest!r}")
sys.exit(child.returncode not in (-signal.SIGINT, 130))
