"""Flag I is printed only if the subproblem has no feasible point; one row in one free variable always
has one.
Source: manual/e04upf.txt section C.2, "I"."""

import sys

from calls import BIG, fit

r, x, rows, _ = fit(
    [1], lambda x: 1e3 * (x - 1), lambda x: 1e3, (), None, lambda x: x**2, lambda x: 2 * x, [-BIG, 4]
)
flagged = [row[0] for row in rows if "I" in row[-1]]
print(f"lines flagged I: {flagged}; wanted none")
sys.exit(0 if rows and not flagged else 1)
