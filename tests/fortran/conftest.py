import shutil
import subprocess
from importlib.util import find_spec

import pytest

from nag_e04.fortran.build import link_flags


@pytest.fixture(scope="session")
def flags():
    if shutil.which("gfortran") is None:
        pytest.skip("needs gfortran")
    if find_spec("cffi") is None:
        pytest.skip("needs the fortran extra")
    return link_flags()


@pytest.fixture
def program(flags, tmp_path):
    """Link source files, or free-form text, and return a function that runs the result through pipes."""

    def link(*sources, options=()):
        if isinstance(sources[0], str):
            (tmp_path / "main.f90").write_text(sources[0])
            sources = ["main.f90"]
        subprocess.run(["gfortran", *options, *sources, *flags, "-o", "main"], cwd=tmp_path, check=True)

        def run(deck="", folder=tmp_path, **environment):
            command = [tmp_path / "main"]
            pipes = {"input": deck, "capture_output": True, "text": True}
            return subprocess.run(command, cwd=folder, env=environment, timeout=300, **pipes)

        return run

    return link
