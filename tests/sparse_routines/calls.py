"""Calling E04NKF, E04NKA and E04NQF on small dense data."""

import io
from types import SimpleNamespace

import numpy as np

import nag_e04
import units

BIG = 1e20


def problem(rows, lower, upper, cost=None, hessian=None):
    """The arguments for a problem; `cost` becomes a last, free row."""
    matrix = np.array([*rows, *([] if cost is None else [cost])], float)
    free = [] if cost is None else [BIG]
    (m, n), (column, row) = matrix.shape, np.nonzero(matrix.T)
    return SimpleNamespace(
        n=n, m=m, nnz=len(row), iobj=m * len(free), ncolh=0 if hessian is None else len(hessian),
        a=matrix[row, column], ha=row + 1, ka=np.searchsorted(column, np.arange(n + 1)) + 1,
        bl=np.array([*lower, *[-BIG] * len(free)], float), bu=np.array([*upper, *free], float),
        start="C", nname=1, crname=None, xs=np.zeros(n + m), istate=np.zeros(n + m, np.int32),
        clamda=np.zeros(n + m), matrix=matrix, hessian=hessian, nstates=[],
    )  # fmt: skip


def lp():
    """Its solution is (1.6, 1.2), with objective -2.8 and row multipliers -0.4 and -0.2."""
    return problem([[1, 2], [3, 1]], [0, 0, -BIG, -BIG], [BIG, BIG, 4, 6], [-1, -1])


def qp():
    """Its solution is (0, 1, 2), with objective -5.5."""
    return problem([[1, 1, 1]], [-9, -9, -9, -BIG], [9, 9, 9, 3], [-1, -2, -3], np.eye(3))


def _multiply(p, nstate, x, hx):
    p.nstates.append(nstate)
    hx[:] = np.dot(p.hessian, x)


def _leading_arguments(p, qphx, lengths):
    iz, z = np.zeros(lengths[0], np.int32), np.zeros(lengths[1])
    return (
        p.n, p.m, p.nnz, p.iobj, p.ncolh, qphx, p.a, p.ha, p.ka, p.bl, p.bu, p.start, list("PORGB"), p.nname,
        p.crname, 0, p.xs, p.istate, p.clamda, iz, len(iz), z, len(z),
    )  # fmt: skip


def nkf(p, *options, ifail=1, lengths=(200, 200)):
    for option in ("Nolist", "Print Level 0", *options):
        nag_e04.e04nmf(option)
    arguments = _leading_arguments(p, lambda nstate, ncolh, x, hx: _multiply(p, nstate, x, hx), lengths)
    return nag_e04.e04nkf(*arguments, ifail)


def saved_arrays():
    lwsav, iwsav, rwsav = np.zeros(20, bool), np.zeros(380, np.int32), np.zeros(285)
    nag_e04.e04wbf("E04NKA", [""], 1, lwsav, 20, iwsav, 380, rwsav, 285, 0)
    return lwsav, iwsav, rwsav


def nka(p, *options, saved=None, ifail=1):
    def qphx(nstate, ncolh, x, hx, iuser, ruser):
        _multiply(ruser, nstate, x, hx)

    saved = saved or saved_arrays()
    for option in options:
        assert nag_e04.e04nma(option, *saved).inform == 0
    return nag_e04.e04nka(*_leading_arguments(p, qphx, (200, 200)), None, p, *saved, ifail)


def session():
    cw, iw, rw = [""] * 600, np.zeros(600, np.int32), np.zeros(600)
    nag_e04.e04npf(cw, 600, iw, 600, rw, 600, 0)
    return cw, iw, rw


def nqf(p, *options, c=(), objadd=0.0, helast=None, arrays=None, length=600, ifail=1):
    def qphx(ncolh, x, hx, nstate, cuser, iuser, ruser):
        _multiply(ruser, nstate, x, hx)

    cw, iw, rw = arrays or session()
    for option in options:
        nag_e04.e04nsf(option, cw, iw, rw, 0)
    p.pi = np.zeros(len(p.matrix))
    return nag_e04.e04nqf(
        p.start, qphx, p.m, p.n, p.nnz, p.nname, len(c), p.ncolh, p.iobj, objadd, "TEST", p.a, p.ha, p.ka,
        p.bl, p.bu, c, p.crname, helast or [0] * len(p.xs), p.istate, p.xs, p.pi, p.clamda, 0,
        cw, length, iw, length, rw, length, None, None, p, ifail,
    )  # fmt: skip


def stream_on(unit, text=""):
    units.attach(unit, stream := io.StringIO(text))
    return stream
