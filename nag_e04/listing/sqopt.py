"""What the listings of the sparse solver share: states and keys, verdicts, remarks and the long log."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nag_e04.listing.names import printable
from nag_e04.listing.printer import Printer
from nag_e04.sqopt import (
    Event,
    Exit,
    Factorization,
    Goal,
    Iteration,
    Note,
    Parameters,
    Problem,
    Remark,
    Result,
    State,
    Watch,
)


class Subject(NamedTuple):
    """The problem that a listing is about."""

    problem: Problem
    parameters: Parameters
    ncolh: int
    warm: bool
    names: Sequence[str]
    """Those of the columns, then those of the rows."""
    constant: float = 0.0

    @property
    def n(self) -> int:
        return len(self.problem.matrix.start) - 1

    @property
    def m(self) -> int:
        return len(self.problem.lower) - self.n

    @property
    def kind(self) -> str:
        """FP, LP or QP."""
        linear = self.problem.objective_row >= 0 or self.problem.cost is not None
        if self.parameters.goal == Goal.FEASIBLE_POINT or not (linear or self.ncolh):
            return "FP"
        return "QP" if self.ncolh else "LP"


class Variable(NamedTuple):
    """One line of a solution table. An absent bound is None."""

    name: str
    key: str
    state: str
    value: float
    lower: float | None
    upper: float | None
    multiplier: float

    @property
    def residual(self) -> float:
        """The value less the nearer bound; the value itself if there is no bound."""
        gaps = [self.value - bound for bound in (self.lower, self.upper) if bound is not None]
        return min(gaps, key=abs, default=self.value)

    @property
    def room(self) -> float:
        """The distance to the nearer bound, negative beyond it; the value itself if there is no bound."""
        gaps = [
            side * (self.value - bound)
            for side, bound in ((1, self.lower), (-1, self.upper))
            if bound is not None
        ]
        return min(gaps, default=self.value)


_VERDICTS = {
    Exit.OPTIMAL: "Optimal {kind} solution found.",
    Exit.WEAK: "Weak {kind} solution found.",
    Exit.UNBOUNDED: "The problem is unbounded (or badly scaled).",
    Exit.INFEASIBLE: "The problem is infeasible.",
    Exit.ITERATION_LIMIT: "Too many iterations.",
    Exit.SUPERBASICS_LIMIT: "The Superbasics Limit is too small.",
    Exit.INDEFINITE: "The Hessian appears to be indefinite.",
    Exit.ILL_CONDITIONED: "The general constraints cannot be satisfied accurately.",
    Exit.SINGULAR_BASIS: "The basis is singular after several attempts to repair it.",
    Exit.INACCURATE: "The requested accuracy could not be achieved.",
    Exit.ELASTIC_OPTIMAL: "The problem is infeasible: some elastic bounds are violated.",
    Exit.NOT_FINITE: "A product with the Hessian holds a NaN or an infinity.",
    Exit.TIME_LIMIT: "The time limit was reached.",
}

_REMARKS = {
    Note.INFEASIBLE: "'Infeasible.'",
    Note.EQUALITIES_FEASIBLE: "'Feasible point found (for',I7,' equality constraints).'",
    Note.FEASIBLE: "'Feasible ',A,' solution.'",
    Note.SINGULAR_HESSIAN: (
        "'Factorize detected a singular Hessian.'/15X,'Rank =',I6,'.  Diag, min diag =',1P,2D10.2,'.'"
    ),
    Note.INDEFINITE_HESSIAN: (
        "'Hessian numerically indefinite.'/15X,'Square of diag, min diag =',1P,2D9.1,'.'"
    ),
    Note.BASIS_REPAIRED: "'Singular basis:',I6,' columns replaced by slacks.'",
    Note.LARGE_RESIDUAL: "'Large row residual',1P,D9.1,'. The basis is refactorized.'",
    Note.BOUNDS_RESET: "I6,' nonbasics set on bound, basics recomputed.'",
    Note.ELASTIC: "'Elastic mode started with weight',1P,D9.1,'.'",
    Note.REFINING: "'Unscaled primal and dual errors',1P,2D9.1,'. The solve goes on.'",
}
_BEGIN_WITH_A_COUNT = (
    Note.EQUALITIES_FEASIBLE,
    Note.SINGULAR_HESSIAN,
    Note.BASIS_REPAIRED,
    Note.BOUNDS_RESET,
)


def default_names(n: int, m: int) -> list[str]:
    """The names of columns and rows that the caller has not named."""
    return [f"{letter}{k:7d}" for letter, count in (("x", n), ("r", m)) for k in range(1, count + 1)]


def verdict(subject: Subject, result: Result) -> str:
    """One sentence on how a solve ended."""
    if subject.kind == "FP" and result.exit in (Exit.OPTIMAL, Exit.WEAK):
        return "Feasible point found."
    return _VERDICTS[result.exit].format(kind=subject.kind)


def joined(*watches: Watch | None) -> Watch | None:
    """One watch that serves several. Each observer must pass over what it did not ask for."""
    present = [watch for watch in watches if watch is not None]
    if len(present) < 2:
        return next(iter(present), None)

    def tell_all(event: Event) -> None:
        for watch in present:
            watch.observer(event)

    return Watch(
        tell_all,
        every=math.gcd(*(watch.every for watch in present)),
        snapshots=any(watch.snapshots for watch in present),
        factorizations=any(watch.factorizations for watch in present),
    )


def variables(subject: Subject, result: Result) -> Iterator[Variable]:
    """The columns and then the rows, as the tables show them."""
    problem, big = subject.problem, subject.parameters.infinite_bound
    arrays = (result.states, result.x, problem.lower, problem.upper, result.multipliers)
    for name, code, value, lower, upper, multiplier in zip(
        subject.names, *(array.tolist() for array in arrays), strict=True
    ):
        state = _state(code, value, lower, upper)
        key = _key(subject, result, state, min(value - lower, upper - value), multiplier)
        bounds = (lower if lower > -big else None, upper if upper < big else None)
        yield Variable(printable(name), key, state, value, *bounds, multiplier)


def _state(code: int, value: float, lower: float, upper: float) -> str:
    if code >= State.SUPERBASIC:
        return "BS" if code == State.BASIC else "SBS"
    if lower == upper:
        return "EQ"
    if lower < value < upper:
        return "FR"
    return "UL" if code == State.UPPER else "LL"


def _key(subject: Subject, result: Result, state: str, room: float, multiplier: float) -> str:
    """I: infeasible. D: degenerate. N: not quite optimal. A: an alternative optimum is possible."""
    parameters = subject.parameters
    if room < -parameters.feasibility_tolerance:
        return "I"
    if state in ("BS", "SBS") and room <= parameters.feasibility_tolerance:
        return "D"
    if state in ("BS", "EQ"):
        return " "
    slope = -multiplier if parameters.goal == Goal.MAXIMIZE and not result.ninf else multiplier
    gain = {"LL": -slope, "UL": slope}.get(state, abs(slope))
    tolerance = parameters.optimality_tolerance * result.pi_norm
    if gain > tolerance:
        return "N"
    return "A" if state != "SBS" and abs(slope) <= parameters.optimality_tolerance else " "


def number(out: Printer, fmt: str, value: float | None, point: int) -> str:
    """A field of a table: `None` for an absent bound, and for a zero a lone point in column `point`."""
    text = out.field(fmt, value or 0.0)
    if value is None:
        return "None".rjust(point + 2).ljust(len(text))
    return text if value else ".".rjust(point).ljust(len(text))


def print_remark(out: Printer, subject: Subject, remark: Remark) -> None:
    """A line of its own in a log."""
    values: list[object] = list(remark.values)
    if remark.note in _BEGIN_WITH_A_COUNT:
        values[0] = int(remark.values[0])
    elif remark.note == Note.FEASIBLE:
        values = [subject.kind]
    out.write(f"(' Itn',I7,' -- ',{_REMARKS[remark.note]})", remark.itn, *values)


def merit(subject: Subject, record: Iteration) -> float:
    """What the column Sinf/Objective shows."""
    return record.sinf if record.phase == 1 else record.objective + subject.constant


class LongLog:
    """The detailed log of a monitoring file or print file. The two routines differ in its headings."""

    _LINE = "(I8,I4,1P,D9.1,3I8,2D9.1,I7,D16.8,2I8,I4,D9.1,I6,D9.1)"
    _WIDTHS = (8, 4, 9, 8, 8, 8, 9, 9, 7, 16, 8, 8, 4, 9, 6, 9)

    def __init__(
        self, out: Printer, subject: Subject, headings: Sequence[str], every: int, factors: bool
    ) -> None:
        self._out, self._subject, self._every, self._factors = out, subject, every, factors
        self._heading = "".join(map(str.rjust, headings, self._WIDTHS))
        self._headed = False

    def watch(self) -> Watch:
        return Watch(self._print, self._every, factorizations=self._factors)

    def _print(self, event: Event) -> None:
        if isinstance(event, Remark):
            print_remark(self._out, self._subject, event)
        elif isinstance(event, Factorization) and self._factors:
            _print_factorization(self._out, event)
            self._headed = False
        elif isinstance(event, Iteration) and (event.opening or event.itn % self._every == 0):
            if not self._headed:
                self._out.text("", self._heading)
                self._headed = True
            moved = (event.entering + 1, event.leaving_superbasic + 1, event.leaving_basic + 1)
            self._out.write(
                self._LINE,
                *(event.itn, event.segment, event.reduced_cost, *moved, event.step, event.pivot),
                *(event.ninf, merit(self._subject, event), event.len_l, event.len_u, event.compressions),
                *(event.norm_rg, event.superbasics, event.cond_hz),
            )


def _print_factorization(out: Printer, lu: Factorization) -> None:
    out.write(
        "(/' Factorize',I6,'  Itn',I9,'  Nonlinear',I7,'  Linear',I8,'  Slacks',I8,"
        "'  Elems',I9,'  Density',F8.2)",
        *(lu.number, lu.itn, lu.nonlinear, lu.linear, lu.slacks, lu.elements, lu.density),
    )
    out.write(
        "(' Compressns',I5,'  Merit',F7.1,'  lenL',I12,'  lenU',I10,'  Increase',F6.0,'  m',I13,'  Ut',I13)",
        *(lu.compressions, lu.merit, lu.len_l, lu.len_u, lu.increase, lu.m, lu.upper_triangle),
    )
    out.write(
        "(' Lmax',1P,D11.1,'  Bmax',D8.1,'  Umax',D12.1,'  Umin',D10.1,'  Growth',D8.1,'  Lt',I12,'  bp',I13,"
        "'  d1',I6)",
        *(lu.l_max, lu.b_max, lu.u_max, lu.u_min, lu.growth, lu.lower_triangle, lu.bump, lu.dense),
    )
