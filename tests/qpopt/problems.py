"""Calling E04MFF and E04NFF in exactly the documented workspace, and checking a local minimum."""

import io
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

import units
from nag_e04.routines import e04mgf, e04nff

GUARD = 7


class Problem(NamedTuple):
    h: np.ndarray | None
    c: np.ndarray
    a: np.ndarray
    bl: np.ndarray
    bu: np.ndarray
    x: np.ndarray


def problem(h, c, bl, bu, x=None, a=()):
    n = len(c)
    h, x = None if h is None else np.array(h, float), np.zeros(n) if x is None else x
    return Problem(h, *(np.array(v, float) for v in (c, np.reshape(a, (-1, n)), bl, bu, x)))


def lwork(n, m, quadratic, k):
    if quadratic:
        return n * n + k * n if m == 0 else 2 * n * n + k * n + 5 * m
    return k * n + 1 if m == 0 else 2 * min(m + 1, n) ** 2 + k * n + 5 * m


def solve(p, *options, istate=None, k=None, qphess=e04nff.e04nfu, ifail=1, **changes):
    """E04MFF if there is no Hessian. The workspace starts as garbage, and must not be overrun."""
    (m, n), quadratic, text = p.a.shape, p.h is not None, io.StringIO()
    size = lwork(n, m, quadratic, k or 7 + quadratic)
    work, iwork = np.full(size + GUARD, np.nan), np.full(2 * n + 3 + GUARD, -77)
    out = {"x": p.x.copy(), "ax": np.zeros(m), "clamda": np.full(n + m, np.nan)}
    out["istate"] = np.full(n + m, 99) if istate is None else istate.copy()
    given = {"n": n, "nclin": m, "a": p.a, "lda": max(m, 1), "bl": p.bl, "bu": p.bu, "cvec": p.c, **out}
    given |= {"iwork": iwork, "liwork": 2 * n + 3, "work": work, "lwork": size, "ifail": ifail}
    given |= {"h": p.h, "ldh": n, "qphess": qphess} if quadratic else {}
    with units.scope():
        units.attach(6, text)
        for option in ("Nolist", "Defaults", "Print Level = 0", *options):
            (e04mgf.e04nhf if quadratic else e04mgf.e04mhf)(option)
        result = (e04nff.e04nff if quadratic else e04nff.e04mff)(**given | changes)
    assert np.isnan(work[size:]).all() and (iwork[2 * n + 3 :] == -77).all()
    return SimpleNamespace(**result._asdict(), **out, text=text.getvalue())


def random_problem(seed, curvature="indefinite", boxed=True, most=8):
    """Feasible. Odd seeds have small integer data, and so are degenerate and have dead points."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, most + 1), rng.integers(0, most + 3) * (seed % 5 > 0)

    def draw(*shape):
        return rng.integers(-2, 3, shape) * 1.0 if seed % 2 else rng.normal(size=shape)

    a, inside, root = draw(m, n), draw(n), draw(rng.integers(0, n + 1), n)
    h = {"none": None, "convex": root.T @ root, "indefinite": np.triu(g := draw(n, n)) + np.triu(g, 1).T}
    values = np.concatenate((inside, a @ inside))
    bl, bu = values - abs(draw(n + m)), values + abs(draw(n + m))
    for bounds, infinity in ((bl, -1e20), (bu, 1e20)):
        absent = rng.random(n + m) < 0.4
        absent[:n] &= not boxed
        bounds[absent] = infinity
    c = draw(n) * (seed % 3 > 0)
    return Problem(h[curvature], c, a, bl, bu, inside if seed % 7 == 0 else 2 * draw(n) * (seed % 3 > 0))


def check_first_order(p, out):
    normals, h = np.vstack((np.eye(len(p.c)), p.a)), np.zeros((len(p.c),) * 2) if p.h is None else p.h
    values, gradient = normals @ out.x, p.c + h @ out.x
    size = 1e-7 * (1 + abs(out.x).max() + abs(out.clamda).max())
    assert (p.bl - 2e-8 <= values).all() and (values <= p.bu + 2e-8).all()
    assert np.allclose(out.ax, values[len(p.c) :], rtol=1e-12, atol=1e-12)
    assert abs(gradient - normals.T @ out.clamda).max() <= size
    assert (abs(values - p.bl)[out.clamda > size] <= size).all()
    assert (abs(values - p.bu)[out.clamda < -size] <= size).all()
    assert (out.clamda[out.istate == 0] == 0).all()
    assert np.isclose(out.obj, p.c @ out.x + out.x @ h @ out.x / 2, rtol=1e-9, atol=1e-9)


def least_curvature(p, held):
    """On the null space of the constraints marked."""
    z = null_space(np.vstack((np.eye(len(p.c)), p.a))[held]) if held.any() else np.eye(len(p.c))
    return np.linalg.eigvalsh(z.T @ p.h @ z).min(initial=np.inf)


def check_second_order(p, out, strong):
    """Sufficient conditions for IFAIL 0; necessary ones, if `strong`, for IFAIL 1."""
    if out.ifail == 0:
        assert least_curvature(p, (abs(out.clamda) > 1e-12) | (out.istate == 3)) > 1e-12
    elif strong:
        values = np.concatenate((out.x, out.ax))
        assert least_curvature(p, np.minimum(values - p.bl, p.bu - values) < 1e-7) > -1e-7
