"""Difference Interval = r makes the derivative check step by r (1 + |x_j|).
Source: manual/e04upf.txt, Difference Interval, case (a)."""

import sys

import numpy as np
from calls import solve


def fun(x):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


def grad(x):
    return np.array([-400 * x[0] * (x[1] - x[0] ** 2) - 2 * (1 - x[0]), 200 * (x[1] - x[0] ** 2)])


base = ["Verify Level = 1", "Iteration Limit = 0"]
plain, given = (
    np.array(solve([2, 3], fun, grad, base + more)[4]) for more in ([], ["Difference Interval = 1e-3"])
)
steps = np.abs(given - [2, 3])
print(
    f"same points with and without the option: {np.array_equal(plain, given)}; "
    f"longest step {steps.max():.2g}, wanted 0.004"
)
sys.exit(0 if np.isclose(steps[:, 1], 4e-3).any() else 1)
