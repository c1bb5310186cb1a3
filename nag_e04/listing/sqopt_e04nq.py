"""The print file, summary file and solution file of E04NQF."""

import time

from nag_e04.listing import sqopt_e04nq_opening as opening
from nag_e04.listing.names import printable
from nag_e04.listing.printer import Printer
from nag_e04.listing.rescue import announce_rescue
from nag_e04.listing.sqopt import LongLog, Subject, Variable, joined, merit, number, print_remark, variables
from nag_e04.options.sqopt import Values
from nag_e04.sqopt import Event, Exit, Iteration, Remark, Result, Scaling, Watch

_FACTORIZATIONS = 10  # the print level
_LOG_HEADINGS = (
    *("Itn", "pp", "dj", "+SBS", "-SBS", "-BS", "Step", "Pivot", "nInf", "sInf/Objective"),
    *("L", "U", "ncp", "rgNorm", "nS", "condHz"),
)
_EXITS = {  # by the tens of INFO
    0: "finished successfully",
    10: "the problem appears to be infeasible",
    20: "the problem appears to be unbounded",
    30: "resource limit error",
    40: "terminated after numerical difficulties",
    50: "error in the user-supplied functions",
}
_FEASIBLE_POINT = (2, "feasible point found")
_INFO = {
    Exit.OPTIMAL: (1, "optimality conditions satisfied"),
    Exit.INACCURATE: (3, "requested accuracy could not be achieved"),
    Exit.WEAK: (4, "weak minimizer"),
    Exit.INFEASIBLE: (11, "infeasible linear constraints"),
    Exit.ELASTIC_OPTIMAL: (14, "infeasibilities minimized"),
    Exit.UNBOUNDED: (21, "unbounded objective"),
    Exit.ITERATION_LIMIT: (31, "iteration limit reached"),
    Exit.SUPERBASICS_LIMIT: (33, "the superbasics limit is too small"),
    Exit.SINGULAR_BASIS: (42, "singular basis"),
    Exit.ILL_CONDITIONED: (43, "cannot satisfy the general constraints"),
    Exit.INDEFINITE: (53, "the QP Hessian is indefinite"),
    Exit.NOT_FINITE: (56, "the Hessian product is not finite"),
}
_ROW_HEADINGS = ("...Activity...", "Slack Activity", "..Lower Limit.", "..Upper Limit.", ".Dual Activity")
_COLUMN_HEADINGS = ("...Activity...", ".Obj Gradient.", "..Lower Limit.", "..Upper Limit.", "Reduced Gradnt")
_LARGEST_IN_F_FORM = 1e9


class Report:
    """What one call prints. A file whose unit is 0 is not written."""

    def __init__(self, options: Values, name: str) -> None:
        self.options, self._name = options, printable(name[:8])
        self._print, self._summary, self._solution = (
            Printer(options[file]) if options[file] else None
            for file in ("print_file", "summary_file", "solution_file")
        )
        if options["summary_file"] == options["print_file"]:
            self._summary = None
        self._started = time.process_time()

    @property
    def wanted(self) -> bool:
        return bool(self._print or self._summary or self._solution)

    def opening(self, subject: Subject) -> None:
        """The parameters and the statistics of the matrix."""
        if self._print and self.options["print_level"]:
            if not self.options["suppress_parameters"]:
                opening.print_parameters(self._print, subject, self.options)
            opening.print_statistics(self._print, subject)

    def watch(self, subject: Subject) -> Watch | None:
        """The observer that prints the logs and the scale factors."""
        options, level = self.options, self.options["print_level"]
        watches = []
        if (out := self._print) and (options["scale_print"] or options["system_information"]):
            watches.append(
                Watch(lambda event: self._scaling(out, subject, event), options["print_frequency"])
            )
        if self._print and level:
            factors = level >= _FACTORIZATIONS or bool(options["system_information"])
            watches.append(
                LongLog(self._print, subject, _LOG_HEADINGS, options["print_frequency"], factors).watch()
            )
        if (brief := self._summary) and level:
            brief.text("", "     Itn       dj     Step   nInf  sInf/Objective   rgNorm    nS")
            watches.append(
                Watch(lambda event: self._short_log(brief, subject, event), options["summary_frequency"])
            )
        return joined(*watches)

    def rescue(self, ifail: int) -> None:
        """Say that the result is the guarded method's, since the classical one ended with this IFAIL."""
        for out in filter(None, (self._print, self._summary)):
            announce_rescue(out, ifail)

    def closing(self, subject: Subject, result: Result) -> None:
        """The verdict, the summary of the run, and the solution."""
        seconds = time.process_time() - self._started
        for out in filter(None, (self._print, self._summary)):
            _print_exit(out, subject, result)
            _print_summary(out, self._name, subject, result)
            if self.options["timing_level"]:
                out.write("(/' Time for solving problem',F14.2,' seconds')", seconds)
        if self._print and self.options["solution"] and self.options["print_level"]:
            _print_solution(self._print, self._name, subject, result, full_precision=False)
        if self._solution:
            _print_solution(self._solution, self._name, subject, result, full_precision=True)

    def _short_log(self, out: Printer, subject: Subject, event: Event) -> None:
        if isinstance(event, Remark):
            print_remark(out, subject, event)
        elif isinstance(event, Iteration) and (
            event.opening or event.itn % self.options["summary_frequency"] == 0
        ):
            values = (
                event.reduced_cost,
                event.step,
                event.ninf,
                merit(subject, event),
                event.norm_rg,
                event.superbasics,
            )
            out.write("(I8,1P,2D9.1,I7,D16.8,D9.1,I6)", event.itn, *values)

    def _scaling(self, out: Printer, subject: Subject, event: Event) -> None:
        if not isinstance(event, Scaling):
            return
        out.heading("Scaling")
        out.text("              Min elem    Max elem  Max col ratio")
        for count, figures in enumerate(event.passes):
            out.write("(' After',I4,1P,2D12.2,D15.2)", count, *figures)
        if self.options["scale_print"]:
            for title, scales in (("Row", event.scales[subject.n :]), ("Column", event.scales[: subject.n])):
                out.heading(f"{title} scales")
                out.write(
                    "(5(I8,1P,G14.5))", *(item for pair in enumerate(scales.tolist(), 1) for item in pair)
                )


