"""At any scale, data that differ by a rounding error compare as the same, and by 1% as different."""

import contextlib
import io
import re

import numpy as np
import pytest

import nag_e04
from nag_e04 import Verdict, compare
from tests.sparse_routines.calls import nkf, nqf, problem

BIG = 1e25
SCALES = (1e-9, 1e-6, 1e-3, 1.0, 1e3, 1e6, 1e9)
N, M = 4, 3


def data(seed, change, x=1.0, f=1.0, rows=1.0):
    """A fit whose first variable and first row are free. Each number is changed by the share `change`."""
    rng, signs = np.random.default_rng(seed), np.random.default_rng(seed + 1)

    def changed(values):
        return values * (1 + change * signs.choice([-1, 1], np.shape(values)))

    a, b, c = rng.normal(size=(N + 3, N)), 3 * rng.normal(size=N + 3), rng.normal(size=(M, N))
    lower, upper = -rng.uniform(0.1, 1, N + M), rng.uniform(0.1, 1, N + M)
    lower[rng.random(N + M) < 0.3] = 0.0
    units = np.repeat([x, rows], [N, M])
    lower, upper = changed(lower * units), changed(upper * units)
    lower[[0, N]], upper[[0, N]] = -BIG, BIG
    a, b, c = changed(a * f**0.5 / x), changed(b * f**0.5), changed(c * rows / x)
    return a, b, c, lower, upper, x * rng.normal(size=N)


def dense(kind, a, b, c, lower, upper, x):
    for option in ("Nolist", "Defaults", f"Problem Type {kind}", "Strategy Classical"):
        nag_e04.e04nef(option)
    matrix, cost = (a, None) if kind == "LS1" else (a.T @ a, -a.T @ b)
    nag_e04.e04ncf(
        len(matrix), N, M, M, len(matrix), c, lower, upper, cost, np.zeros(N + M, int), np.zeros(N, int), x,
        matrix, b, np.zeros(N + M), np.zeros(N, int), N, np.zeros(200), 200, 1,
    )  # fmt: skip


def sqp(a, b, c, lower, upper, x):
    bend = 0.1 * abs(c[-1]) / abs(x).max()

    def objfun(mode, n, x, g, *_):
        g[:] = a.T @ (a @ x - b)
        return mode, 0.5 * np.square(a @ x - b).sum()

    def confun(mode, ncnln, n, ldcj, needc, x, values, jacobian, *_):
        values[:], jacobian[:] = c[-1] @ x + bend @ x**2, c[-1] + 2 * bend * x

    for option in ("Nolist", "Defaults", "Strategy Classical"):
        nag_e04.e04uef(option)
    nag_e04.e04ucf(
        N, M - 1, 1, M - 1, 1, N, c[:-1], lower, upper, confun, objfun, np.zeros(N + M, int), np.zeros(1),
        np.zeros((1, N)), np.zeros(N + M), np.zeros(N), np.zeros((N, N)), x, np.zeros(99, int), 99,
        np.zeros(999), 999, None, None, 1,
    )  # fmt: skip


def sparse(call, option, a, b, c, lower, upper, x):
    call(problem(c, lower, upper, -a.T @ b, a.T @ a), option, "Strategy Classical")


SOLVERS = {
    "least squares": lambda *given: dense("LS1", *given),
    "QP": lambda *given: dense("QP2", *given),
    "SQP": sqp,
    "E04NKF": lambda *given: sparse(nkf, "Print Level 10", *given),
    "E04NQF": lambda *given: sparse(nqf, "Print File 6", *given),
}
UNITS = {
    "objective": lambda s: {"f": s},
    "variables": lambda s: {"x": s, "rows": s, "f": s * s},
    "rows": lambda s: {"rows": s},
}


def listing(solver, seed, change, units):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        SOLVERS[solver](*data(seed, change, **units))
    return out.getvalue()


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_rounding_error_is_noise_and_one_percent_is_not(solver, units):
    """A rounding error can also send a solver along another path, most easily an SQP method. That is rare."""
    paths_kept = 0
    for seed, scale in enumerate(SCALES):
        golden, rounded, changed = (
            listing(solver, seed, share, UNITS[units](scale)) for share in (0, 2.0**-52, 0.01)
        )
        assert "None" in golden
        assert compare(golden, changed).verdict is Verdict.DIFFERENT
        result = compare(golden, rounded)
        first = next((each for each in result.differences if not each.cause.is_harmless), None)
        assert first is None or (solver == "SQP" and first.column in ("", "Cond Hz")), result.report()
        paths_kept += first is None
    assert paths_kept >= 4


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("solver", ["least squares", "SQP", "E04NKF"])
def test_no_single_variable_can_change_in_its_fourth_digit(solver, scale):
    golden = listing(solver, 0, 0, UNITS["variables"](scale))
    values = list(re.finditer(r"(?m)^ [Vx] +\d .* (?:FR|S?BS) +-?0?\.?\d\.?\d\.?\d\.?(\d)", golden))
    assert values
    for value in values:
        assert not compare(
            golden, golden[: value.start(1)] + str((int(value[1]) + 5) % 10) + golden[value.end() :]
        )
