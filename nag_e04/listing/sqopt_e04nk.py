"""The listing and the monitoring file of E04NKF and E04NKA."""

from collections.abc import Sequence
from typing import NamedTuple

from nag_e04.listing.names import printable
from nag_e04.listing.printer import Entry, Printer
from nag_e04.listing.rescue import announce_rescue
from nag_e04.listing.sqopt import (
    LongLog,
    Subject,
    Variable,
    joined,
    merit,
    number,
    print_remark,
    variables,
    verdict,
)
from nag_e04.machine import EPS
from nag_e04.options.sqopt import Values
from nag_e04.sqopt import Event, Goal, Iteration, Remark, Result, Watch

_LOG, _LOG_AND_TABLES, _MONITORING, _FACTORIZATIONS = 5, 10, 20, 30  # print levels
_LAST_MARK_TO_PRINT_A_QUERY = 26
_LABEL_WIDTH = 24
_MONITORING_HEADINGS = (
    *("Itn", "pp", "dj", "+S", "-S", "-BS", "Step", "Pivot", "Ninf", "Sinf/Objective"),
    *("L", "U", "Ncp", "Norm rg", "Ns", "Cond Hz"),
)
_TITLES = ("Problem name", "Objective", "RHS", "Ranges", "Bounds")
_TABLE_HEADING = "State     Value       Lower Bound  Upper Bound    Lagr Mult   Residual"


class Workspace(NamedTuple):
    """The lengths of IZ and Z: as given, and as needed."""

    leniz: int
    lenz: int
    miniz: int
    minz: int


class Listing:
    """What one call prints, part by part, as its Print Level and Monitoring File ask."""

    def __init__(self, routine: str, options: Values) -> None:
        self.options = options
        self.level: int = options["print_level"]
        self.monitored: bool = self.level >= _MONITORING and options["monitoring_file"] >= 0
        self._routine = routine
        self._out = Printer()
        self._monitor = Printer(options["monitoring_file"])

    def too_little_workspace(self, space: Workspace, message: str) -> None:
        """All that a call prints if it cannot start."""
        if self.level and self._out.dialect.mark <= _LAST_MARK_TO_PRINT_A_QUERY:
            self._workspace(space)
            self._out.exit_line(self._routine, message)

    def opening(self, subject: Subject, space: Workspace | None, titles: Sequence[str] = ()) -> None:
        """The banner and the parameter block; in the monitoring file, the `titles` from NAMES."""
        if self.level:
            self._out.banner(self._routine)
            self._out.heading("Parameters")
            for title, entries in _parameter_groups(subject, self.options):
                self._out.text("", f" {title}")
                for k in range(0, len(entries), 2):
                    self._out.parameters(*entries[k : k + 2], label_width=_LABEL_WIDTH)
            if space:
                self._workspace(space)
        if self.monitored and titles:
            self._monitor.text("", *(f" {a:14}{printable(b)}" for a, b in zip(_TITLES, titles, strict=True)))

    def watch(self, subject: Subject) -> Watch | None:
        """The observer that prints the logs. On a shared unit the long log replaces the short."""
        short = long = None
        if self.monitored:
            factors = self.level >= _FACTORIZATIONS
            long = LongLog(self._monitor, subject, _MONITORING_HEADINGS, 1, factors).watch()
        if self.level >= _LOG and not (self.monitored and self._monitor.unit == self._out.unit):
            self._out.text("", "", "   Itn     Step  Ninf  Sinf/Objective  Norm rg")
            short = Watch(lambda event: self._log(subject, event))
        return joined(short, long)

    def rescue(self, ifail: int) -> None:
        """Say that the result is the guarded method's, since the classical one ended with this IFAIL."""
        if self.level:
            announce_rescue(self._out, ifail)
        if self.monitored and self._monitor.unit != self._out.unit:
            announce_rescue(self._monitor, ifail)

    def tables(self, subject: Subject, result: Result) -> None:
        """The variables and the constraints."""
        if not (0 < self.level < _LOG or self.level >= _LOG_AND_TABLES):
            return
        width = max(8, *map(len, subject.names))
        for j, variable in enumerate(variables(subject, result)):
            if j in (0, subject.n):
                title = "Constrnt" if j else "Variable"
                self._out.text("", "", f" {title:{width}} {_TABLE_HEADING}", "")
            residual = variable.room if j < subject.n else variable.residual
            self._out.text(f" {variable.name:{width}} {self._figures(variable, residual)}")

    def closing(self, subject: Subject, result: Result) -> None:
        """The verdict, the objective and the count of iterations."""
        if not self.level:
            return
        out = self._out
        out.exit_line(self._routine, verdict(subject, result))
        if result.ninf:
            out.write("(/' Final sum of infeasibilities =',G16.7)", result.sinf)
        elif subject.kind != "FP":
            out.write(
                "(/' Final ',A,' objective value =',G16.7)", subject.kind, result.objective + subject.constant
            )
        out.text("", f" Exit from {subject.kind} problem after {result.iterations:5d} iterations.")

    def _workspace(self, space: Workspace) -> None:
        lengths = "(1X,A,'IZ(',I8,'),  Z(',I8,').')"
        self._out.text("")
        self._out.write(lengths, "Workspace provided is                 ", space.leniz, space.lenz)
        self._out.write(lengths, "To start solving the problem we need  ", space.miniz, space.minz)

    def _log(self, subject: Subject, event: Event) -> None:
        if isinstance(event, Remark):
            print_remark(self._out, subject, event)
        elif isinstance(event, Iteration):
            values = (event.itn, event.step, event.ninf, merit(subject, event), event.norm_rg)
            self._out.write("(I6,1P,D9.1,I6,D16.6,D9.1)", *values)

    def _figures(self, variable: Variable, residual: float) -> str:
        out = self._out
        return "".join(
            (
                f"{variable.key} {variable.state:>3} ",
                out.field("(1P,G14.6)", variable.value),
                number(out, "(1P,G13.5)", variable.lower, 8),
                number(out, "(1P,G13.5)", variable.upper, 8),
                number(out, "(1P,G14.4)", variable.multiplier, 9),
                number(out, "(1P,G12.4)", residual, 6),
            )
        )


