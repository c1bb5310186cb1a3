"""Estimating derivatives, and checking them."""

from functools import partial
from typing import Any

import numpy as np

import units
from nag_e04.examples import deck
from nag_e04.examples.harness import Example, Run
from nag_e04.examples.smooth_problems import HEXAGON_PAIRS, Bard, hexagon_area, hexagon_distances, powell
from nag_e04.jit import Matrix, Vector
from nag_e04.routines.e04hcf import e04hcf, e04yaf, e04zcf
from nag_e04.routines.e04xaf import e04xaa, e04xaf

_TASKS = (
    "Find gradients and Hessian diagonals given function only",
    "Find Hessian matrix given function and gradients",
    "Find gradients and Hessian matrix given function only",
)


def _estimates(thread_safe: bool, run: Run) -> int:
    run.title()
    later, failure = run.dialect.mark >= 26, 0
    x = np.array([2.0, -1.0, 1.0, 1.0] if later else [3.0, -1.0, 0.0, 1.0])
    number = "E13.3" if thread_safe else "D13.4"

    def objfun(mode: int, n: int, x: Vector, objgrd: Vector, *others: Any) -> tuple[int, float]:
        return mode, powell(x, objgrd if mode == 1 else None)

    solver: Any = e04xaa if thread_safe else e04xaf
    for mode, task in enumerate(_TASKS):
        hforw, objgrd, h, info = (
            np.full(4, -1.0),
            np.zeros(4),
            np.zeros((4, 4), order="F"),
            np.zeros(4, np.int64),
        )
        arrays = hforw, objgrd, np.zeros(4), h, np.zeros(20), None, None, info, *[None] * 3 * thread_safe
        _, objf, _, ifail = solver(0, 4, -1.0, x, mode, objfun, 4, *arrays, 1)
        run.paragraph(
            "(1X,A/1X,A,I1,A)", task.ljust((78 if later else 80) * thread_safe), "( i.e. MODE = ", mode, " )."
        )
        run.write(f"(1X,A,1P,{number})", "Function value is", objf)
        run.write(
            f"(1X,A/(1P,4{number}))",
            f"{'Gradient' if mode == 1 else 'Estimated gradient'} vector is",
            *objgrd,
        )
        caption = f"Estimated Hessian matrix {'(machine dependent)' if mode else 'diagonal'} is"
        run.write(f"(1X,A/(1P,4{number}))", caption, *(h.ravel() if mode else h[:, 0]))
        failure = failure or ifail
    return failure


def _verdict(run: Run, ifail: int, values: str) -> None:
    if ifail == 0:
        run.paragraph("(1X,A)", f"1st derivatives are consistent with {values} values")
    else:
        run.paragraph("(1X,A)", "Probable error in calculation of 1st derivatives")


def _e04hcf(run: Run) -> int:
    run.title()
    x, g = np.array([1.46, -0.82, 0.57, 1.21]), np.zeros(4)
    run.paragraph("(1X,A/1X,4F10.4)", "The test point is", *x)

    def funct(iflag: int, n: int, xc: Vector, gc: Vector, *workspace: Any) -> tuple[int, float]:
        return iflag, powell(xc, gc)

    f, ifail = e04hcf(4, funct, x, g, np.zeros(1, np.int64), 1, np.zeros(12), 12, 1)
    _verdict(run, ifail, "function")
    run.paragraph("(1X,A,1P,D12.4)", "At the test point, FUNCT gives the function value", f)
    run.write("(1X,A/1X,1P,4D12.3)", "and the 1st derivatives", *g)
    return ifail


def _e04yaf(run: Run) -> int:
    run.title()
    data, x, fvec, fjac = (
        Bard.read(),
        np.array([0.19, -1.34, 0.88]),
        np.zeros(15),
        np.zeros((15, 3), order="F"),
    )
    run.paragraph("(1X,A/1X,3F10.5)", "The test point is", *x)

    def lsqfun(iflag: int, m: int, n: int, xc: Vector, f: Vector, jacobian: Matrix, *others: Any) -> None:
        data.fill(xc, f, jacobian)

    ifail = e04yaf(15, 3, lsqfun, x, fvec, fjac, 15, np.zeros(1, np.int64), 1, np.zeros(69), 69, 1).ifail
    _verdict(run, ifail, "residual")
    run.paragraph("(1X,A)", "At the test point, LSQFUN gives")
    run.paragraph("(7X,A,19X,A)", "Residuals", "1st derivatives")
    for residual, row in zip(fvec, fjac, strict=True):
        run.write("(1X,1P,4D15.3)", residual, *row)
    return ifail


def _e04zcf(run: Run) -> int:
    run.title()
    deck.skip()

    def confun(
        mode: int, ncnln: int, n: int, ldcj: int, x: Vector, c: Vector, cjac: Matrix, nstate: int
    ) -> None:
        if nstate == 1:
            cjac[:] = 0.0
        hexagon_distances(x, c, cjac)

    def objfun(mode: int, n: int, x: Vector, objgrd: Vector, nstate: int) -> tuple[int, float]:
        return mode, hexagon_area(x, objgrd)

    failure, m = 0, len(HEXAGON_PAIRS)
    for _ in range(2):
        x = np.array(units.read(deck.NIN, "(1X,9F6.2)", *[float] * 9))
        outputs = np.zeros(m), np.zeros((m, 9), order="F"), np.zeros(9)
        ifail = e04zcf(9, m, m, confun, objfun, *outputs, x, np.zeros(351), 351, 1).ifail
        verdict = "correct" if ifail == 0 else f"incorrect (IFAIL = {ifail})"
        run.paragraph("(1X,A/(1X,1P,5D12.4))", f"Derivatives probably {verdict} at the point", *x)
        failure = failure or ifail
    return failure


EXAMPLES = {
    "e04xaf": Example(partial(_estimates, False), "mark24"),
    "e04xaa": Example(partial(_estimates, True), "mark24"),
    "e04hcf": Example(_e04hcf, "mark24"),
    "e04yaf": Example(_e04yaf, "mark24", "e04fdf/example.d"),
    "e04zcf": Example(_e04zcf, "mark24", "e04zcf/example.d"),
}
