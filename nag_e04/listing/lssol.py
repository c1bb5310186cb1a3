"""What E04NCF prints."""

import math

from nag_e04.jit import Vector
from nag_e04.listing.printer import Printer
from nag_e04.listing.rescue import announce_rescue
from nag_e04.listing.solution import STATE_NAMES, Solution, print_solution
from nag_e04.lssol.records import Iteration
from nag_e04.lssol.state import Exit, Form, Solver, State
from nag_e04.machine import EPS
from nag_e04.options.lssol import Parameters, ProblemType

_SUMMARY_HEADING = " Itn     Step Ninf Sinf/Objective  Norm Gz"
_SUMMARY = "(I4,1P,D9.1,I5,D15.6,D9.1)"
_LONG_HEADING = (
    "  Itn  Jdel   Jadd      Step Ninf  Sinf/Objective  Bnd  Lin  Art   Zr  Norm Gz"
    "  Norm Gf   Cond T  Cond Rz"
)
_LONG = "(I5,2(I6,A1),1P,D9.1,I5,D16.8,4I5,4D9.1)"
_LETTERS = {State.LOWER: "L", State.UPPER: "U", State.EQUAL: "E", State.TEMPORARY: "F"}

_VERDICTS = {
    Exit.RUNNING: "The time limit was reached.",
    Exit.OPTIMAL: "Optimal {} solution.",
    Exit.WEAK: "Weak {} solution.",
    Exit.UNBOUNDED: "{} solution is unbounded.",
    Exit.INFEASIBLE: "No feasible point for the linear constraints.",
    Exit.ITERATION_LIMIT: "Too many iterations.",
    Exit.CYCLING: "Too many iterations without changing X.",
    Exit.INDEFINITE: "The Hessian is not positive semidefinite.",
    Exit.OVERFLOW: "The objective overflowed; the problem is badly scaled.",
}


def verdict(problem: ProblemType, status: Exit) -> str:
    """The sentence that tells how a solve ended."""
    if problem == ProblemType.FP and status == Exit.OPTIMAL:
        return "Feasible point found."
    return _VERDICTS[status].format(problem.kind)


def ifail_of(status: Exit) -> int:
    """The IFAIL that stands for an ending."""
    return int(Exit.UNBOUNDED if status == Exit.OVERFLOW else status)


class IterationLog:
    """Prints each record as the print level asks, on the advisory unit and the monitoring file."""

    def __init__(self, out: Printer, level: int, monitoring_file: int) -> None:
        self.level = level
        self.summary = out if level >= 5 and monitoring_file != out.unit else None
        self.monitor = Printer(monitoring_file) if level >= 5 and monitoring_file >= 0 else None

    def __call__(self, record: Iteration) -> None:
        if self.summary:
            if record.iteration == 0:
                self.summary.text("", "", _SUMMARY_HEADING)
            values = record.iteration, record.step, record.infeasibilities, record.objective, record.norm_gz
            self.summary.write(_SUMMARY, *values)
        if self.monitor:
            self._long_line(self.monitor, record)
            print_details(self.monitor, self.level, record)

    def _long_line(self, out: Printer, record: Iteration) -> None:
        if record.iteration == 0 or self.level >= 20:
            out.text("", "", _LONG_HEADING if record.rank else _LONG_HEADING.removesuffix("Cond Rz"))
        progress = record.step, record.infeasibilities, record.objective
        sizes = record.bounds, record.rows, record.artificial, record.moving
        norms = [record.norm_gz, record.norm_gf, record.cond_t] + [record.cond_r] * (record.rank > 0)
        out.write(_LONG, record.iteration, *changes(record), *progress, *sizes, *norms)


def changes(record: Iteration) -> tuple[int, str, int, str]:
    """Jdel and Jadd, each with its letter."""
    deleted, added = (0, " "), (0, " ")
    if record.deleted is not None:
        deleted = record.deleted + 1, _LETTERS[record.deleted_state]
    elif record.released is not None:
        deleted = record.released + 1, "A"
    if record.added is not None:
        added = record.added + 1, _LETTERS.get(State(record.states[record.added]), " ")
    return *deleted, *added


