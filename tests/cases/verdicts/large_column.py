"""A quadratic with coefficients >= 0 fitted to concave data has no square term: it is the best straight line.
solve_ls must give that line, not a square term that is negative by less than the tolerance."""

import numpy as np

import nag_e04

k = np.arange(1.0, 9.0)
R, s = np.vander(1e6 * k, 3, increasing=True), 1 + np.log(k)
best = np.sum((np.polyval(np.polyfit(k, s, 1), k) - s) ** 2) / 2
r = nag_e04.solve_ls(R, s, lb=0)
clipped = np.sum((R @ r.x.clip(0) - s) ** 2) / 2
print(f"{r.status}: fun {r.fun:.6f}, at x clipped to its bounds {clipped:.6f}, both should be {best:.6f}")
raise SystemExit(not (r.success and np.allclose([r.fun, clipped], best, rtol=1e-6)))
