"""What the SQP routines print."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nag_e04 import npsol
from nag_e04.jit import Vector
from nag_e04.listing.lssol import IterationLog, print_diagonal
from nag_e04.listing.npsol_derivatives import print_check, print_intervals
from nag_e04.listing.printer import Printer
from nag_e04.listing.solution import Solution, print_solution
from nag_e04.machine import EPS
from nag_e04.npsol import Exit
from nag_e04.options.npsol import Options

MESSAGES = {
    Exit.OPTIMAL: "Optimal solution found.",
    Exit.INACCURATE: "Optimal solution found, but requested accuracy not achieved.",
    Exit.LINEAR_INFEASIBLE: "No feasible point for the linear constraints.",
    Exit.NONLINEAR_INFEASIBLE: "No feasible point for the nonlinear constraints.",
    Exit.ITERATION_LIMIT: "Too many major iterations.",
    Exit.NO_PROGRESS: "Current point cannot be improved upon.",
    Exit.UNBOUNDED: "The objective function appears to be unbounded below.",
    Exit.NOT_FINITE: "A problem function returned NaN or infinity (not finite).",
    Exit.WRONG_DERIVATIVES: "Large errors found in the derivatives.",
    Exit.TERMINATED: "User requested termination by setting MODE negative in OBJFUN or CONFUN.",
}
_FIRST_MARK_WITH_START_POINT = 24


def _shows_solution(level: int) -> bool:
    return 0 < level < 5 or level >= 10


class MajorLog:
    """Prints each major iteration as the print level asks, on the advisory unit and the monitoring file."""

    def __init__(self, out: Printer, level: int, monitoring_file: int) -> None:
        self.level = level
        self.summary = out if level >= 5 and monitoring_file != out.unit else None
        self.monitor = Printer(monitoring_file) if level >= 5 and monitoring_file >= 0 else None

    def __call__(self, record: npsol.Iteration, headed: bool) -> None:
        if self.summary:
            _print_summary(self.summary, record, headed)
        if self.monitor:
            _print_long_line(self.monitor, record, headed or self.level >= 20)
            if self.level >= 20:
                _print_point(self.monitor, record)
            if self.level >= 30:
                print_diagonal(self.monitor, "Diagonals of the working set factor T", record.t_diagonal)
                print_diagonal(self.monitor, "Diagonals of the triangle R", record.r_diagonal)


def _print_summary(out: Printer, record: npsol.Iteration, headed: bool) -> None:
    nonlinear = len(record.penalties) > 0
    if headed:
        middle = "Merit Function Norm Gz  Violtn" if nonlinear else "     Objective Norm Gz"
        out.text("", "", f"  Maj  Mnr    Step {middle} Cond Hz")
    counts = record.iteration, record.minor_iterations
    norms = [record.norm_gz, *[record.violation] * nonlinear, record.conditions[1]]
    out.text(
        f"{out.field('(2I5,1P,D8.1,D15.6,3D8.1)', *counts, record.step, record.merit, *norms)} {record.flags}"
    )


def _print_long_line(out: Printer, record: npsol.Iteration, headed: bool) -> None:
    """Each column is a heading, a FORMAT and a value; those of the nonlinear constraints may be absent."""
    nonlinear, (bounds, linear, active) = len(record.penalties) > 0, record.held
    cond_h, cond_hz, cond_t = record.conditions
    columns = [
        ("Maj", "I5", record.iteration),
        ("Mnr", "I5", record.minor_iterations),
        ("Step", "D8.1", record.step),
        ("Nfun", "I6", record.evaluations),
        ("Merit Function" if nonlinear else "Objective", "D16.8", record.merit),
        ("Norm Gz", "D8.1", record.norm_gz),
        *[("Violtn", "D8.1", record.violation)] * nonlinear,
        ("Nz", "I5", record.nz),
        ("Bnd", "I5", bounds),
        ("Lin", "I5", linear),
        *[("Nln", "I5", active), ("Penalty", "D8.1", math.hypot(*record.penalties))] * nonlinear,
        ("Cond H", "D8.1", cond_h),
        ("Cond Hz", "D8.1", cond_hz),
        ("Cond T", "D8.1", cond_t),
    ]
    fields = [out.field(f"(1P,{edit})", value) for _, edit, value in columns]
    if headed:
        titles = [column[0].rjust(len(field)) for column, field in zip(columns, fields, strict=True)]
        out.text("", "", "".join(titles) + " Conv")
    tests = "".join("T" if passed else "F" for passed in record.convergence)
    out.text(f"{''.join(fields)}  {tests} {record.flags}")


def _print_point(out: Printer, record: npsol.Iteration) -> None:
    nclin = len(record.row_values) - len(record.penalties)
    linear, nonlinear = record.row_values[:nclin], record.row_values[nclin:]
    out.write("(/' Nonlinear objective value = ',1P,D15.6)", record.objective)
    if len(nonlinear):
        first = len(record.x) + nclin
        violations = nonlinear - np.clip(nonlinear, record.lower[first:], record.upper[first:])
        out.write("(' Norm of the nonlinear constraint violations = ',1P,D15.6)", math.hypot(*violations))
    print_diagonal(out, "Values of the nonlinear constraints", nonlinear)
    print_diagonal(out, "Values of the linear constraints", linear)
    print_diagonal(out, "Values of the variables", record.x)


class Listing:
    """The output of one call, in the order of its parts. Print levels of 0 print nothing."""

    def __init__(self, routine: str, sizes: npsol.Sizes, options: Options) -> None:
        self.routine = routine
        self.sizes = sizes
        self.options = options
        self.out = Printer()
        self.level = options.major_print_level
        self._major_log = MajorLog(self.out, self.level, options.monitoring_file)
        self._minor_log = IterationLog(self.out, options.minor_print_level, options.monitoring_file)

    def introduce(
        self, x: Vector | None, workspace: tuple[int, int], needed: tuple[int, int] | None = None
    ) -> None:
        """The banner, the parameter block, the start unless it is None, and the two sizes of workspace."""
        if self.level <= 0:
            return
        out = self.out
        out.banner(self.routine)
        out.heading("Parameters")
        for paragraph in self._parameter_block():
            out.text("")
            for line in paragraph:
                out.parameters(*line)
        if x is not None and not self.sizes.m and out.dialect.mark >= _FIRST_MARK_WITH_START_POINT:
            out.text("", " Start point")
            out.write("(1X,1P,5D15.6)", *x)
        out.workspace(workspace, needed or self.sizes.workspace)

    def _parameter_block(self) -> list[list[list[Any]]]:
        """Paragraphs of lines of one or two entries."""
        (n, nclin, ncnln, m), options, given = self.sizes, self.options, self.options.parameters
        start = "WARM start" if given.warm else "COLD start"
        block: list[list[list[Any]]] = [
            [
                [("Linear constraints", nclin), ("Variables", n)],
                [("Nonlinear constraints", ncnln), *[("Subfunctions", m)] * (m > 0)],
            ],
            [
                [("Infinite bound size", given.infinite_bound), (start, None)],
                [("Infinite step size", given.infinite_step), ("EPS (machine precision)", EPS)],
                [("Step limit", given.step_limit), ("Hessian", "YES" if given.natural_hessian else "NO")],
            ],
            [
                [("Linear feasibility", given.linear_tolerance), ("Crash tolerance", given.crash_tolerance)],
                [
                    ("Nonlinear feasibility", given.nonlinear_tolerance),
                    ("Optimality tolerance", given.optimality_tolerance),
                ],
                [
                    ("Line search tolerance", given.line_search_tolerance),
                    ("Function precision", given.function_precision),
                ],
            ],
            [
                [
                    ("Derivative level", options.derivative_level),
                    ("Monitoring file", options.monitoring_file),
                ],
                [("Verify level", options.verify_level)],
            ],
            *self._optional_paragraphs(),
            [
                [("Major iterations limit", given.major_limit), ("Major print level", self.level)],
                [
                    ("Minor iterations limit", given.minor_limit),
                    ("Minor print level", options.minor_print_level),
                ],
            ],
        ]
        if m:
            first = "J'J initial Hessian" if given.jtj_start else "Unit initial Hessian"
            block.append([[(first, None), ("Reset frequency", given.reset_frequency)]])
        return block

    def _optional_paragraphs(self) -> list[list[list[Any]]]:
        options, given = self.options, self.options.parameters
        paragraphs: list[list[list[Any]]] = []
        if options.verify_level > 0:
            ranges = ("obj", options.objective_columns), ("con", options.constraint_columns)
            paragraphs.append(
                [
                    [
                        (f"Start {of} chk at varble", columns.start + 1),
                        (f"Stop {of} chk at varble", columns.stop),
                    ]
                    for of, columns in ranges
                ]
            )
        if options.derivative_level < 3:
            forward, central = given.forward_interval or "Computed", given.central_interval or "Computed"
            paragraphs.append([[("Difference interval", forward), ("Central diff. interval", central)]])
        return paragraphs

    @property
    def is_silent(self) -> bool:
        """Whether nothing is to be printed."""
        return self.level <= 0 and self.options.minor_print_level <= 0

    def watch(self, other: Callable[[Any], object] | None) -> npsol.Watch | None:
        """What the solver must report to: this listing, and an `other` observer of major iterations."""
        minor = self.options.minor_print_level > 0
        if self.is_silent and other is None:
            return None

        def observe(event: Any) -> None:
            self._print(event)
            if other is not None and isinstance(event, npsol.Iteration):
                other(event)

        return npsol.Watch(observe, minor)

    def _print(self, event: Any) -> None:
        if isinstance(event, npsol.Iteration):
            self._major_log(event, headed=event.iteration == 0 or self.options.minor_print_level > 0)
        elif isinstance(event, npsol.MinorIteration):
            self._minor_log(event.record)
        elif isinstance(event, npsol.SubproblemEnd):
            self._print_subproblem(event)
        elif isinstance(event, npsol.Check) and self.level > 0:
            print_check(self.out, event, least_squares=self.sizes.m > 0)
        elif isinstance(event, npsol.Intervals) and self.level > 0:
            print_intervals(self.out, event)

    def _print_subproblem(self, end: npsol.SubproblemEnd) -> None:
        record = end.record
        self.out.write("(/' Exit from ',A2,' problem after ',I5,' iterations.')", end.kind, record.iteration)
        if _shows_solution(self.options.minor_print_level):
            sizes, values = (
                (len(record.x), len(record.row_values)),
                np.concatenate((record.x, record.row_values)),
            )
            bounds = record.lower, record.upper
            print_solution(
                self.out,
                Solution(sizes, record.states, values, *bounds, record.multipliers, end.tolerances, math.inf),
            )

    def conclude(self, problem: npsol.Problem, estimate: npsol.Estimate, result: npsol.Result) -> None:
        """The iteration counts, the final table, the verdict and the objective."""
        if self.level <= 0:
            return
        out, evaluated = self.out, not math.isnan(result.objective)
        if evaluated and result.exit is not Exit.WRONG_DERIVATIVES:
            out.write("(/' Exit from NP problem after ',I5,' major iterations,')", result.major_iterations)
            out.write("(28X,I5,' minor iterations.')", result.minor_iterations)
            if _shows_solution(self.level):
                print_solution(out, self._solution(problem, estimate, result))
        out.exit_line(self.routine, MESSAGES[result.exit])
        if result.exit is Exit.LINEAR_INFEASIBLE:
            out.write("(/' Final sum of infeasibilities =',G16.7)", result.objective)
        elif evaluated:
            out.write("(/' Final objective value =',G16.7)", result.objective)

    def _solution(self, problem: npsol.Problem, estimate: npsol.Estimate, result: npsol.Result) -> Solution:
        (n, nclin, ncnln, _), given = self.sizes, self.options.parameters
        sizes = (n, nclin) if result.exit is Exit.LINEAR_INFEASIBLE else (n, nclin, ncnln)
        tolerances = np.repeat([given.linear_tolerance, given.nonlinear_tolerance], [n + nclin, ncnln])
        values, bounds = np.concatenate((estimate.x, result.row_values)), (problem.lower, problem.upper)
        return Solution(
            sizes, estimate.states, values, *bounds, estimate.multipliers, tolerances, given.infinite_bound
        )