def print_details(out: Printer, level: int, record: Iteration) -> None:
    """What Print Level 20 and 30 add to each line of the monitoring file."""
    if level >= 20:
        _print_point(out, record)
    if level >= 30:
        print_diagonal(out, "Diagonals of the working set factor T", record.t_diagonal)
        print_diagonal(out, "Diagonals of the triangle R", record.r_diagonal)


def _print_point(out: Printer, record: Iteration) -> None:
    out.text("", " Constraint  State           Value      Multiplier")
    for j, value in enumerate([*record.x, *record.row_values]):
        state = STATE_NAMES[int(record.states[j])]
        out.write("(I11,5X,A2,1P,2D16.6)", j + 1, state, value, record.multipliers[j])


def print_diagonal(out: Printer, title: str, diagonal: Vector) -> None:
    """The diagonal of a factor, if it has one."""
    if len(diagonal):
        out.text("", f" {title}")
        out.write("(1P,5D15.6)", *diagonal)


class Listing:
    """The output of one call, in the order of its parts."""

    def __init__(self, routine: str, parameters: Parameters) -> None:
        self.routine = routine
        self.parameters = parameters
        self.out = Printer()

    def opening(self, m: int, n: int, nclin: int) -> None:
        """The banner and the parameter block."""
        out, given, controls = self.out, self.parameters, self.parameters.controls
        out.banner(self.routine)
        out.heading("Parameters")
        out.text("")
        out.parameters(
            ("Problem type", given.problem_type.name), ("Hessian", "YES" if given.hessian else "NO")
        )
        out.text("")
        out.parameters(("Linear constraints", nclin), ("Feasibility tolerance", given.feasibility_tolerance))
        out.parameters(("Variables", n), ("Crash tolerance", controls.crash_tolerance))
        out.parameters(("Objective matrix rows", m), ("Rank tolerance", controls.rank_tolerance))
        out.text("")
        start = "WARM start" if controls.warm else "COLD start"
        out.parameters(("Infinite bound size", given.infinite_bound), (start, None))
        out.parameters(("Infinite step size", controls.infinite_step), ("EPS (machine precision)", EPS))
        out.text("")
        out.parameters(
            ("Print level", given.print_level), ("Feasibility phase itns", controls.feasibility_limit)
        )
        out.parameters(
            ("Monitoring file", given.monitoring_file), ("Optimality  phase itns", controls.optimality_limit)
        )

    def factorized(self, solver: Solver) -> IterationLog | None:
        """The estimated rank of A. Returns the `log`."""
        given = self.parameters
        if given.problem_type.form != Form.ABSENT:
            self.out.write(
                "(/' Rank of the objective function data matrix = ',I5)", solver.working.sizes.rank
            )
        return self.log()

    def log(self) -> IterationLog | None:
        """The observer that prints the iterations, if they are wanted."""
        level, unit = self.parameters.print_level, self.parameters.monitoring_file
        return IterationLog(self.out, level, unit) if level >= 5 else None

    def rescued(self, status: Exit) -> None:
        """The line that says how the classical method ended, and that its result has been replaced."""
        announce_rescue(self.out, 0 if status <= Exit.WEAK else ifail_of(status))

    def closing(self, status: Exit, solver: Solver) -> None:
        """The iteration count, the final table, the verdict and the objective."""
        out, kind, progress = self.out, self.parameters.problem_type, solver.progress
        if status != Exit.INDEFINITE:
            out.write(
                "(/' Exit from ',A2,' problem after ',I5,' iterations.')", kind.kind, progress.iteration
            )
            if not 5 <= self.parameters.print_level < 10:
                print_solution(out, _solution(solver))
        out.exit_line(self.routine, verdict(kind, status))
        if progress.infeasibilities > 0:
            least = status == Exit.INFEASIBLE and solver.controls.least_infeasibility
            out.write(
                "(/1X,A,' sum of infeasibilities =',G16.7)",
                "Minimum" if least else "Final",
                progress.objective,
            )
        elif kind != ProblemType.FP and status != Exit.INDEFINITE:
            out.write("(/' Final ',A2,' objective value =',G16.7)", kind.kind, progress.objective)


def _solution(solver: Solver) -> Solution:
    problem, working, _, point, _, _ = solver
    sizes, bounds = (len(working.order), len(problem.norms)), (problem.lower, problem.upper)
    return Solution(
        sizes, working.states, point.values, *bounds, point.multipliers, problem.tolerances, math.inf
    )
