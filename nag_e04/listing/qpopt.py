"""What E04MFF and E04NFF print."""

import numpy as np

from nag_e04.listing import lssol
from nag_e04.listing.printer import Printer
from nag_e04.listing.rescue import announce_rescue
from nag_e04.listing.solution import Solution, print_solution
from nag_e04.lssol import state
from nag_e04.machine import EPS
from nag_e04.options.lssol import ProblemType
from nag_e04.options.qpopt import Parameters
from nag_e04.qpopt.driver import Iteration
from nag_e04.qpopt.state import Exit

_FIRST_MARK_WITH_OPTIMALITY_TOLERANCE = 21
_SUMMARY_HEADING = "  Itn     Step Ninf Sinf/Objective  Norm Gz"
_SUMMARY = "(I5,1P,D9.1,I5,D15.6,D9.1)"
_LONG_HEADING = (
    "  Itn  Jdel   Jadd      Step Ninf  Sinf/Objective  Bnd  Lin  Art   Zr  Norm Gz NOpt    Min Lm   Cond T"
)
_LONG = "(I5,2(I6,A1),1P,D9.1,I5,D16.8,4I5,D9.1,I5,A10,3D9.1)"
_FEASIBLE = "(' Itn',I6,' -- Feasible point found.')"


def verdict(problem: ProblemType, status: Exit) -> str:
    """The sentence that tells how a solve ended."""
    if status == Exit.TOO_FREE:
        return "The reduced Hessian is larger than the Maximum Degrees of Freedom."
    return lssol.verdict(problem, state.Exit(status))


def ifail_of(status: Exit) -> int:
    """The IFAIL that stands for an ending."""
    return lssol.ifail_of(state.Exit(status))


class IterationLog:
    """Prints each record as the print level asks, on the advisory unit and the monitoring file."""

    def __init__(self, out: Printer, parameters: Parameters) -> None:
        self.level, unit = parameters.print_level, parameters.monitoring_file
        self.quadratic = parameters.problem_type.kind == "QP"
        self.summary = out if unit != out.unit else None
        self.monitor = Printer(unit) if unit >= 0 else None
        self._last: Iteration | None = None

    def __call__(self, record: Iteration) -> None:
        last, self._last, common = self._last, record, record.common
        changed = last is not None and self.quadratic and record.optimizing and not last.optimizing
        if last is not None and common.iteration == last.common.iteration and not changed:
            return  # x has only been moved back onto the working set
        for out in filter(None, (self.summary, self.monitor) if changed else ()):
            out.write(_FEASIBLE, common.iteration)
        if self.summary:
            if last is None:
                self.summary.text("", "", _SUMMARY_HEADING)
            self.summary.write(_SUMMARY, *common[:4], common.norm_gz)
        if self.monitor:
            if last is None or self.level >= 20:
                self.monitor.text("", "", _LONG_HEADING + "  Cond Rz      Rzz" * self.quadratic)
            self._long_line(self.monitor, record)
            lssol.print_details(self.monitor, self.level, common)

    def _long_line(self, out: Printer, record: Iteration) -> None:
        common, states = record.common, record.common.states
        signs = (states == state.State.LOWER) * 1.0 - (states == state.State.UPPER)
        wrong = int(np.count_nonzero(signs * common.multipliers < 0.0))
        deleted = (common.deleted, common.released) != (None, None) and not np.isnan(record.multiplier)
        multiplier = out.field("(1P,D10.2)", record.multiplier) if deleted else ""
        conditions = [common.cond_t]
        if common.rank:
            conditions += [common.cond_r, record.mu * float(common.r_diagonal[-1]) ** 2]
        sizes = common.bounds, common.rows, common.artificial, common.moving
        tail = common.norm_gz, wrong, multiplier, *conditions
        out.write(_LONG, common.iteration, *lssol.changes(common), *common[1:4], *sizes, *tail)


class Listing:
    """The output of one call, in the order of its parts."""

    def __init__(self, routine: str, parameters: Parameters) -> None:
        self.routine = routine
        self.parameters = parameters
        self.out = Printer()

    def opening(self, n: int, nclin: int) -> None:
        """The banner and the parameter block."""
        out, given = self.out, self.parameters
        controls, rules = given.controls, given.rules
        crash = "Crash tolerance", controls.crash_tolerance
        later = out.dialect.mark >= _FIRST_MARK_WITH_OPTIMALITY_TOLERANCE
        out.banner(self.routine)
        out.heading("Parameters")
        out.text("")
        out.parameters(("Problem type", given.problem_type.name))
        out.text("")
        out.parameters(("Linear constraints", nclin), ("Feasibility tolerance", rules.feasibility_tolerance))
        out.parameters(
            ("Variables", n), ("Optimality tolerance", rules.optimality_tolerance) if later else crash
        )
        if given.quadratic_routine:
            out.parameters(("Hessian rows", given.hessian_rows), ("Rank tolerance", controls.rank_tolerance))
        out.text("")
        start = "WARM start" if controls.warm else "COLD start"
        out.parameters(("Infinite bound size", given.infinite_bound), (start, None))
        out.parameters(("Infinite step size", controls.infinite_step), ("EPS (machine precision)", EPS))
        out.text("")
        out.parameters(
            ("Check frequency", rules.check_frequency), ("Expand frequency", given.expand_frequency)
        )
        least = "Minimum sum of infeas", "YES" if controls.least_infeasibility else "NO"
        out.parameters(least, *[crash] * later)
        out.text("")
        level, monitoring = ("Print level", given.print_level), ("Monitoring file", given.monitoring_file)
        if given.quadratic_routine:
            out.parameters(("Max degrees of freedom", rules.most_freedom), level)
            out.parameters(("Feasibility phase itns", controls.feasibility_limit), monitoring)
            out.parameters(("Optimality  phase itns", controls.optimality_limit))
        else:
            out.parameters(level, ("Iteration limit", controls.optimality_limit))
            out.parameters(monitoring)

    def log(self) -> IterationLog | None:
        """The observer that prints the iterations, if they are wanted."""
        return IterationLog(self.out, self.parameters) if self.parameters.print_level >= 5 else None

    def rescued(self, status: Exit) -> None:
        """The line that says how the classical method ended, and that its result has been replaced."""
        announce_rescue(self.out, ifail_of(status))

    def closing(self, status: Exit, solution: Solution, objective: float, iterations: int) -> None:
        """The final table, the verdict, the objective and the iteration count."""
        out, given, kind = self.out, self.parameters, self.parameters.problem_type
        if not 5 <= given.print_level < 10:
            print_solution(out, solution)
        out.exit_line(self.routine, verdict(kind, status))
        if (solution.istate < 0).any():
            least = status == Exit.INFEASIBLE and given.controls.least_infeasibility
            out.write("(/1X,A,' sum of infeasibilities =',G16.7)", "Minimum" if least else "Final", objective)
        elif kind != ProblemType.FP:
            out.write("(/' Final ',A2,' objective value =',G16.7)", kind.kind, objective)
        out.write("(/' Exit from ',A2,' problem after',I6,' iterations.')", kind.kind, iterations)
