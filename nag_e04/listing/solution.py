"""The final table of the dense solvers: state, value, bounds, multiplier and slack of each constraint."""

from typing import NamedTuple

from nag_e04.jit import IntVector, Vector
from nag_e04.listing.printer import Printer
from nag_e04.machine import ROOT_EPS

STATE_NAMES = {-2: "--", -1: "++", 0: "FR", 1: "LL", 2: "UL", 3: "EQ", 4: "TF"}
_COLUMNS = "State     Value       Lower Bound   Upper Bound    Lagr Mult   Slack"
_SECTIONS = (("Varbl", "V"), ("L Con", "L"), ("N Con", "N"))


class Solution(NamedTuple):
    """One element each for the variables, the linear and the nonlinear constraints, in that order."""

    sizes: tuple[int, ...]
    """N, NCLIN and, for the SQP solvers, NCNLN."""
    istate: IntVector
    values: Vector
    lower: Vector
    upper: Vector
    multipliers: Vector
    tolerances: Vector
    """The feasibility tolerance of each."""
    infinite_bound: float


def print_solution(out: Printer, solution: Solution) -> None:
    """Print one section for each kind of constraint that the problem has."""
    first = 0
    for (title, letter), size in zip(_SECTIONS, solution.sizes, strict=False):
        if size:
            out.text("", "", f" {title} {_COLUMNS}", "")
        for number in range(1, size + 1):
            out.text(f" {letter}{out.field('(I4)', number)}{_row(out, solution, first + number - 1)}")
        first += size


def _row(out: Printer, solution: Solution, j: int) -> str:
    state, value = int(solution.istate[j]), float(solution.values[j])
    lower, upper = float(solution.lower[j]), float(solution.upper[j])
    has_lower, has_upper = lower > -solution.infinite_bound, upper < solution.infinite_bound
    slacks = [value - lower] * has_lower + [upper - value] * has_upper
    slack = min(slacks, key=abs, default=None)
    multiplier = float(solution.multipliers[j])
    key = _key(state, slack, multiplier, float(solution.tolerances[j]))
    row = f"  {key} {STATE_NAMES[state]} {out.field('(1P,G14.6)', value)}"
    row += _bound(out, lower if has_lower else None) + _bound(out, upper if has_upper else None)
    if slack is None:
        return row
    row += out.field("(1P,G12.4)", multiplier) if multiplier else "       .    "
    return row + (out.field("(1P,G12.4)", slack) if slack else "     .")


def _bound(out: Printer, bound: float | None) -> str:
    if bound is None:
        return "      None    "
    return out.field("(1P,G14.6)", bound) if bound else "       .      "


def _key(state: int, slack: float | None, multiplier: float, tolerance: float) -> str:
    """I: infeasible. D: free but on a bound. A: held, but an alternative optimum is possible."""
    if state < 0:
        return "I"
    if state == 0:
        return "D" if slack is not None and abs(slack) <= tolerance else " "
    return "A" if state != 3 and abs(multiplier) <= ROOT_EPS else " "
