"""docs/python.md: minimize "takes any call written for SciPy's SLSQP", directly too.
Such a call nearly always says method="SLSQP", which must then be accepted."""

import sys

from nag_e04 import minimize

try:
    r = minimize(lambda x: (x[0] - 1) ** 2, [0], method="SLSQP", bounds=[(0, 3)])
except ValueError as error:
    print("raised", error)
    sys.exit(1)
print(r.status, r.x)
sys.exit(not r.success)
