"""A bound of 100 that NAG prints as 100.000 (G format, a trace below 100) is rounding noise, not a
difference.
Source: https://support.nag.com/numeric/dt/nagdotnet_dtw02/html/e04nke-r.txt, row ...X4..., Lower
Bound."""

import pathlib
import subprocess
import sys
import tempfile

command = [sys.executable, "-m", "nag_e04"]
ours = subprocess.check_output([*command, "example", "e04nkf"], text=True)
golden = "".join(
    line.replace("100.00 ", "100.000") if line.startswith(" ...X4...") else line
    for line in ours.splitlines(True)
)
assert "100.000" in next(line for line in golden.splitlines() if line.startswith(" ...X4..."))
with tempfile.TemporaryDirectory() as tmp:
    pathlib.Path(tmp, "golden").write_text(golden)
    pathlib.Path(tmp, "ours").write_text(ours)
    done = subprocess.run([*command, "compare", "golden", "ours"], cwd=tmp, capture_output=True, text=True)
print(f"compare: status {done.returncode}, {done.stdout.splitlines()[0]}")
sys.exit(done.returncode)
