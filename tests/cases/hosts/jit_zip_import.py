"""Imported from a zip file, a compiled solve must work; a cache that cannot be used should cost only time.
Source: docs/compilation.md, "The cache"; zipimport gives modules a __file__ that cannot be opened."""

import os
import pathlib
import subprocess
import sys
import tempfile
import zipfile

import nag_e04

root = pathlib.Path(nag_e04.__file__).parents[1]
JOB = "import nag_e04 as e; assert '.zip' in e.__file__"
JOB += "; print(e.solve(e.SparseProblem([1], [[2]], 4, lb=0)).fun)"
with tempfile.TemporaryDirectory() as tmp:
    with zipfile.ZipFile(f"{tmp}/app.zip", "w") as archive:
        for file in (*root.glob("nag_e04/**/*.py"), *root.glob("units/*.py")):
            archive.write(file, file.relative_to(root))
    env = os.environ | {"PYTHONPATH": f"{tmp}/app.zip", "NAG_E04_JIT": "always"}
    done = subprocess.run([sys.executable, "-c", JOB], cwd=tmp, env=env, capture_output=True, text=True)
print(done.stdout.strip() or done.stderr.splitlines()[-1][:70])
sys.exit(done.stdout.strip() != "2.0")
