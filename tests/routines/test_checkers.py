"""E04HCF, E04YAF and E04ZCF."""

import itertools

import numpy as np
import pytest

from nag_e04.examples.smooth_problems import hexagon_area, hexagon_distances, powell
from nag_e04.routines.e04hcf import e04hcf, e04yaf, e04zcf

X, IW = np.array([1.46, -0.82, 0.57, 1.21]), np.zeros(1, np.int64)


def check_gradient(spoil=lambda g: g, flags=(2, 2, 2), n=4, liw=1, lw=12):
    g, w, flags = np.zeros(4), np.zeros(12), iter(flags)

    def funct(iflag, n, xc, gc, iw, liw, work, lw):
        assert (iflag, liw, lw) == (2, 1, 12) and iw is IW and work is w
        value = powell(xc, gc)
        gc[:] = spoil(gc)
        return next(flags), value

    return *e04hcf(n, funct, X, g, IW, liw, w, lw, 1), g


def test_a_right_gradient_passes_in_three_calls_and_is_returned():
    (f, ifail, g), exact = check_gradient(), np.zeros(4)
    assert (f, ifail) == (powell(X, exact), 0) and (g == exact).all()


@pytest.mark.parametrize("order", list(itertools.permutations(range(4)))[1:])
def test_elements_in_the_wrong_order_are_caught(order):
    assert check_gradient(lambda g: g[list(order)])[1] == 2


def test_the_other_endings_of_e04hcf():
    assert [check_gradient(lambda g, e=e: g + 0.1 * e)[1] for e in np.eye(4)] == [2] * 4
    assert check_gradient(lambda g: g * np.nan)[1] == 2
    assert check_gradient(flags=(2, -7))[1] == -7
    assert [check_gradient(**change)[1] for change in ({"n": 0}, {"liw": 0}, {"lw": 11})] == [1] * 3


def check_jacobian(error=0.0, flag=None, m=3, ldfjac=5, lw=9):
    fvec, fjac = np.zeros(3), np.full(5, 9.0)

    def lsqfun(iflag, m, n, xc, f, jacobian, *others):
        f[:], jacobian[:, 0] = xc ** [1, 2, 3], [1, 2 * xc[0] + error, 3 * xc[0] ** 2]
        return flag

    return e04yaf(m, 1, lsqfun, [2.0], fvec, fjac, ldfjac, IW, 1, np.zeros(9), lw, 1).ifail, [*fvec, *fjac]


def test_e04yaf():
    assert check_jacobian() == (0, [2, 4, 8, 1, 4, 12, 9, 9])
    changes = {"error": 0.1}, {"flag": -3}, {"m": 0}, {"ldfjac": 2}, {"lw": 8}
    assert [check_jacobian(**change)[0] for change in changes] == [2, -3, 1, 1, 1]


def check_hexagon(wrong=None, mode=2, ncnln=15, lwork=186):
    x, c, cjac, objgrd, states = np.linspace(1.1, 1.9, 9), np.zeros(15), np.ones((15, 9)), np.zeros(9), []

    def confun(_, ncnln, n, ldcj, x, c, cjac, nstate):
        states.append(nstate)
        cjac *= 1 - nstate  # zeros that are set once must survive
        hexagon_distances(x, c, cjac)
        if wrong:
            cjac[wrong - 1] *= 1.1
        return mode

    def objfun(mode, n, x, objgrd, nstate):
        return mode, hexagon_area(x, objgrd) * (1.1 if wrong == 0 else 1)

    objf, ifail = e04zcf(9, ncnln, 15, confun if ncnln else None, objfun, c, cjac, objgrd, x, None, lwork, 1)
    if ifail == 0 and ncnln:
        assert states == [1, 0, 0] and objf == hexagon_area(x, np.zeros(9)) and c[0] == x[0] ** 2 + x[5] ** 2
    return ifail


def test_e04zcf_names_the_culprit():
    assert [check_hexagon(wrong) for wrong in (None, 0, 1, 7, 15)] == [0, 2, 3, 9, 17]
    assert [check_hexagon(mode=-1), check_hexagon(ncnln=0), check_hexagon(lwork=185)] == [-1, 0, 1]
