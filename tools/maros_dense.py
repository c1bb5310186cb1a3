"""E04NCF on the Maros-Meszaros problems with at most 1000 variables and rows, iteration limits raised.

python -m tools.maros_dense FOLDER [NAME ...]

NAG_E04_STRATEGY chooses the strategy. FOLDER holds NAME.QPS.gz and answers.tsv.
Exit 0 if at least 90% are solved and no optimum is wrong.
"""

import csv
import sys
import time
from pathlib import Path

import numpy as np

import nag_e04
from tools.dense_call import DenseProblem, call

_LARGEST, _ACCURACY = 1000, 1e-6
_LIMITS = "Iteration Limit = 100000", "Feasibility Phase Iteration Limit = 100000"


def outcome(path: Path, reference: float) -> tuple[str, str]:
    """solved, failed or WRONG, and the figures behind it."""
    given = nag_e04.read_mps(path, warn=False)
    assert given.H is not None
    c, hessian = given.A.toarray(), given.H.toarray()
    lower, upper = np.r_[given.lb, given.row_lb], np.r_[given.ub, given.row_ub]
    start = time.process_time()
    answer = call(
        DenseProblem("QP2", c, lower, upper, np.zeros(len(given.c)), hessian, cvec=given.c), _LIMITS
    )
    seconds, x = time.process_time() - start, answer.x
    objective = given.constant + given.c @ x + x @ hessian @ x / 2
    error = abs(objective - reference) / max(1.0, abs(reference))
    values = np.r_[x, c @ x]
    violation = max(0.0, (lower - values).max(), (values - upper).max())
    right = error <= _ACCURACY and violation <= _ACCURACY
    word = ("solved" if right else "WRONG") if answer.ifail in (0, 1) else "failed"
    figures = f"IFAIL {answer.ifail} {answer.iter:6d} itns {seconds:6.2f} s"
    return word, f"{figures}  error {error:7.1e}  violation {violation:7.1e}"


def main() -> int:
    """Print a line a problem."""
    if len(sys.argv) < 2 or not (answers := Path(sys.argv[1]) / "answers.tsv").is_file():
        print(__doc__, file=sys.stderr)
        return 2
    words = []
    for row in csv.DictReader(answers.read_text().splitlines(), delimiter="\t"):
        name = row["name"]
        if max(int(row["rows"]), int(row["cols"])) <= _LARGEST and name in (sys.argv[2:] or [name]):
            word, figures = outcome(answers.with_name(f"{name}.QPS.gz"), float(row["reference"]))
            words.append(word)
            print(f"{name:10}{row['cols']:>5} x{row['rows']:>4}  {word:7}{figures}", flush=True)
    print(f"{words.count('solved')} of {len(words)} solved, {words.count('WRONG')} wrong")
    return 0 if words.count("solved") >= 0.9 * len(words) and "WRONG" not in words else 1


if __name__ == "__main__":
    sys.exit(main())
