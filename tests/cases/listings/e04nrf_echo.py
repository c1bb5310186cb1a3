"""Up to Mark 25 the E04NRF example echoes its options file on the Print File, although the file has no
List.
Source: support.nag.com/numeric/cl/nagdoc_cl25/examples/baseresults/e04nrce.r.html; sister fl25
e04vkfe.r.html."""

import subprocess
import sys


def listing(*arguments):
    command = [sys.executable, "-m", "nag_e04", "example", *arguments]
    return subprocess.check_output(command, text=True).splitlines()


lines = [line.strip() for line in listing("e04nrf", "--dialect", "mark24")]
echoed = "OPTIONS file" in lines and "Elastic mode 1" in lines
string_echoed = "Iterations limit 50" in lines  # NAG's listing lacks this, so List was off
print(f"file echoed: {echoed} (NAG True); E04NSF string echoed: {string_echoed} (NAG False)")
sys.exit(not echoed or string_echoed)
