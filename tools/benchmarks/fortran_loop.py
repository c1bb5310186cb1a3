"""A relinked Fortran loop of E04UCF solves beside NLopt's SLSQP, both with Fortran callbacks.

Needs gfortran and libnlopt-dev. NLopt's problem is set up once, outside its loop, and asked for x to 1e-6,
which is about what E04UCF's defaults ask. Each solve has its own column of X.
"""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from nag_e04.fortran.build import link_flags
from tools.timing import Case, Comparison

_FAMILIES = {"HS71": 1, "valley": 2, "entropy": 3}
_PROBLEMS = [("HS71", 4, 0), ("HS71", 4, 10)] + [
    (family, n, spare) for family, spare in (("valley", 0), ("entropy", 10)) for n in (4, 14, 24)
]
"""The family, N, and the rows by which the matrices are padded."""


def _time_both(program: Path, family: str, n: int, spare: int, quick: bool) -> Case:
    deck = f"{_FAMILIES[family]} {n} {(400 if quick else 4000) // n} {spare}"
    printed = subprocess.run([program], input=deck, capture_output=True, text=True, check=True).stdout
    ours, theirs, difference = map(float, printed.split())
    name = f"{family}, n = {n}{', padded' if spare else ''}"
    if not difference < 1e-5:
        raise AssertionError(f"{name}: the objectives differ by {difference:.1e}")
    return Case(name, ours, theirs)


def run(quick: bool) -> Iterator[Comparison]:
    """Three families of problems, under the default Strategy."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(__file__).with_suffix(".f90")
        command = ["gfortran", "-O2", "-I/usr/include", str(source), *link_flags(), "-lnlopt", "-o", "loop"]
        subprocess.run(command, cwd=folder, check=True)
        cases = [_time_both(Path(folder, "loop"), *problem, quick) for problem in _PROBLEMS]
    remark = f"{cases[0].name}: {cases[0].ours * 1e6:.0f} microseconds a solve."
    yield Comparison("a Fortran loop of E04UCF solves", "NLopt SLSQP", 2.0, cases, remark)
