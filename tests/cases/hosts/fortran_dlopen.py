"""Relinked Fortran inside a shared library must work when its host loads it with plain dlopen (RTLD_LOCAL).
Source: dlopen(3); Python's extension modules take their symbols from a globally loaded libpython."""

import pathlib
import subprocess
import sys
import tempfile

with tempfile.TemporaryDirectory() as tmp:
    pathlib.Path(tmp, "model.f90").write_text(
        "subroutine model() bind(c)\ndouble precision x02ajf\nprint *, x02ajf()\nend\n"
    )
    pathlib.Path(tmp, "host.c").write_text(
        '#include <dlfcn.h>\nint main(void) { void *h = dlopen("./model.so", RTLD_NOW);\n'
        '((void (*)(void))dlsym(h, "model"))(); return 0; }\n'
    )
    flags = subprocess.check_output([sys.executable, "-m", "nag_e04", "link-flags"], text=True).split()
    subprocess.run(
        ["gfortran", "-shared", "-fPIC", "model.f90", *flags, "-o", "model.so"], cwd=tmp, check=True
    )
    subprocess.run(["gcc", "host.c", "-o", "host", "-ldl"], cwd=tmp, check=True)
    done = subprocess.run(["./host"], cwd=tmp, capture_output=True, text=True, timeout=60)
cause = [line[-45:] for line in done.stderr.splitlines() if "Error" in line][:1]
print(f"status {done.returncode}, output {done.stdout.strip()!r}, {cause}")
sys.exit(done.returncode != 0)
