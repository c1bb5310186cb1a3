"""The calls of classic.f and modern.f90, made from Python."""

import numpy as np

import nag_e04 as nag
import units

DENSE_DECK = """\
1 1  1 2  1 3
2*1.5D0, 7    : A by rows, then B
Begin
  Iteration Limit = 40
End
1.0 1.0
"""
SPARSE_DECK = """\
NAME          SMALL
ROWS
 N  COST
 L  LIMIT
COLUMNS
    FIRST     COST              -3.0   LIMIT              1.0
    SECOND    COST              -4.0   LIMIT              2.0
RHS
    RHS       LIMIT              4.0
ENDATA
Begin
  Iteration Limit = 41
End
Begin
  Iteration Limit = 42
End
Begin
  Iterations Limit = 43
End
"""
SQP_OPTIONS = "Begin\n  Major Iteration Limit = 30\nEnd\n"

BL, BU, Y = [0, 0, -1e25, -1e25], [4, 4, 3, 4], [1.0, 3.0, 8.0]
RUSER = np.array([3.0, 2.0])


def show(*values):
    units.write(6, "(1X,I5,1P,5E24.16)", *values)


def objfun(mode, n, x, g, nstate, iuser, user):
    if nstate == 1:
        units.write_list(6, "first call of OBJFUN")
    iuser[0] += 1
    g[:] = 2 * (x - user)
    return mode, (g[0] * g[0] + g[1] * g[1]) / 4


def confun(mode, ncnln, n, ldcj, needc, x, c, cjac, *_):
    if needc[0] > 0:
        c[0], cjac[0] = x[0] * x[0] + x[1] * x[1], 2 * x


def model(mode, m, n, ldfj, x, f, fjac, *_):
    for i in range(1, m + 1):
        f[i - 1], fjac[i - 1] = x[0] * (1 + i * x[1]), (1 + i * x[1], i * x[0])


def model_with_needfi(mode, m, n, ldfj, needfi, *others):
    model(mode, m, n, ldfj, *others)


def residuals(mode, m, n, ldfj, x, f, fjac, nstate, iuser, user):
    model(mode, m, n, ldfj, x, f, fjac)
    f -= user


class Dense:
    """The arrays of the dense problems, and the calls that the two programs share."""

    def __init__(self):
        a, b = units.read_list(5, (float, 6), (float, 3))
        self.a, self.b = np.reshape(a, (3, 2)), np.array(b)
        self.istate, self.clamda, self.iuser = np.zeros(4, int), np.zeros(4), [0]
        self.con, self.cjac, self.r = np.zeros(1), np.zeros((1, 2)), np.zeros((2, 2))
        self.fjac = np.zeros((3, 2))
        self.work = np.zeros(100, int), 100, np.zeros(1000), 1000

    def linear(self, solver, *last):
        self.x, kx = np.array([0.5, 1.0]), np.zeros(2, int)
        problem = self.c, BL, BU, None, self.istate, kx, self.x, self.a, self.b
        return solver(3, 2, 1, 1, 3, *problem, self.clamda, *self.work, *last)

    def general(self, solver, *last):
        self.x = np.array([0.5, 1.0])
        arrays = self.istate, self.con, self.cjac, self.clamda, np.zeros(2), self.r, self.x, *self.work
        return solver(2, 1, 1, 1, 1, 2, self.c, BL, BU, confun, objfun, *arrays, self.iuser, RUSER, *last)

    def fit(self, solver, ncnln, functions, user, *last):
        self.x = np.array([0.5, 1.0])
        arrays = self.istate, self.con, self.cjac, np.zeros(3), self.fjac, self.clamda, self.r, self.x
        sizes = 3, 2, 1, ncnln, 1, 1, 3, 2
        return solver(*sizes, self.c, BL, BU, *functions, *arrays, *self.work, self.iuser, user, *last)


def classic():
    nag.a00aaf()
    nag.x04abf(1, 6)
    show(nag.x04aaf(0, 0).nerr, nag.x02ajf())
    nag.x04acf(11, "notes.txt   ", 1, 0)
    nag.x04baf(11, "by the library   ")
    units.write(11, "(A)", "by the program")
    nag.x04adf(11, 0)
    nag.x04acf(11, "notes.txt", 0, 0)
    for _ in range(3):
        units.write(6, "(1X,A,I3)", *nag.x04bbf(11, 1, length=12))

    dense = Dense()
    nag.e04ndf(5)
    dense.c = units.read_list(5, (float, 2))
    nag.e04nef("Monitoring File = 12")
    units.open_unit(12, "monitor.txt", "w")
    units.write(12, "(A)", "before")
    itn, obj, ifail = dense.linear(nag.e04ncf, -1)
    units.write(12, "(A)", "after")
    show(itn + 100 * ifail, obj, dense.x, dense.clamda[2], dense.a[0, 0])

    units.open_unit(13, "sqp.opt")
    nag.e04udf(13)
    nag.e04uef("Major Print Level = 10")
    itn, obj, ifail = dense.general(nag.e04ucf, -1)
    show(itn + 100 * ifail, obj, dense.x, dense.cjac[0, 1], dense.r[1, 1])
    show(dense.iuser)

    units.rewind(13)
    nag.e04uqf(13)
    nag.e04urf("Major Print Level = 5")
    for arguments in (
        (nag.e04upf, 0, (nag.e04udm, residuals), Y),
        (nag.e04unf, 1, (Y, confun, model), RUSER),
        (nag.e04usf, 1, (Y, confun, model_with_needfi), RUSER),
    ):
        itn, obj, ifail = dense.fit(*arguments, -1)
        show(itn + 100 * ifail, obj, dense.x, dense.fjac[2, 1])


