"""The first iterate of a fit is x0 + Step p, where p is the Gauss-Newton direction and Step is that on
line 1.
Source: manual/e04upf.txt, JTJ Initial Hessian and section C.2, "Step"."""

import sys

import numpy as np
from calls import fit


def res(x):
    return np.array([12 * (x[1] - x[0] ** 2), 1 - x[0]])


def der(x):
    return np.array([[-24 * x[0], 12], [-1, 0]])


x0 = np.array([-1.5, 1])
r, x, rows, _ = fit(x0, res, der, ["Iteration Limit = 1"])
step, p = float(rows[1][2].replace("D", "E")), -np.linalg.solve(der(x0), res(x0))
print(f"Step {step}: x moved by {(x - x0).round(3)}, but Step p = {(step * p).round(3)}")
sys.exit(0 if np.allclose(x - x0, step * p, rtol=0.06) else 1)
