"""A decay fit that converges from (0.40, 0) also converges from (0.42, 0), as least_squares does.
Source: least_squares solves it. The classical method need not, so this is a case for the rescue."""

import sys

import numpy as np
from calls import fit

t = np.arange(0.0, 36.0)
y = 0.42 + 0.07 * np.exp(-0.3 * t) + 0.01 * np.cos(2.0 * t)


def res(x):
    return y - x[0] - (0.49 - x[0]) * np.exp(-x[1] * t)


def der(x):
    return np.c_[np.exp(-x[1] * t) - 1, (0.49 - x[0]) * t * np.exp(-x[1] * t)]


good, near = (
    fit(
        [first, 0],
        res,
        der,
        (),
        [[1, 1]],
        lambda x: (0.49 - x[0]) * x[1],
        lambda x: [-x[1], 0.49 - x[0]],
        [0.4, -4, 1, 0.09],
    )[0]
    for first in (0.4, 0.42)
)
print(
    f"from 0.40: IFAIL {good.ifail}, F = {good.objf:.4g}; from 0.42: IFAIL {near.ifail}, F = {near.objf:.4g}"
)
sys.exit(0 if near.ifail == 0 and abs(near.objf - good.objf) < 1e-6 else 1)
