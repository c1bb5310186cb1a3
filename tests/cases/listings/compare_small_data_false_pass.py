"""Fits with data of size 1e-9 and 7e-9 print objectives and multipliers 49 times apart, and are not the same.
Source: docs/compare.md ("strict about everything else"; noise is what rounding errors can explain)."""

import sys

from calls import e04ncf

import nag_e04

golden, other = (
    e04ncf("LS1", [0, 0], [5, 5], a=[[s, 0], [0, s]], b=[-s, s], x=[1, 2])[-1] for s in (1e-9, 7e-9)
)
result = nag_e04.compare(golden, other)
print(f"objectives {golden.split()[-1]} and {other.split()[-1]}: {result.verdict.value}")
sys.exit(bool(result))
