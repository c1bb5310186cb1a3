"""Short calls of the NAG-named routines, for the cases."""

import contextlib
import io

import numpy as np

import nag_e04

INF, BIG = 1e20, 1e25


def e04ncf(kind, bl, bu, a=None, b=None, cvec=None, c=(), x=None, istate=None, options=()):
    """IFAIL, ITER, OBJ, X, ISTATE and the listing of one call."""
    nclin = len(c)
    n, m = len(bl) - nclin, 0 if a is None else len(a)
    a, b = (None if v is None else np.array(v, float) for v in (a, b))
    x, istate = np.array(x or [0] * n, float), np.array(istate or [0] * len(bl))
    work, listing = np.zeros(2 * n * n + 10 * n + 6 * nclin), io.StringIO()
    with contextlib.redirect_stdout(listing):
        for option in ("Nolist", "Defaults", f"Problem Type = {kind}", *options):
            nag_e04.e04nef(option)
        iterations, obj, ifail = nag_e04.e04ncf(
            m,
            n,
            nclin,
            max(1, nclin),
            max(1, m),
            c,
            bl,
            bu,
            cvec,
            istate,
            np.zeros(n, int),
            x,
            a,
            b,
            np.zeros(len(bl)),
            np.zeros(n, int),
            n,
            work,
            len(work),
            1,
        )
    return ifail, iterations, obj, x.tolist(), istate.tolist(), listing.getvalue()


def solve(x0, fun, grad, options=(), con=None, jac=None, low=(), high=()):
    """E04UCF with free variables. Returns the result, x, CLAMDA, the iteration lines and OBJFUN's points."""
    x, n, k, seen, text = np.array(x0, float), len(x0), len(low), [], io.StringIO()
    clamda = np.zeros(n + k)

    def objfun(mode, n, x, g, *_):
        seen.append(x.copy())
        g[:] = grad(x)
        return mode, fun(x)

    def confun(mode, ncnln, n, ldcj, needc, x, c, cjac, *_):
        c[:], cjac[:] = con(x), jac(x)

    with contextlib.redirect_stdout(text), np.errstate(all="ignore"):
        for option in ("Nolist", "Defaults", "Print Level = 5", *options):
            nag_e04.e04uef(option)
        result = nag_e04.e04ucf(
            n,
            0,
            k,
            1,
            max(1, k),
            n,
            None,
            [-BIG] * n + [*low],
            [BIG] * n + [*high],
            confun,
            objfun,
            np.zeros(n + k, int),
            np.zeros(k),
            np.zeros((k, n)),
            clamda,
            np.zeros(n),
            np.zeros((n, n)),
            x,
            np.zeros(99, int),
            99,
            np.zeros(999),
            999,
            None,
            None,
            1,
        )
    table = text.getvalue().partition("Maj  Mnr")[2].partition("Exit")[0]
    return result, x, clamda, [line.split() for line in table.splitlines()[1:] if line.strip()], seen


def fit(x0, res, der, options=(), a=None, con=None, jac=None, low=None):
    """E04UPF with lower bounds only. Returns the result, x, the iteration lines and OBJFUN's points."""
    x, n, seen, text = np.array(x0, float), len(x0), [], io.StringIO()
    m, nclin, k = len(res(x)), int(a is not None), int(con is not None)
    total = n + nclin + k

    def objfun(mode, m, n, ldfj, x, f, fjac, *_):
        seen.append(x.tolist())
        f[:], fjac[:] = res(x), der(x)

    def confun(mode, ncnln, n, ldcj, needc, x, c, cjac, *_):
        c[:], cjac[:] = con(x), jac(x)

    with contextlib.redirect_stdout(text), np.errstate(all="ignore"):
        for option in ("Nolist", "Defaults", "Print Level = 5", *options):
            nag_e04.e04urf(option)
        result = nag_e04.e04upf(
            m,
            n,
            nclin,
            k,
            1,
            1,
            m,
            n,
            a,
            low or [-BIG] * total,
            [BIG] * total,
            confun,
            objfun,
            np.zeros(total, int),
            np.zeros(k),
            np.zeros((k, n)),
            np.zeros(m),
            np.zeros((m, n)),
            np.zeros(total),
            np.zeros((n, n)),
            x,
            np.zeros(99, int),
            99,
            np.zeros(999),
            999,
            None,
            None,
            1,
        )
    table = text.getvalue().partition("Maj  Mnr")[2].partition("Exit")[0]
    return result, x, [line.split() for line in table.splitlines()[1:] if line.strip()], seen
