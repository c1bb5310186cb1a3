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
    ceiling: float
    """All that E04NCF can have: it adds a step to its start of ones, which rounds a small parameter."""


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
    answer = call(DenseProblem("LS1", np.empty((0, n)), -free, free, np.ones(n), a, b))
    q, r = qr(a, mode="economic")
    solutions = answer.x, nag_e04.solve_ls(a, b).x, solve_triangular(r, q.T @ b)
    errors = [*(abs(x / certified - 1).max() for x in solutions), nag_e04.x02ajf() / abs(certified).min()]
    return Digits(*(-float(np.log10(max(error, 1e-15))) for error in errors))


def keeps_up(table: list[Digits]) -> bool:
    """Whether both of our solvers are as accurate as QR, but for the luck of rounding."""
    behind = np.array([(min(d.lapack, d.ceiling) - d.e04ncf, d.lapack - d.solve_ls) for d in table])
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
        print(f"{name:10}" + "".join(f"{value:9.1f}" for value in row[:3]))
    return 0 if keeps_up(table) else 1


if __name__ == "__main__":
    sys.exit(main())
