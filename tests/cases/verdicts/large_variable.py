"""Sharing 12 million to maximize log x + 2 log y + 5 log z gives 1.5, 3 and 7.5 million.
minimize must reach that point, or else not report success."""

import numpy as np

import nag_e04

total, weight = 12e6, np.array([1.0, 2.0, 5.0])
r = nag_e04.minimize(
    lambda x: -weight @ np.log(x),
    [4e6] * 3,
    bounds=[(1, total)] * 3,
    constraints={"type": "eq", "fun": lambda x: x.sum() - total},
)
best = total * weight / weight.sum()
print(f"{r.status}: x = {r.x.round()}, should be {best}")
raise SystemExit(bool(r.success and np.abs(r.x / best - 1).max() > 1e-3))
