"""Setting Rank Tolerance to its own default must change nothing, and rows past the printed rank are
eliminated.
Source: E04NCF document, sections 10.3 and 11.1 (docs/dense.md admits the departure)."""

import sys

import numpy as np
from calls import INF, e04ncf

runs = [
    e04ncf("LS2", [-INF] * 2, [INF] * 2, a=[[1, 0], [0, 1e-8]], b=[1, 1e-8], cvec=[0, 0], options=options)
    for options in ([], ["Rank Tolerance = 1.05367121D-7"])
]
print(
    f"default: IFAIL {runs[0][0]}, x = {runs[0][3]}; the same value set: IFAIL {runs[1][0]}, x = {runs[1][3]}"
)
sys.exit(runs[0][0] != runs[1][0] or not np.allclose(runs[0][3], runs[1][3]))
