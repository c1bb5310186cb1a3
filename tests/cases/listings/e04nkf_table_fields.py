"""E04NKF's table prints a column's Residual without a sign (X3: 151.1), and a zero Value as 0.00000.
Source: https://support.nag.com/numeric/dt/nagdotnet_dtw02/html/e04nke-r.txt, rows ...X1... and ...X3..."""

import subprocess
import sys


def listing(*arguments):
    command = [sys.executable, "-m", "nag_e04", "example", *arguments]
    return subprocess.check_output(command, text=True).splitlines()


rows = {line.split()[0]: line.split() for line in listing("e04nkf") if line.startswith(" ...X")}
value, residual = rows["...X1..."][2], rows["...X3..."][-1]
print(f"X1 Value {value!r} (NAG '0.00000'); X3 Residual {residual!r} (NAG '151.1')")
sys.exit((value, residual) != ("0.00000", "151.1"))
