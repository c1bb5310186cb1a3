"""E04NCF and `solve_ls` beside LAPACK's QR on NIST's linear regressions.

python -m tools.nist_linear FOLDER

Prints the correct digits of the worst parameter, with default options. Exit 0 unless we trail QR by over
half a digit on average, or by over a digit and a half anywhere.
"""

import re
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import qr, solve_triangular

import nag_e04
from tools.dense_call import DenseProblem, call

_FIRST_DATA_LINE = 60


class Digits(NamedTuple):
    """Correct digits, by solver."""

    e04ncf: float
    solve_ls: float
    lapack: float
    from_ones: float
    """E04NCF started at 1, not 0. That is the answer to four of the problems, and rounds a fifth's."""


def _read(path: Path) -> tuple[Any, Any, Any]:
    """The design matrix, the observations and the certified parameters."""
    text = path.read_text()
    certified = {int(k): float(value) for k, value in re.findall(r"^\s*B(\d+) +(\S+) +\S+\s*$", text, re.M)}
    data = np.loadtxt(text.splitlines()[_FIRST_DATA_LINE:], ndmin=2)
    if data.shape[1] > 2:
        design = np.c_[np.ones(len(data)), data[:, 1:]]
    else:
        design = data[:, 1:] ** np.array(list(certified))
    return design, data[:, 0], np.array(list(certified.values()))


def digits(path: Path) -> Digits:
    """Solve one regression three ways."""
    a, b, certified = _read(path)
    n, free = a.shape[1], np.full(a.shape[1], np.inf)
    starts = np.zeros(n), np.ones(n)
    plain, ones = (call(DenseProblem("LS1", np.empty((0, n)), -free, free, x, a, b)).x for x in starts)
    q, r = qr(a, mode="economic")
    solutions = plain, nag_e04.solve_ls(a, b).x, solve_triangular(r, q.T @ b), ones
    return Digits(*(-float(np.log10(max(abs(x / certified - 1).max(), 1e-15))) for x in solutions))


def keeps_up(table: list[Digits]) -> bool:
    """Whether both of our solvers are as accurate as QR, but for the luck of rounding."""
    behind = np.array(table)[:, 2:3] - np.array(table)[:, :2]
    return bool(behind.mean(axis=0).max() <= 0.5 and behind.max() <= 1.5)


def main() -> int:
    """Print a line a problem."""
    if len(sys.argv) != 2 or not (paths := sorted(Path(sys.argv[1]).glob("*.dat"))):
        print(__doc__, file=sys.stderr)
        return 2
    table = [digits(path) for path in paths]
    print(f"{'':10}{'E04NCF':>9}{'solve_ls':>9}{'LAPACK':>9}")
    for name, row in zip(
        [*(path.stem for path in paths), "mean"], [*table, np.mean(table, axis=0)], strict=True
    ):
        print(f"{name:10}" + "".join(f"{value:9.1f}" for value in row))
    return 0 if keeps_up(table) else 1


if __name__ == "__main__":
    sys.exit(main())