def prepared(solver):
    lwsav, iwsav, rwsav = np.zeros(120, bool), np.zeros(610, int), np.zeros(475)
    nag.e04wbf(solver, [""], 1, lwsav, 120, iwsav, 610, rwsav, 475, 0)
    units.rewind(13)
    return lwsav, iwsav, rwsav


def modern():
    units.open_unit(13, "sqp.opt")
    dense = Dense()
    saved = prepared("E04NCA")
    nag.e04nda(5, *saved)
    dense.c = units.read_list(5, (float, 2))
    (inform,) = nag.e04nea("Print Level = 1", *saved)
    itn, obj, _ = dense.linear(nag.e04nca, *saved, 0)
    show(itn + 100 * inform, obj, dense.x)

    saved = prepared("E04UCA")
    nag.e04uda(13, *saved)
    (inform,) = nag.e04uea("No such option", *saved)
    itn, obj, _ = dense.general(nag.e04uca, *saved, 0)
    show(itn + 100 * inform, obj, dense.x)

    saved = prepared("E04USA")
    nag.e04uqa(13, *saved)
    (inform,) = nag.e04ura("Major Print Level = 1", *saved)
    itn, obj, _ = dense.fit(nag.e04usa, 0, (Y, nag.e04udm, model_with_needfi), RUSER, *saved, -1)
    show(itn + 100 * inform, obj, dense.x)

    sparse = Sparse()
    sparse.e04nk_calls()
    sparse.e04nq_calls()


def qphx(nstate, ncolh, x, hx):
    if nstate:
        units.write(6, "(A,I2)", " NSTATE", nstate)
    hx[:] = 2 * x


def qphx_user(nstate, ncolh, x, hx, iuser, ruser):
    hx[:] = ruser * x


def qphx_names(ncolh, x, hx, nstate, cuser, iuser, ruser):
    if nstate == 1:
        units.write(6, "(1X,A,I2)", cuser[0], 8)
    hx[:] = ruser * x


class Sparse:
    """The problem that E04MZF reads."""

    def __init__(self):
        self.matrix = np.zeros(20), np.zeros(20, int), np.zeros(6, int), np.zeros(10), np.zeros(10)
        self.names, self.crname = [" " * 8] * 5, [" " * 8] * 10
        arrays = *self.matrix, self.names, self.crname, np.zeros(10), np.zeros(10, int)
        *self.sizes, ncolh, start, self.nname, _ = nag.e04mzf(5, 5, 5, 20, 0.0, 1e20, True, *arrays, 0)
        labels = [name.ljust(8) for name in self.names + self.crname[: self.nname]]
        units.write(6, "(1X,6I3,1X,*(A))", self.sizes, ncolh, self.nname, start, labels)

    def e04nk(self, solver, ncolh, hessian, *last):
        xs = np.zeros(10)
        start = "C", self.names, self.nname, self.crname, 0, xs, np.zeros(10, int), np.zeros(10)
        work = np.zeros(5000, int), 5000, np.zeros(5000), 5000
        return solver(*self.sizes, ncolh, hessian, *self.matrix, *start, *work, *last, -1), xs[:2]

    def e04nk_calls(self):
        nag.e04nlf(5)
        nag.e04nmf("Print Level = 10")
        for ncolh, hessian in ((0, nag.e04nku), (2, qphx)):
            result, x = self.e04nk(nag.e04nkf, ncolh, hessian)
            show(result.miniz + result.ns, result.obj, x)
        saved = prepared("E04NKA")
        nag.e04nla(5, *saved)
        nag.e04nma("Print Level = 1", *saved)
        for ncolh, hessian in ((0, nag.e54nku), (2, qphx_user)):
            result, x = self.e04nk(nag.e04nka, ncolh, hessian, None, RUSER, *saved)
            show(result.minz + result.ns, result.obj, x)

    def e04nq_calls(self):
        saved = cw, iw, rw = [""] * 600, np.zeros(600, int), np.zeros(600)
        sized = cw, 600, iw, 600, rw, 600
        nag.e04npf(*sized, 0)
        nag.e04nrf(5, *saved, 0)
        nag.e04nsf("Scale Option 0", *saved, 0)
        nag.e04ntf("Print File", 6, *saved, 0)
        nag.e04nuf("Feasibility Tolerance", 1e-7, *saved, 0)
        limit = nag.e04nxf("Iterations Limit", *saved, 0).ivalue
        show(limit, nag.e04nyf("Feasibility Tolerance", *saved, 0).rvalue)
        n, m, ne, iobj = self.sizes
        for ncolh, hessian in ((0, nag.e04nsh), (2, qphx_names)):
            xs, pi = np.zeros(10), np.zeros(5)
            head = "Cold", hessian, m, n, ne, self.nname, 0, ncolh, iobj, 1.0, self.names[0], *self.matrix
            arrays = None, self.crname, np.zeros(10, int), np.zeros(10, int), xs, pi, np.zeros(10)
            result = nag.e04nqf(*head, *arrays, 0, *sized, ["from me "], None, RUSER, -1)
            show(result.ns, result.obj, xs[:2], pi[1])
