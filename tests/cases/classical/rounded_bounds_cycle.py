"""Bounds typed to 8 decimals: (-1/7, 1/7) satisfies all to 3e-9, so E04NCF must end with a solution,
not loop to its limits.
Source: E04NCF document, section 11.1 (Feasibility Tolerance) and section 6 (IFAIL 3, 4 and 5)."""

import sys

from calls import INF, e04ncf

ifail, iterations, *_ = e04ncf(
    "LS1",
    [-0.14285714, 0, -0.57142857, -INF],
    [0, 0.14285714, -0.57142857, 0],
    a=[[2, 0], [1, 0]],
    b=[-4, -4],
    c=[[2, -2], [3, 3]],
    options=["Feasibility Phase Iteration Limit = 300", "Iteration Limit = 300"],
)
print(f"IFAIL {ifail} after {iterations} iterations on 2 variables")
sys.exit(ifail not in (0, 1))
