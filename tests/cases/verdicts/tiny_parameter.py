"""A spectral line whose centre is in joules is fitted exactly by height 50 and centre 3.2e-19.
least_squares must find them without a Jacobian, as MINPACK does from the same start."""

import numpy as np

import nag_e04

energy = np.linspace(1e-19, 5e-19, 25)


def line(p):
    return p[0] * np.exp(-0.5 * ((energy - p[1]) / 6e-20) ** 2)


y = line([50, 3.2e-19])
r = nag_e04.least_squares(lambda p: line(p) - y, [40, 2.8e-19])
print(f"{r.status}: x = {r.x}, cost {r.fun:.4g}, should be [50 3.2e-19] and 0")
raise SystemExit(not (r.success and np.allclose(r.x, [50, 3.2e-19], rtol=1e-5, atol=0)))
