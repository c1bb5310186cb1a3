"""A Hessian diag(1e8, -1e-7) is indefinite (the minimum here is -5e4), so IFAIL must be 7, not a weak
minimum of 0.
Source: E04NCF document, section 6, IFAIL = 7."""

import sys

from calls import e04ncf

ifail, _, obj, *_ = e04ncf("QP1", [-1, -1e6], [1, 1e6], a=[[1e8, 0], [0, -1e-7]], x=[0.5, 1])
print(f"IFAIL {ifail}, objective {obj:.6g}")
sys.exit(ifail != 7)
