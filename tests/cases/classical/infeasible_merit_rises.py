"""Along a sequence of lines flagged I the merit function falls monotonically until IFAIL 3.
Source: manual/e04upf.txt section C.2, "Merit Function"."""

import sys

import numpy as np
from calls import BIG, solve

r, x, clamda, rows, _ = solve(
    [2, 2],
    lambda x: x @ x,
    lambda x: 2 * x,
    (),
    lambda x: [x[0] + x[1], x[0] + x[1]],
    lambda x: np.ones((2, 2)),
    [3, -BIG],
    [BIG, 1],
)
merit = [float(row[3].replace("D", "E")) for row in rows if "I" in row[-1]]
print(
    f"IFAIL {r.ifail}; the merit of {len(merit)} lines flagged I goes from {merit[0]:.3g} to {merit[-1]:.3g}"
)
sys.exit(0 if r.ifail == 3 and (np.diff(merit) <= 0).all() else 1)
