"""A singular covariance matrix written with 8 digits is convex but for rounding, and `solve` accepts it.
solve_qp must find the same portfolio of least variance."""

import numpy as np

import nag_e04

returns = 0.02 * np.sin(np.outer(np.arange(1, 5), np.arange(1, 8)) ** 1.5) + 0.03 * np.array(
    [[1], [-1], [2], [0]]
)
V = np.array([[float(f"{v:.7e}") for v in row] for row in np.cov(returns.T)])
sparse = nag_e04.solve(nag_e04.SparseProblem(np.zeros(7), np.ones((1, 7)), 1, 1, lb=0, H=V))
r = nag_e04.solve_qp(V, np.zeros(7), A=np.ones((1, 7)), b=[1], lb=0)
print(
    f"solve_qp {r.status}; solve {sparse.status} {sparse.fun:.6g}; "
    f"eigenvalue ratio {np.linalg.eigvalsh(V)[0] / np.linalg.norm(V, 2):.1e}"
)
raise SystemExit(not (r.success and abs(r.fun - sparse.fun) < 1e-9))
