"""Verify Level 0 costs one call of OBJFUN, whatever the Function Precision.
Source: manual/e04upf.txt, Verify Level."""

import sys

import numpy as np
from calls import solve


def fun(x):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


def grad(x):
    return np.array([-400 * x[0] * (x[1] - x[0] ** 2) - 2 * (1 - x[0]), 200 * (x[1] - x[0] ** 2)])


calls = [
    len(
        solve([2, 3], fun, grad, [f"Verify Level = {i}", "Function Precision = 1e-8", "Iteration Limit = 0"])[
            4
        ]
    )
    for i in (-1, 0)
]
print(f"the cheap check of a correct gradient took {calls[1] - calls[0]} calls; wanted 1")
sys.exit(0 if calls[1] - calls[0] == 1 else 1)
