"""Calling the SQP routines in a line, with the workspace that the manual asks for and a log of callbacks."""

import io
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np

import nag_e04
import units

INF = 1e25
GUARD = 12345.0


@dataclass
class Problem:
    """`f` and `c` return a value and a derivative."""

    f: object
    x0: list
    bl: list | None = None
    bu: list | None = None
    a: list = field(default_factory=list)
    c: object = None
    fit: bool = False

    def __post_init__(self):
        self.n, self.nclin = len(self.x0), len(self.a)
        self.ncnln = len(self.c(np.array(self.x0, float))[0]) if self.c else 0
        self.m = len(self.f(np.array(self.x0, float))[0]) if self.fit else 0
        self.count = self.n + self.nclin + self.ncnln
        self.bl = np.array([-INF] * self.count if self.bl is None else self.bl, float)
        self.bu = np.array([INF] * self.count if self.bu is None else self.bu, float)
        self.a = np.array(self.a, float).reshape(self.nclin, self.n)

    @property
    def workspace(self):
        n, nclin, ncnln = self.n, self.nclin, self.ncnln
        lwork = 20 * n + self.m * (n + 3)
        if ncnln:
            lwork += 2 * n * n + n * nclin + 2 * n * ncnln + 11 * nclin + 21 * ncnln
        elif nclin:
            lwork += 2 * n * n + 11 * nclin
        return 3 * n + nclin + 2 * ncnln, lwork

    def objective(self, x):
        value, derivative = self.f(x)
        if self.fit:
            return 0.5 * np.dot(value, value), np.transpose(derivative) @ value
        return value, np.array(derivative)

    def constraints(self, x):
        c, jacobian = self.c(x) if self.c else ([], np.empty((0, self.n)))
        return np.concatenate((x, self.a @ x, c)), np.vstack((np.eye(self.n), self.a, jacobian))


def _callbacks(problem, log, given, spoil):
    def store(name, function, mode, x, values, jacobian, nstate, needed=None):
        log.append(SimpleNamespace(name=name, mode=mode, x=x.copy(), nstate=nstate, needed=needed))
        with np.errstate(all="ignore"):
            value, derivative = (np.array(each, float) for each in function(x))
        if mode != 1:
            values[:] = value
        if mode != 0:
            np.copyto(jacobian, derivative, where=given.get(name, True))
        return spoil(log, values, jacobian) if spoil else None

    def confun(mode, ncnln, n, ldcj, needc, x, c, cjac, nstate, iuser, user):
        return store("c", problem.c, mode, x, c, cjac, nstate, needc.copy())

    def subfunctions(mode, m, n, ldfj, x, f, fjac, nstate, iuser, user):
        return store("f", problem.f, mode, x, f, fjac, nstate)

    def objfun(mode, n, x, objgrd, nstate, iuser, user):
        value = np.zeros(1)
        return store("f", problem.f, mode, x, value, objgrd, nstate), value[0]

    return {
        "confun": confun if problem.c else nag_e04.e04udm,
        "objfun": subfunctions if problem.fit else objfun,
    }


def arguments(problem, log=None, given=None, spoil=None):
    """Those of E04UCF or E04UPF by name. WORK and IWORK hold rubbish, and have a guard element each."""
    n, nclin, ncnln, m, (liwork, lwork) = (
        problem.n,
        problem.nclin,
        problem.ncnln,
        problem.m,
        problem.workspace,
    )
    sizes = {"n": n, "nclin": nclin, "ncnln": ncnln, "lda": max(1, nclin), "ldcj": max(1, ncnln), "ldr": n}
    own = {"m": m, "ldfj": m, "f": np.zeros(m), "fjac": np.zeros((m, n)), "user": None}
    return (
        sizes
        | {"a": problem.a, "bl": problem.bl, "bu": problem.bu, "x": np.array(problem.x0, float)}
        | _callbacks(problem, [] if log is None else log, given or {}, spoil)
        | {"istate": np.full(problem.count, 77), "clamda": np.full(problem.count, np.nan)}
        | {"c": np.zeros(ncnln), "cjac": np.zeros((ncnln, n)), "r": np.full((n, n), np.nan)}
        | {"iwork": np.full(liwork + 1, int(GUARD)), "liwork": liwork}
        | {"work": np.append(np.full(lwork, np.nan), GUARD), "lwork": lwork, "iuser": None, "ifail": -1}
        | (own if problem.fit else {"objgrd": np.zeros(n), "ruser": None})
    )


def solve(problem, *options, given=None, spoil=None, **changes):
    """The routine's arguments afterwards, its results, what it printed, and the log of callbacks.

    `given` maps "f" or "c" to a mask of the derivatives to supply. `spoil` may alter what a callback gives.
    """
    log, output = [], io.StringIO()
    named = arguments(problem, log, given, spoil) | changes
    set_option, routine = (
        (nag_e04.e04urf, nag_e04.e04upf) if problem.fit else (nag_e04.e04uef, nag_e04.e04ucf)
    )
    units.attach(6, output)
    for option in ("Nolist", "Defaults", "Print Level = 0", *options):
        set_option(option)
    result = routine(**named)
    assert named["work"][-1] == named["iwork"][-1] == GUARD
    return SimpleNamespace(**named | result._asdict(), text=output.getvalue(), log=log)


def assert_optimal(problem, run, tolerance=1e-5):
    """IFAIL = 0, and the first-order conditions hold with the multipliers and states returned."""
    assert run.ifail == 0, run.text
    (value, gradient), (rows, normals) = problem.objective(run.x), problem.constraints(run.x)
    assert np.isclose(run.objf, value, rtol=1e-9, atol=1e-12)
    assert np.all(rows >= problem.bl - tolerance) and np.all(rows <= problem.bu + tolerance)
    scale = 2.0 + abs(value) + np.abs(gradient).max()
    assert np.abs(gradient - normals.T @ run.clamda).max() <= 10 * tolerance * scale
    for state, sign, bounds in ((1, 1.0, problem.bl), (2, -1.0, problem.bu), (3, 0.0, problem.bl)):
        held = run.istate == state
        assert np.all(sign * run.clamda[held] >= -1e-9 * scale)
        assert np.allclose(rows[held], bounds[held], atol=tolerance, rtol=0)
    assert np.all(run.istate >= 0) and not run.clamda[run.istate == 0].any()


def flags(text):
    """The letters at the ends of the summary lines."""
    lines = [line.split() for line in text.splitlines() if line[:10].replace(" ", "").isdigit()]
    return [words[-1] if words[-1].isalpha() else "" for words in lines]
