"""From all ones the exponential is below rounding, so two parameters have no effect; the exact fit is
(40, 250, 15).
least_squares must reach it, or else not call the flat line "optimal" (its own errors are infinite)."""

import numpy as np

import nag_e04

t = np.linspace(80, 1500, 30)
y = 40 * np.exp(-t / 250) + 15
r = nag_e04.least_squares(lambda p: p[0] * np.exp(-t / p[1]) + p[2] - y, [1, 1, 1])
print(f"{r.status}: x = {r.x}, cost {r.fun:.4g}, standard errors {r.standard_errors}")
raise SystemExit(bool(r.status == "optimal" and r.fun > 1e-8))
