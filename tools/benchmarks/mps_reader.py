"""``read_mps`` beside HiGHS's reader, on the largest public problems, unpacked."""

import functools
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from nag_e04.mps import SparseProblem, read_mps
from tools.timing import Case, Comparison, seconds
from units.text import read_text

PROBLEMS = Path(__file__).resolve().parents[3] / "shared" / "problems"


def read_with_highs(path: Path) -> Any:
    """A silent, single-threaded HiGHS that holds the problem. The file's name must end in .mps."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise ValueError(f"HiGHS cannot read {path}")
    return highs


def _unpacked_size(path: Path) -> int:
    """A gzip file ends with it."""
    return int.from_bytes(path.read_bytes()[-4:], "little")


def _check(name: str, ours: SparseProblem, theirs: Any) -> None:
    pairs = [
        (ours.c, theirs.col_cost_),
        (ours.lb, theirs.col_lower_),
        (ours.ub, theirs.col_upper_),
        (ours.row_lb, theirs.row_lower_),
        (ours.row_ub, theirs.row_upper_),
        (ours.A.indptr, theirs.a_matrix_.start_),
        (ours.A.indices, theirs.a_matrix_.index_),
        (ours.A.data, theirs.a_matrix_.value_),
    ]
    if not all(np.array_equal(*pair) for pair in pairs):
        raise AssertionError(f"{name}: the two readers disagree")


def run(quick: bool) -> Iterator[Comparison]:
    """The ten largest files, or three."""
    largest = sorted(PROBLEMS.glob("*/*.gz"), key=_unpacked_size, reverse=True)[: 3 if quick else 10]
    cases = []
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "problem.mps")
        ours, theirs = (
            functools.partial(read_mps, plain, warn=False),
            functools.partial(read_with_highs, plain),
        )
        for path in largest:
            plain.write_text(read_text(path))
            _check(path.name, ours(), theirs().getLp())
            cases.append(Case(path.name, seconds(ours), seconds(theirs)))
    if cases:
        yield Comparison("read_mps on the largest files", "HiGHS's reader", 5.0, cases)
