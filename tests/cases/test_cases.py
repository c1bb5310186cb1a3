"""Each script in these folders poses one small problem that was once answered wrongly, and exits 0 if
it is not."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent


def scripts(*folders):
    found = [path for folder in folders for path in sorted((HERE / folder).iterdir())]
    found = [path for path in found if path.suffix in (".py", ".sh")]
    return pytest.mark.parametrize("case", found, ids=lambda path: f"{path.parent.name}/{path.stem}")


@scripts("classical", "listings", "verdicts", "scipy-calls")
def test_in_this_process(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(HERE)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    if case.parent.name == "classical":
        monkeypatch.setenv("NAG_E04_STRATEGY", "classical")
    with pytest.raises(SystemExit) as ending:
        runpy.run_path(str(case), run_name="__main__")
    assert not ending.value.code


@scripts("hosts", "fortran")
def test_in_a_process_of_its_own(case, tmp_path):
    if "fortran" in f"{case.parent.name}/{case.name}" and not shutil.which("gfortran"):
        pytest.skip("needs gfortran")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["sh" if case.suffix == ".sh" else sys.executable, case]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PATH": path}, timeout=600, check=False)
    assert done.returncode == 0