def _print_exit(out: Printer, subject: Subject, result: Result) -> None:
    found_point = subject.kind == "FP" and result.exit == Exit.OPTIMAL
    code, text = _FEASIBLE_POINT if found_point else _INFO[result.exit]
    tens = code - code % 10
    out.text("", f" E04NQT EXIT{tens:4d} -- {_EXITS[tens]}", f" E04NQT INFO{code:4d} -- {text}")


def _print_summary(out: Printer, name: str, subject: Subject, result: Result) -> None:
    def line(label: str, count: int, other: str, value: float, fmt: str = "1P,D17.10") -> None:
        out.write(f"(1X,A,T27,I12,3X,A,T63,{fmt})", label, count, other, value)

    def largest(left: str, first: tuple[float, int], right: str, second: tuple[float, int]) -> None:
        fmt = "(1X,A,T22,I9,1P,D8.1,3X,A,T63,I9,D8.1)"
        out.write(fmt, left, first[1] + 1, first[0], right, second[1] + 1, second[0])

    figures = result.statistics
    out.text("", f" Problem name                 {name}")
    line("No. of iterations", result.iterations, "Objective value", result.objective + subject.constant)
    if result.ninf:
        line("No. of infeasibilities", result.ninf, "Sum of infeas", result.sinf)
    if subject.kind == "QP":
        line("No. of Hessian products", figures.hessian_products, "Linear objective", result.linear_objective)
        line("No. of superbasics", result.superbasics, "Quadratic objective", result.quadratic_objective)
    share = 100 * figures.degenerate_steps / max(1, result.iterations)
    line("No. of degenerate steps", figures.degenerate_steps, "Percentage", share, "F17.2")
    if scaled := subject.parameters.scale_option > 0:
        largest("Max x       (scaled)", figures.scaled_x, "Max pi      (scaled)", figures.scaled_pi)
    largest("Max x", figures.x, "Max pi", figures.pi)
    if scaled:
        primal, dual = figures.scaled_primal_infeasibility, figures.scaled_dual_infeasibility
        largest("Max Prim inf(scaled)", primal, "Max Dual inf(scaled)", dual)
    largest("Max Primal infeas", figures.primal_infeasibility, "Max Dual infeas", figures.dual_infeasibility)


def _print_solution(
    out: Printer, name: str, subject: Subject, result: Result, *, full_precision: bool
) -> None:
    def heading(title: str, what: str, figures: tuple[str, ...], last: str) -> None:
        out.text(
            "",
            f" {title}",
            "",
            f"  Number  {what} State{''.join(text.rjust(16) for text in figures)}{last:>8}",
            "",
        )

    def line(j: int, variable: Variable, second: float, last: int) -> None:
        values = (variable.value, second, variable.lower, variable.upper, variable.multiplier)
        figures = "".join(_figure(out, value, full_precision) for value in values)
        out.text(f"{j + 1:8d}  {variable.name:8} {variable.key} {variable.state:>3}{figures}{last:8d}")

    n, table = subject.n, list(variables(subject, result))
    out.write(
        "(/' Name',11X,A8,16X,'Objective Value',1P,D22.10)",
        name.ljust(8),
        result.objective + subject.constant,
    )
    out.write("(' Iteration',I14,16X,'Superbasics',I26)", result.iterations, result.superbasics)
    heading("Section 1 - Rows", "...Row..", _ROW_HEADINGS, "..i")
    for i, row in enumerate(table[n:]):
        line(n + i, row, row.residual, i + 1)
    heading("Section 2 - Columns", ".Column.", _COLUMN_HEADINGS, "m+j")
    for j, column in enumerate(table[:n]):
        line(j, column, float(result.gradient[j]), subject.m + j + 1)


def _figure(out: Printer, value: float | None, full_precision: bool) -> str:
    if full_precision and value is not None:
        return out.field("(1P,E16.6)", value)
    return number(out, "(F16.5)" if abs(value or 0.0) < _LARGEST_IN_F_FORM else "(1P,E16.6)", value, 11)
