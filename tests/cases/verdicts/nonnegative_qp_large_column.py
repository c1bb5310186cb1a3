"""solve_qp and solve must not report success at a point that a bound, broken by 1e-12, makes far too good.
The objective must be that of the same nonnegative quartic fit with its columns scaled to 1."""

import sys

import numpy as np

import nag_e04

t = np.linspace(0, 1000, 25)
y = 1 + 2 * (t / 1000) - 1.5 * (t / 1000) ** 4
R, zero = np.vander(t, 5, increasing=True), np.zeros(5)
least = nag_e04.solve_ls(R / R.max(axis=0), y, lb=zero).fun - y @ y / 2
P, q = R.T @ R, -R.T @ y
results = [nag_e04.solve_qp(P, q, lb=zero), nag_e04.solve(nag_e04.SparseProblem(q, lb=0, H=P))]
print(
    f"minimum {least:.6f};", "; ".join(f"{r.status} fun={r.fun:.6f} min x={r.x.min():.1e}" for r in results)
)
sys.exit(any(r.success and abs(r.fun - least) > 1e-5 for r in results))
