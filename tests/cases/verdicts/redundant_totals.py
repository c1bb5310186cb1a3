"""The row and column totals of a 3 x 4 table, in hundreds of millions, agree exactly (one equation is
redundant).
minimize must succeed at the nearest table to a flat one, which has a closed form; it is not
infeasible."""

import numpy as np
from scipy.optimize import LinearConstraint

import nag_e04

rows, columns = 1e7 * np.array([132, 136, 100]), 1e7 * np.array([143, 137, 57, 31])
A, b = np.vstack([np.kron(np.eye(3), np.ones(4)), np.kron(np.ones(3), np.eye(4))]), np.r_[rows, columns]
best = (rows[:, None] / 4 + columns / 3 - rows.sum() / 12).ravel()
flat = np.full(12, 3.1e8)
r = nag_e04.minimize(
    lambda x: np.sum((x - flat) ** 2) / 1e8, flat, bounds=[(0, None)], constraints=LinearConstraint(A, b, b)
)
print(f"{r.status}: {r.message} (a feasible table has least entry {best.min():.3g})")
raise SystemExit(not (r.success and np.abs(r.x - best).max() < 1e4))
