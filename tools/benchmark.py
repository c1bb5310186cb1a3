"""Time nag-e04 beside its peers: one process, one thread each, compilation excluded, answers checked.

python -m tools.benchmark [NAME ...] [--quick] [--cases]
"""

import argparse
import os
import pkgutil
import platform
import sys
from importlib import import_module
from pathlib import Path

from tools import benchmarks
from tools.timing import Comparison


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def _report(comparison: Comparison, cases: bool) -> bool:
    met = comparison.target is None or comparison.ratio <= comparison.target
    target = (
        "" if comparison.target is None else f", target {comparison.target:g} {'met' if met else 'MISSED'}"
    )
    worst = max(comparison.cases, key=lambda case: case.ratio)
    print(f"{comparison.work} / {comparison.peer}: {comparison.ratio:.2f}{target}")
    print(f"    worst {worst.ratio:.2f} ({worst.name}). {comparison.remark}".rstrip(), flush=True)
    for case in comparison.cases if cases else ():
        print(f"    {case.name:28} {case.ours * 1e3:11.3f} ms {case.theirs * 1e3:11.3f} ms {case.ratio:7.2f}")
    return met


def main() -> int:
    """Exit 0 if every target is met."""
    names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", metavar="NAME", nargs="*", help=f"{', '.join(names)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="fewer and smaller problems")
    parser.add_argument("--cases", action="store_true", help="show both times for every problem")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(names):
        parser.error(f"there is no benchmark {min(unknown)!r}")
    # These take effect only if they are set before NumPy is imported.
    os.environ.update(
        NAG_E04_JIT="always", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1"
    )
    print(f"{_processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print("Geometric means of our time over the peer's:")
    met = [
        _report(comparison, arguments.cases)
        for name in arguments.names or names
        for comparison in import_module(f"tools.benchmarks.{name}").run(arguments.quick)
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
