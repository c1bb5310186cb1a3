"""(-1/7, 1/7) satisfies every constraint to 3e-9, inside the tolerance 1.05e-8, so the status must not
be "infeasible".
Source: E04NCF document, section 11.1 (Feasibility Tolerance); HiGHS finds the same constraints
feasible."""

import sys

import nag_e04

result = nag_e04.solve_ls(
    [[2, 0], [1, 0]],
    [-4, -4],
    G=[[3, 3]],
    h=[0],
    A=[[2, -2]],
    b=[-0.57142857],
    lb=[-0.14285714, 0],
    ub=[0, 0.14285714],
)
print(f"status {result.status}, x = {result.x}")
sys.exit(not result.success)
