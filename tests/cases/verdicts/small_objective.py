"""A sum of squares of data of size 1e-4 is least, and zero, at height 2e-4 and rate 0.9.
minimize must reach that point, or else not report success."""

import numpy as np

import nag_e04

t = np.linspace(0, 5, 20)
y = 2e-4 * np.exp(-0.9 * t)
r = nag_e04.minimize(lambda p: np.sum((p[0] * np.exp(-p[1] * t) - y) ** 2), [3e-4, 2.5])
print(f"{r.status}: rate {r.x[1]:.6f}, should be 0.9")
raise SystemExit(bool(r.success and abs(r.x[1] - 0.9) > 1e-3))
