"""Minima without constraints, by conjugate gradients and by the Nelder-Mead method."""

import math
from functools import partial
from typing import Any

import numpy as np

from nag_e04.examples.harness import Example, Run
from nag_e04.examples.smooth_problems import exponential
from nag_e04.jit import Vector
from nag_e04.machine import ROOT_EPS
from nag_e04.routines import e04ccf


def _simplex(name: str, run: Run) -> int:
    run.title()
    x = np.array([-1.0, 1.0])

    def funct(n: int, xc: Vector, *user: Any) -> float:
        return exponential(xc)

    if name == "e04cbf":
        f, ifail = e04ccf.e04cbf(
            2, x, ROOT_EPS, math.sqrt(ROOT_EPS), funct, e04ccf.e04cbk, 100, None, None, 0
        )
        run.paragraph("(1X,A,F12.4/1X,A,2F12.4)", "The final function value is", f, "at the point", *x)
        return ifail
    work, user = (
        (*np.zeros((4, 2)), np.zeros(3), np.zeros((3, 2), order="F")),
        (None, None) * (name == "e04cca"),
    )
    f, ifail = getattr(e04ccf, name)(2, x, ROOT_EPS, 3, *work, funct, lambda *_: None, 100, *user, 0)
    run.paragraph("(1X,A,F12.4/1X,A,2F12.4)", "Final function value is ", f, "at the point", *x)
    run.write("(1X,A,I3)", "This has error number", ifail)
    return int(ifail)


EXAMPLES = {name: Example(partial(_simplex, name), "mark24") for name in ("e04ccf", "e04cca", "e04cbf")}
