"""E04NKF's log has fields of widths 6, 9, 6, 16, 9, and an I7 count of equality constraints.
Source: https://www.nag.com/numeric/nl/nagdoc_28.7/examples/baseresults/e04nkfe.r.html (spacing intact)."""

import subprocess
import sys


def listing(*arguments):
    command = [sys.executable, "-m", "nag_e04", "example", *arguments]
    return subprocess.check_output(command, text=True).splitlines()


WANTED = [
    "   Itn     Step  Ninf  Sinf/Objective  Norm rg",
    "     0  0.0E+00     1    1.152891E+03  0.0E+00",
    " Itn      1 -- Feasible point found (for      1 equality constraints).",
    "     3  5.3E-01     0   -1.056552E+06  0.0E+00",
]
lines = listing("e04nkf", "--dialect", "mark26")
missing = [line for line in WANTED if line not in lines]
print(f"{len(missing)} of {len(WANTED)} published log lines differ in spacing")
sys.exit(bool(missing))
