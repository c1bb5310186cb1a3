"""What E04DGF prints."""

from nag_e04.conjugate.driver import Exit, Iteration
from nag_e04.jit import Vector
from nag_e04.listing.npsol_derivatives import print_check
from nag_e04.listing.printer import Printer
from nag_e04.machine import EPS
from nag_e04.npsol.verification import Check
from nag_e04.options.conjugate import Options

_HEADING = "  Itn      Step  Nfun      Objective    Norm G    Norm X   Norm (X(k-1)-X(k))"
_VERDICTS: dict[int, str] = {
    Exit.OPTIMAL: "Optimal solution found.",
    Exit.ITERATION_LIMIT: "Too many iterations.",
    Exit.STEP_LIMIT: "The upper bound on the step length is too small.",
    Exit.NO_PROGRESS: "Current point cannot be improved upon.",
    Exit.WRONG_GRADIENT: "Large errors found in the derivatives.",
    Exit.STATIONARY_START: "The gradient at the starting point is too small.",
}


def verdict(ifail: int) -> str:
    """The sentence that tells how a run ended."""
    return _VERDICTS.get(ifail, "User requested termination by setting MODE negative in OBJFUN.")


class Listing:
    """The output of one call, in the order of its parts. At Print Level 0 there is none."""

    def __init__(self, routine: str, options: Options) -> None:
        self.routine, self.options, self.level = routine, options, options.print_level
        self.out = Printer(None if self.level > 0 else -1)

    def opening(self, n: int) -> None:
        """The banner and the parameter block."""
        if self.level == 0:
            return
        out, given = self.out, self.options.parameters
        out.banner(self.routine)
        out.heading("Parameters")
        out.text("")
        out.parameters(("Variables", n))
        out.text("")
        out.parameters(("Maximum step length", given.longest_step), ("EPS (machine precision)", EPS))
        out.parameters(
            ("Optimality tolerance", given.optimality_tolerance),
            ("Linesearch tolerance", given.line_search_tolerance),
        )
        out.text("")
        estimate = "None" if given.estimated_optimum is None else float(given.estimated_optimum)
        out.parameters(("Est. opt. function val", estimate), ("Function precision", given.function_precision))
        out.parameters(("Verify level", self.options.verify_level))
        out.text("")
        out.parameters(("Iteration limit", given.limit), ("Print level", self.level))

    def check(self, check: Check) -> None:
        """The verification of the gradient."""
        if self.level > 0:
            print_check(self.out, check, least_squares=False)

    def iteration(self, record: Iteration) -> None:
        """One line of the log."""
        if self.level < 5:
            return
        if record.iteration == 0:
            self.out.text("", "", _HEADING)
            self.out.write("(I5,10X,I6,1P,D15.6,2D10.1)", 0, *record[2:6])
        else:
            self.out.write("(I5,1P,D10.1,I6,D15.6,2D10.1,D16.1)", *record)

    def closing(self, ifail: int, iterations: int, objective: float, x: Vector, g: Vector) -> None:
        """The iteration count, the solution, the verdict and the objective."""
        if self.level == 0:
            return
        out = self.out
        out.write(
            "(/' Exit from ',A,' after',I6,' iterations.')",
            f"{out.dialect.spell(self.routine):6}",
            iterations,
        )
        if not 5 <= self.level < 10:
            out.text("", "", " Variable          Value      Gradient value")
            for j, pair in enumerate(zip(x.tolist(), g.tolist(), strict=True), 1):
                out.write("(' Varbl',I5,G17.6,1P,D13.1)", j, *pair)
        out.exit_line(self.routine, verdict(ifail))
        out.write("(/' Final objective value =',G16.7)", objective)
