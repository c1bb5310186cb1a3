"""max x with x <= 1e12 y, x >= 0 and 0 <= y <= 1 has the solution x = 1e12; it is not unbounded.
Source: hand calculation; E04NCF document, section 6 (IFAIL 2 needs a step of 1e20)."""

import sys

from calls import INF, e04ncf

import nag_e04

ifail, _, obj, *_ = e04ncf("LP", [0, 0, -INF], [INF, 1, 0], cvec=[-1, 0], c=[[1, -1e12]])
result = nag_e04.solve_lp([-1, 0], G=[[1, -1e12]], h=[0], lb=[0, 0], ub=[None, 1])
print(f"E04NCF: IFAIL {ifail}, objective {obj:.6g}; solve_lp: {result.status}")
sys.exit(not (ifail < 2 and abs(obj / 1e12 + 1) < 1e-6 and result.success))
