"""A slack of 2.2204E-16 for "." is noise, also in a table that has a variable without bounds.
Source: docs/compare.md (Noise); E04NCF document, section 8.2 (such a row has no multiplier and no slack)."""

import sys

from calls import INF, e04ncf

import nag_e04

verdicts = []
for lower in (-9, -INF):
    golden = e04ncf("LS1", [lower, 0], [INF, 5], a=[[1, 0], [0, 1]], b=[1, -1], x=[3, 3])[-1]
    row = next(line for line in golden.splitlines() if line.startswith(" V   2"))
    assert row.endswith("     .")
    verdicts.append(nag_e04.compare(golden, golden.replace(row, row[:-6] + "  2.2204E-16")))
print(f"x1 bounded: {verdicts[0].verdict.value}; x1 free: {verdicts[1].verdict.value}")
sys.exit(not all(verdicts))
