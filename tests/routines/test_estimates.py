"""E04XAF and E04XAA, against exact derivatives."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess

from nag_e04.examples.table import communication_arrays
from nag_e04.routines.e04xaf import e04xaa, e04xaf

X = np.array([-1.2, 0.7, 2.0])


def estimate(mode, f=rosen, x=X, epsrf=0.0, first=0.0, msglvl=0, stop_at=None, routine=e04xaf, **changes):
    n, points = len(x), []
    out = {name: np.full(n, first) for name in ("hforw", "objgrd", "hcntrl")}
    out |= {"h": np.full((n + 1, n), 9.0), "info": np.full(n, 9, np.int32)}

    def objfun(asked, n, xc, objgrd, nstate, iuser, ruser):
        assert asked == (mode == 1) and nstate == (not points)
        points.append(xc.copy())
        if asked == 1:
            objgrd[:] = rosen_der(xc)
        return -4 if len(points) == stop_at else asked, f(xc)

    given = {"n": n, "x": x, "objfun": objfun, "ldh": n + 1, "work": np.zeros(n), "iuser": 0, "ruser": 0}
    result = routine(msglvl=msglvl, epsrf=epsrf, mode=mode, ifail=1, **given | out | changes)
    return SimpleNamespace(**result._asdict(), **out, points=points)


@pytest.mark.parametrize("mode", [0, 1, 2])
def test_derivatives(mode):
    out, exact = estimate(mode), rosen_hess(X)
    assert (out.mode, out.objf, out.iwarn) == (mode, rosen(X), 0) and np.allclose(out.objgrd, rosen_der(X))
    assert list(out.info) == [0, 0, 2 * (mode == 1)] and out.ifail == 2 * (mode == 1)  # g3 is linear in x3
    if mode == 0:
        assert np.allclose(out.h[:3, 0], exact.diagonal(), rtol=1e-3) and (out.h[:, 1:] == 9).all()
        assert np.allclose(
            out.hforw, 2 * np.sqrt(2**-47.7 * (1 + rosen(X)) / abs(exact.diagonal())), rtol=0.05
        )
    else:
        assert np.allclose(out.h[:3], exact, atol=1e-3 if mode == 1 else 0.1) and (out.h[3] == 9).all()


@pytest.mark.parametrize(
    ("f", "info"),
    [
        (lambda x: 3.0, 1),
        (lambda x: 3.0 * x[0], 2),
        (lambda x: math.sin(x[0]), 2),
        (lambda x: math.exp(1e6 * x[0]), 3),
        (lambda x: math.nan, 3),
        (lambda x: x[0] ** 2, 4),
    ],
)
def test_diagnoses(f, info):
    out = estimate(0, f, np.zeros(1))
    assert (out.info[0], out.ifail) == (info, 2) and len(out.points) <= 8 and out.hforw[0] > 0


def test_the_precision_and_the_first_interval():
    assert [estimate(0, epsrf=each).iwarn for each in (-1, 1e-20, 1e-8, 2)] == [0, 1, 0, 2]
    assert np.allclose(estimate(0, epsrf=1e-6).hforw / estimate(0, epsrf=1e-10).hforw, 100, rtol=0.2)
    assert estimate(0, first=1e-3).points[1][0] == X[0] + 1e-3


def test_bad_input_and_a_stop():
    assert [estimate(3).ifail, estimate(0, n=0).ifail, estimate(0, ldh=2).ifail] == [1, 1, 1]
    out = estimate(2, stop_at=5)
    assert (out.mode, out.ifail, len(out.points)) == (-4, -4, 5)


def test_the_message_levels_and_the_a_version(capsys):
    saved = dict(zip(("lwsav", "iwsav", "rwsav"), communication_arrays("E04XAA"), strict=True))
    counts = []
    for level in (0, 1, 2):
        assert (estimate(0, msglvl=level, routine=e04xaa, **saved).h == estimate(0).h).all()
        counts.append(len(capsys.readouterr().out.splitlines()))
    assert counts[:2] == [0, 5] and counts[2] >= 8
