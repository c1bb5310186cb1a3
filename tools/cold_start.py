"""Install from a wheel and from a git URL, and time the first example with a cold cache.

python -m tools.cold_start [--untimed]

Exit 0 if each installation runs the README's Python examples, and prints the manual's listing in at most five
times the time of importing NumPy. The git installation is of the last commit. --untimed ignores the time.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_MOST_RATIO, _RUNS = 5.0, 9


def _seconds(command: list[str | Path], folder: Path) -> float:
    """Wall time in `folder`, with an empty cache and none of our settings. Output goes to the file `out`."""
    with tempfile.TemporaryDirectory() as cache, (folder / "out").open("w") as out:
        settings = {k: v for k, v in os.environ.items() if not k.startswith(("NAG_E04", "PYTHONPATH"))}
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, env=settings | {"NAG_E04_CACHE": cache}, stdout=out, check=True)
        return time.perf_counter() - start


def _ratio(folder: Path, source: str) -> float:
    """Install nag-e04 afresh in the environment in `folder`, and time its first example."""
    programs = folder / "venv/bin"
    pip = [str(programs / "pip"), "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--quiet", "uninstall", "--yes", "nag-e04"], check=True)
    subprocess.run([*pip, "install", source], check=True)
    ratios = []
    for _ in range(_RUNS):
        numpy = _seconds([programs / "python", "-c", "import numpy"], folder)
        ratios.append(_seconds([programs / "nag-e04", "example", "e04ncf"], folder) / numpy)
    compare = programs / "nag-e04", "compare", ROOT / "reference/e04ncf/mark24-flat.r", folder / "out"
    subprocess.run(compare, check=True, stdout=subprocess.DEVNULL)
    readme = programs / "python", ROOT / "tools/doc_examples.py", ROOT / "README.md"
    subprocess.run(readme, cwd=folder, check=True)
    return statistics.median(ratios)


def main() -> int:
    """Print a line an installation."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--untimed", action="store_true", help="do not fail on the time")
    untimed, worst = parser.parse_args().untimed, 0.0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        venv.create(folder / "venv", with_pip=True)
        build = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", name, str(ROOT)]
        subprocess.run(build, check=True)
        for way, source in (("wheel", next(folder.glob("*.whl"))), ("git URL", f"git+{ROOT.as_uri()}")):
            ratio = _ratio(folder, str(source))
            worst = max(worst, ratio)
            print(f"{way}: the listing matches, in {ratio:.1f} times the time of importing NumPy", flush=True)
    return 0 if untimed or worst <= _MOST_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
