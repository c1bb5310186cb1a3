"""The easy-to-use drivers, for simple bounds and for nonlinear least squares."""

from functools import partial
from typing import Any

import numpy as np

from nag_e04.examples.harness import Example, Run
from nag_e04.examples.smooth_problems import Bard, powell
from nag_e04.jit import Vector
from nag_e04.routines import e04fyf, e04jyf
from nag_e04.routines.e04ycf import e04ycf

_FIXED_NAMES = {"e04jaf": "funct1", "e04kaf": "funct2", "e04kcf": "funct2"}
_FIXED_NAMES |= {"e04fdf": "lsfun1", "e04gcf": "lsfun2", "e04gef": "lsfun2"}
_INVALID_INPUT = 1


def _report(run: Run, ifail: int, silent: bool) -> bool:
    """A program that calls with IFAIL = 1 reports a failure itself. Returns whether there are results."""
    if ifail != 0 and silent:
        run.paragraph("(1X,A,I3,A)", "Error exit type", ifail, " - see routine document")
    return ifail != _INVALID_INPUT


def _bounded(name: str, run: Run) -> int:
    run.title()
    x, g, iw, w = np.array([3.0, -1.0, 0.0, 1.0]), np.zeros(4), np.zeros(6, np.int64), np.zeros(54)
    bl, bu = np.array([1.0, -2.0, -1e6, 1.0]), np.array([3.0, 0.0, 1e6, 3.0])
    has_gradient, newton = name[3] == "k", name in ("e04kcf", "e04kzf")

    def funct(n: int, xc: Vector, *others: Any) -> float:
        return powell(xc, others[0] if has_gradient else None)

    solver, arrays = getattr(e04jyf, name), (bl, bu, x, *[g] * has_gradient, iw, len(iw), w, len(w))
    if name in _FIXED_NAMES:
        f, ifail = solver(4, 0, *arrays, 1, **{_FIXED_NAMES[name]: funct})
    else:
        f, ifail = solver(4, 0, funct, *arrays, None, None, -1)
    if _report(run, ifail, name in _FIXED_NAMES):
        number = "F12.4" if newton else "F9.4"
        run.paragraph(f"(1X,A,{number})", "Function value on exit is" + " " * has_gradient, f)
        run.write(f"(1X,A,4{number})", "at the point", *x)
        if has_gradient:
            run.write("(1X,A)", f"{'the' if newton else 'The'} corresponding (machine dependent) gradient is")
            run.write("(13X,4D12.4)", *g)
    return int(ifail)


def _fit(name: str, run: Run) -> tuple[Vector, Vector, float, int]:
    """x, W, the sum of squares and IFAIL."""
    run.title()
    data, x, has_jacobian = Bard.read(), np.array([0.5, 1.0, 1.5]), name[3] == "g"
    w = np.zeros(e04fyf.least_lw(15, 3, has_jacobian))

    def lsfun(m: int, n: int, xc: Vector, fvec: Vector, *others: Any) -> None:
        data.fill(xc, fvec, others[0] if has_jacobian else None)

    solver = getattr(e04fyf, name)
    if name in _FIXED_NAMES:
        fsumsq, ifail = solver(
            15, 3, x, np.zeros(1, np.int64), 1, w, len(w), 1, **{_FIXED_NAMES[name]: lsfun}
        )
    else:
        fsumsq, ifail = solver(15, 3, lsfun, x, w, len(w), None, None, -1)
    if _report(run, ifail, name in _FIXED_NAMES):
        run.paragraph("(1X,A,F12.4)", "On exit, the sum of squares is", fsumsq)
    return x, w, fsumsq, ifail


def _least_squares(name: str, run: Run) -> int:
    x, _, _, ifail = _fit(name, run)
    run.write("(1X,A,3F12.4)", "at the point", *x)
    return ifail


def _covariance(run: Run) -> int:
    x, w, fsumsq, ifail = _fit("e04fdf", run)
    run.write("(1X,A/1X,3F12.4)", "at the point", *x)
    first, variances = e04fyf.singular_values_at(15, 3, False), np.zeros(3)
    code = e04ycf(0, 15, 3, fsumsq, w[first:], w[first + 3 :], 3, variances, w, 1).ifail
    if _report(run, code, silent=True):
        captions = "and estimates of the variances of the sample", "regression coefficients are"
        run.paragraph("(1X,A/1X,A/1X,3F12.4)", *captions, *variances)
    return ifail or code


EXAMPLES = {
    **{
        name: Example(partial(_bounded, name), "mark24")
        for name in "e04jaf e04jyf e04kaf e04kyf e04kcf e04kzf".split()
    },
    **{
        name: Example(partial(_least_squares, name), "mark24", "e04fdf/example.d")
        for name in "e04fdf e04fyf e04gcf e04gyf e04gef e04gzf".split()
    },
    "e04ycf": Example(_covariance, "mark24", "e04fdf/example.d"),
}
