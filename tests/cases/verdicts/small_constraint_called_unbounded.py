"""The maximum of exp(x) under 1e-4 x^2 <= 4e-4 is x = 2 with IFAIL 0, as it is without the factor 1e-4.
Source: facts/sqp-method.md section 2: a feasible subproblem is solved with its linearized constraints
held."""

import sys

import numpy as np
from calls import BIG, solve

r, x, *_ = solve(
    [0],
    lambda x: -np.exp(x[0]),
    lambda x: -np.exp(x),
    (),
    lambda x: 1e-4 * x**2,
    lambda x: 2e-4 * x,
    [-BIG],
    [4e-4],
)
print(f"IFAIL {r.ifail}, x = {x[0]:.6g}; wanted 0 and 2")
sys.exit(0 if r.ifail == 0 and abs(x[0] - 2) < 1e-3 else 1)
