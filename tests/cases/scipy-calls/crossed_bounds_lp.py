"""docs/python.md: "A problem without a solution does not raise". A lower bound above the upper one, as
branching produces, must give "infeasible" from solve_lp, as it does from solve and from SciPy's linprog."""

import sys

import nag_e04

sparse = nag_e04.solve(nag_e04.SparseProblem([1, 1], lb=[0, 3], ub=[5, 2])).status
try:
    dense = nag_e04.solve_lp([1, 1], lb=[0, 3], ub=[5, 2]).status
except ValueError as error:
    dense = repr(error)
print(f"solve: {sparse}; solve_lp: {dense}")
sys.exit(not (sparse == dense == "infeasible"))