def _parameter_groups(subject: Subject, options: Values) -> list[tuple[str, list[Entry]]]:
    def entries(*labels: str) -> list[Entry]:
        """For options whose labels are their names."""
        return [(label, options[label.lower().replace(" ", "_")]) for label in labels]

    frequencies = entries("Check frequency", "Expand frequency", "Factorization frequency")
    linear = entries(
        *("Scale tolerance", "Feasibility tolerance", "Iteration limit", "Scale option"),
        *("Optimality tolerance", "Partial price", "Crash tolerance", "Pivot tolerance", "Crash option"),
    )
    quadratic: list[Entry] = [
        ("Objective variables", subject.ncolh),
        ("Hessian columns", subject.ncolh),
        *entries("Superbasics limit"),
    ]
    goal = "FEASIBLE POINT" if options["goal"] == Goal.FEASIBLE_POINT else Goal(options["goal"]).name
    miscellaneous: list[Entry] = [
        ("Variables", subject.n),
        ("Linear constraints", subject.m),
        *entries("LU factor tolerance", "LU update tolerance", "LU singularity tolerance", "Monitoring file"),
        ("EPS (machine precision)", EPS),
        *entries("Print level"),
        ("Infinite bound size", options["infinite_bound"]),
        ("Infinite step size", options["infinite_step"]),
        ("WARM start" if subject.warm else "COLD start", None),
        (goal, None),
    ]
    groups = [("Frequencies.", frequencies), ("LP Parameters.", linear), ("QP objective.", quadratic)]
    return [*groups[: 3 if subject.ncolh else 2], ("Miscellaneous.", miscellaneous)]
