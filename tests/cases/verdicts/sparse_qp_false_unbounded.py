"""A QP with a positive definite diagonal Hessian is never unbounded, however far apart its entries are.
solve must find the minimum -0.5 at (1, 0), or fail without claiming "unbounded"."""

import sys

import nag_e04

r = nag_e04.solve(nag_e04.SparseProblem([-1, 1], lb=0, H=[[1, 0], [0, 1e24]]))
print(r.status, r.fun, r.x)
sys.exit(r.status == "unbounded" or (r.success and abs(r.fun + 0.5) > 1e-9))
