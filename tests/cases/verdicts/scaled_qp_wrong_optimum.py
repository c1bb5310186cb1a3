"""A strictly convex QP with columns 1e12 apart has the minimum 5.029851; IFAIL 0 must not come with
another value.
Source: the same problem unscaled; E04NCF document, section 5 (CLAMDA <= 0 where ISTATE = 2)."""

import sys

from calls import INF, e04ncf

ifail, _, obj, *_ = e04ncf(
    "QP1", [-2e-6, -INF, -8], [INF, 0, -2], a=[[23e12, -10], [-10, 19e-12]], c=[[3e6, -1e-6]]
)
print(f"IFAIL {ifail}, objective {obj:.7g}")
sys.exit(ifail < 2 and abs(obj - 5.029851) > 1e-5)
