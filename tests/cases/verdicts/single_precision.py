"""A straight line is fitted with residuals that come back as float32.
least_squares must report success at the ordinary regression line."""

import numpy as np

import nag_e04

t = np.linspace(0, 2, 60, dtype=np.float32)
y = (1 + 0.5 * t + 0.3 * np.sin(40 * t)).astype(np.float32)
best = np.polyfit(t.astype(float), y.astype(float), 1)
r = nag_e04.least_squares(lambda p: (p[0] * t + p[1]).astype(np.float32) - y, [0.0, 0.0])
print(f"{r.status}: x = {r.x}, should be a success at {best}")
raise SystemExit(not (r.success and np.abs(r.x - best).max() < 1e-3))
