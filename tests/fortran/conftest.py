import functools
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


def link(home, *sources, options=(), integer_bytes=None):
    """Link source files, or free-form text, and return a function that runs the result through pipes."""
    if isinstance(sources[0], str):
        (home / "main.f90").write_text(sources[0])
        sources = ["main.f90"]
    command = ["gfortran", *options, *sources, *link_flags(integer_bytes), "-o", "main"]
    subprocess.run(command, cwd=home, check=True)

    def run(deck="", folder=home, **environment):
        pipes = {"input": deck, "capture_output": True, "text": True}
        return subprocess.run([home / "main"], cwd=folder, env=environment, timeout=300, **pipes)

    return run


@pytest.fixture
def program(flags, tmp_path):
    return functools.partial(link, tmp_path)
