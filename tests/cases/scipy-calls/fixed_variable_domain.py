"""A variable fixed by equal bounds must never be moved, since the function may be undefined beside it.
SLSQP solves this call, which docs/python.md says that minimize also takes; the answer is (2, 0)."""

import math
import sys

import nag_e04

try:
    r = nag_e04.minimize(lambda v: (v[0] - 2) ** 2 + math.sqrt(v[1]), [0, 0], bounds=[(None, None), (0, 0)])
except ValueError as error:
    print("raised", repr(error))
    sys.exit(1)
print(r.status, r.x)
sys.exit(not (r.success and abs(r.x[0] - 2) < 1e-5))
