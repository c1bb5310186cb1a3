"""The opening of E04NQF's print file: the parameters, and the statistics of the matrix."""

import numpy as np

from nag_e04.jit import Vector
from nag_e04.listing.printer import Entry, Printer
from nag_e04.listing.sqopt import Subject
from nag_e04.machine import EPS
from nag_e04.options.sqopt import Values
from nag_e04.sqopt import Goal

_GOALS = {Goal.MINIMIZE: "Minimize", Goal.MAXIMIZE: "Maximize", Goal.FEASIBLE_POINT: "Feasible point"}
_OPTION_OF = {
    "Old basis file ": "old_basis_file",
    "New basis file ": "new_basis_file",
    "(Print file)": "print_file",
    "(Summary file)": "summary_file",
    "Save new basis map": "save_frequency",
    "Unbounded step size": "infinite_step",
    "LU singularity tol": "lu_singularity_tolerance",
}
_IN_F_FORM = {
    "Scale tolerance": "(F10.3)",
    "Crash tolerance": "(F10.3)",
    "LU factor tolerance": "(F10.2)",
    "LU update tolerance": "(F10.2)",
}

Line = tuple[str | Entry, ...]
"""A label alone stands for the option of that name."""


def print_parameters(out: Printer, subject: Subject, options: Values) -> None:
    """The options in force, in three columns."""

    def entry(item: str | Entry) -> Entry:
        if not isinstance(item, str):
            return item
        value = options[_OPTION_OF.get(item, item.lower().replace(" ", "_"))]
        return item, out.field(_IN_F_FORM[item], value) if item in _IN_F_FORM and value < 1e6 else value

    out.text("", " Parameters", " ==========")
    for title, lines in _groups(subject, options).items():
        out.heading(title)
        for line in lines:
            out.parameters(*map(entry, line))


def _groups(subject: Subject, options: Values) -> dict[str, list[Line]]:
    segments, cost = options["partial_price"], subject.problem.cost
    linear_variables = 0 if cost is None else len(cost)
    start = "Warm start" if subject.warm else "Cold start"
    information = "Yes" if options["system_information"] else "No"
    return {
        "Files": [
            ("Solution file", "Old basis file ", "(Print file)"),
            ("Insert file", "New basis file ", "(Summary file)"),
            ("Punch file", "Backup basis file"),
            ("Load file", "Dump file"),
        ],
        "Frequencies": [
            ("Print frequency", "Check frequency", "Save new basis map"),
            ("Summary frequency", "Factorization frequency", "Expand frequency"),
        ],
        "LP/QP Parameters": [
            ((_GOALS[options["goal"]], None), ("QPsolver Cholesky", None), (start, None)),
            ("Scale tolerance", "Feasibility tolerance", "Iteration limit"),
            ("Scale option", "Optimality tolerance", "Print level"),
            ("Crash tolerance", "Pivot tolerance", "Partial price"),
            ("Crash option", "Elastic weight", ("Prtl price section ( A)", subject.n // segments)),
            ("Elastic mode", "Elastic objective", ("Prtl price section (-I)", subject.m // segments)),
        ],
        "QP objective": [
            (
                ("Objective variables", max(subject.ncolh, linear_variables)),
                ("Hessian columns", subject.ncolh),
                "Superbasics limit",
            ),
            (("Nonlin Objective vars", subject.ncolh), "Unbounded step size"),
            (("Linear Objective vars", linear_variables),),
        ],
        "Miscellaneous": [
            ("LU factor tolerance", "LU singularity tol", "Timing level"),
            ("LU update tolerance", ("LU swap tolerance", EPS**0.25), ("Debug level", 0)),
            (
                ("LU partial  pivoting", None),
                ("eps (machine precision)", EPS),
                ("System information", information),
            ),
        ],
    }


def print_statistics(out: Printer, subject: Subject) -> None:
    """The kinds of rows and columns, and the sizes of the coefficients."""
    problem, n, m = subject.problem, subject.n, subject.m
    big = subject.parameters.infinite_bound
    sides = (problem.lower > -big).astype(np.int64) + (problem.upper < big)
    fixed = problem.lower == problem.upper
    normal = (sides == 1) & ((problem.lower == 0) | (problem.upper == 0) | (np.arange(n + m) >= n))
    kinds = np.array([np.ones_like(fixed), normal, sides == 0, fixed, (sides > 0) & ~normal & ~fixed])
    out.heading("Matrix statistics")
    out.text("                Total      Normal        Free       Fixed     Bounded")
    out.write("(' Rows    ',5I12/' Columns ',5I12)", kinds[:, n:].sum(axis=1), kinds[:, :n].sum(axis=1))
    _, row, value = problem.matrix
    out.write("(/' No. of matrix elements',I21,5X,'Density',F12.3)", len(value), 100 * len(value) / (m * n))
    constrains = sides[n + row] > 0
    _print_extremes(out, value[constrains], "(excluding free rows)")
    costs = np.zeros(n)
    in_objective = row == problem.objective_row
    costs[np.repeat(np.arange(n), np.diff(problem.matrix.start))[in_objective]] = value[in_objective]
    if problem.cost is not None:
        costs[: len(problem.cost)] += problem.cost
    out.write("(/' No. of objective coefficients',I14)", np.count_nonzero(costs))
    _print_extremes(out, costs, "")
    out.write("(/' Nonlinear variables',I10,5X,'Linear variables  ',I10)", subject.ncolh, n - subject.ncolh)
    out.write("(' Total variables    ',I10,5X,'Total constraints ',I10)", n, m)


def _print_extremes(out: Printer, values: Vector, remark: str) -> None:
    if len(sizes := np.abs(values[values != 0])):
        out.write("(' Biggest ',1P,D35.4,2X,A/' Smallest',D35.4)", sizes.max(), remark, sizes.min())
