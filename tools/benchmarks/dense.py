"""Dense problems: E04NCF, `solve_qp`, `solve_ls` and `QPSequence` beside quadprog, DAQP and SciPy's BVLS."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import daqp
import numpy as np
import quadprog
from scipy.optimize import lsq_linear

import nag_e04
from nag_e04.examples.table import communication_arrays
from tools.dense_call import documented_lwork
from tools.timing import Case, Comparison, seconds

Job = Callable[[], Any]
"""Solves one problem, whose data are already in the form that the solver wants, and returns x."""

_SEQUENCE = 20


class Program(NamedTuple):
    """Minimise x'Px/2 + q'x subject to G x <= h and lb <= x <= ub."""

    P: Any
    q: Any
    G: Any
    h: Any
    lb: Any
    ub: Any


def random_program(n: int, rows: int, seed: int = 0) -> Program:
    """Strictly convex and feasible, with 0.6 n to 0.9 n constraints active at its minimum."""
    rng = np.random.default_rng([n, rows, seed])
    factor, g = rng.normal(size=(n, n)), rng.normal(size=(rows, n))
    h = g @ rng.uniform(-0.5, 0.5, n) + rng.uniform(0.0, 1.0, rows)
    return Program(factor.T @ factor / n + 0.1 * np.eye(n), rng.normal(size=n), g, h, -np.ones(n), np.ones(n))


def solve_qp_job(p: Program) -> Job:
    """The program through `solve_qp`."""
    return lambda: nag_e04.solve_qp(p.P, p.q, p.G, p.h, lb=p.lb, ub=p.ub).x


def _e04nca(kind: str, a: Any, b: Any, cvec: Any, c: Any, bl: Any, bu: Any) -> Job:
    (m, n), nclin, saved = a.shape, len(c), communication_arrays("E04NCA")
    for option in (f"Problem Type = {kind}", "Iteration Limit = 100000", "Feasibility Phase = 100000"):
        nag_e04.e04nea(option, *saved)
    work, clamda, c = np.empty(documented_lwork(kind, n, nclin)), np.empty(n + nclin), np.asfortranarray(c)
    istate, kx, iwork = (np.zeros(size, int) for size in (n + nclin, n, n))

    def job() -> Any:
        x, head = np.zeros(n), (m, n, nclin, max(1, nclin), m, c, bl, bu, cvec, istate, kx)
        nag_e04.e04nca(*head, x, a.copy("F"), b.copy(), clamda, iwork, n, work, len(work), *saved, 0)
        return x

    return job


def e04nca_job(p: Program) -> Job:
    """The program through E04NCA, from x = 0."""
    return _e04nca("QP2", p.P, np.empty(0), p.q, p.G, np.r_[p.lb, np.full(len(p.h), -1e20)], np.r_[p.ub, p.h])


def _quadprog(p: Program) -> Job:
    identity = np.eye(len(p.q))
    normals, limits, minus_q = np.vstack([-p.G, identity, -identity]).T, np.r_[-p.h, p.lb, -p.ub], -p.q
    return lambda: quadprog.solve_qp(p.P, minus_q, normals, limits)[0]


def _daqp_bounds(p: Program) -> tuple[Any, Any]:
    return np.r_[p.ub, p.h], np.r_[p.lb, np.full(len(p.h), -1e30)]


def _daqp(p: Program) -> Job:
    upper, lower = _daqp_bounds(p)
    return lambda: daqp.solve(p.P, p.q, p.G, upper, lower, primal_tol=1e-8)[0]


def _timed(name: str, jobs: dict[str, Job]) -> dict[str, float]:
    answers = {solver: job() for solver, job in jobs.items()}
    for solver, x in answers.items():
        if not np.allclose(x, next(iter(answers.values())), rtol=0.0, atol=1e-6):
            raise AssertionError(f"{solver} disagrees on {name}")
    return {solver: seconds(job) for solver, job in jobs.items()}


def _compare(
    times: dict[str, dict[str, float]], ours: str, peer: str, work: str, target: float | None
) -> Comparison:
    return Comparison(
        f"{ours}, {work}", peer, target, [Case(name, t[ours], t[peer]) for name, t in times.items()]
    )


def _programs(sizes: tuple[int, ...]) -> dict[str, dict[str, float]]:
    makers = {"solve_qp": solve_qp_job, "E04NCF": e04nca_job, "quadprog": _quadprog, "DAQP": _daqp}
    programs = {f"n = {n}, {rows} rows": random_program(n, rows) for n in sizes for rows in (n // 2, 2 * n)}
    return {name: _timed(name, {s: make(p) for s, make in makers.items()}) for name, p in programs.items()}


def fit_jobs(n: int) -> dict[str, Job]:
    """A 2n by n fit with about half of its bounds active, by solver."""
    rng = np.random.default_rng(n)
    a, lb, ub = rng.normal(size=(2 * n, n)), -np.ones(n), np.ones(n)
    b = a @ (1.5 * rng.normal(size=n)) + rng.normal(size=2 * n)
    return {
        "solve_ls": lambda: nag_e04.solve_ls(a, b, lb=lb, ub=ub).x,
        "E04NCF": _e04nca("LS1", a, b, None, np.empty((0, n)), lb, ub),
        "BVLS": lambda: lsq_linear(a, b, (lb, ub), method="bvls").x,
    }


def _walk(start: Any, seed: int) -> Any:
    """A walk away from a vector and back, each step changing it by about 1%."""
    steps = 0.01 * np.random.default_rng(seed).normal(size=(_SEQUENCE // 2, len(start)))
    return start + np.cumsum(np.r_[steps, -steps[::-1]], axis=0)


def _daqp_model(p: Program) -> Any:
    model = daqp.Model()
    model.setup(p.P, p.q, p.G, *_daqp_bounds(p))
    model.settings = {"primal_tol": 1e-8}
    return model


def _moving_limits(p: Program) -> dict[str, Job]:
    """Both q and h walk, as in model-predictive control."""
    changes = [
        (q, h, *_daqp_bounds(p._replace(h=h))) for q, h in zip(_walk(p.q, 1), _walk(p.h, 2), strict=True)
    ]
    sequence, model = nag_e04.QPSequence(p.P, p.q, p.G, p.h, lb=p.lb, ub=p.ub), _daqp_model(p)

    def kept() -> Any:
        for q, h, _, _ in changes:
            result = sequence.solve(q=q, h=h)
        return result.x

    def updated() -> Any:
        for q, _, upper, lower in changes:
            model.update(f=q, bupper=upper, blower=lower)
            x = model.solve()[0]
        return x

    return {"QPSequence": kept, "DAQP, Model.update": updated}


def _sequence(p: Program) -> dict[str, Job]:
    """Only q walks."""
    costs, (upper, lower) = _walk(p.q, 1), _daqp_bounds(p)
    last = [nag_e04.solve_qp(p.P, p.q, p.G, p.h, lb=p.lb, ub=p.ub)]
    model = _daqp_model(p)
    duals = [model.solve()[3]["lam"].copy()]

    def ours() -> Any:
        for q in costs:
            last[0] = nag_e04.solve_qp(p.P, q, p.G, p.h, lb=p.lb, ub=p.ub, warm_start=last[0])
        return last[0].x

    sequence = nag_e04.QPSequence(p.P, p.q, p.G, p.h, lb=p.lb, ub=p.ub)

    def kept() -> Any:
        for q in costs:
            result = sequence.solve(q=q)
        return result.x

    def updated() -> Any:
        for q in costs:
            model.update(f=q)
            x = model.solve()[0]
        return x

    def restarted() -> Any:
        for q in costs:
            x, _, _, info = daqp.solve(p.P, q, p.G, upper, lower, dual_start=duals[0], primal_tol=1e-8)
            duals[0] = info["lam"]
        return x

    return {
        "QPSequence": kept,
        "solve_qp": ours,
        "DAQP, dual_start": restarted,
        "DAQP, Model.update": updated,
    }


def run(quick: bool) -> Iterator[Comparison]:
    """Sizes 30 to 300 count towards the targets; 10 and 500 show the ends of the range."""
    sizes = (30, 100) if quick else (30, 50, 100, 200, 300)
    span = f"n = {sizes[0]} to {sizes[-1]}"
    times = _programs(sizes)
    yield _compare(times, "solve_qp", "quadprog", span, 1.0)
    yield _compare(times, "solve_qp", "DAQP", span, None)
    yield _compare(times, "E04NCF", "quadprog", span, 2.0)
    yield _compare(times, "E04NCF", "DAQP", span, None)
    for n in (10,) if quick else (10, 500):
        times = _programs((n,))
        for ours in ("solve_qp", "E04NCF"):
            for peer in ("quadprog", "DAQP"):
                yield _compare(times, ours, peer, f"n = {n}", None)
    programs = {f"n = {n}, {rows} rows": random_program(n, rows) for n in sizes for rows in (n // 2, 2 * n)}
    walks = {name: _sequence(program) for name, program in programs.items()}
    times = {name: _timed(name, jobs) for name, jobs in walks.items()}
    for peer in ("DAQP, dual_start", "DAQP, Model.update"):
        yield _compare(times, "solve_qp", peer, f"{_SEQUENCE} warm starts", None)
    yield _compare(times, "QPSequence", "DAQP, Model.update", f"{_SEQUENCE} changes of q", 1.0)
    walks = {name: _moving_limits(program) for name, program in programs.items()}
    times = {name: _timed(name, jobs) for name, jobs in walks.items()}
    yield _compare(times, "QPSequence", "DAQP, Model.update", f"{_SEQUENCE} changes of q and h", 1.0)
    times = {f"n = {n}": _timed(f"n = {n}", fit_jobs(n)) for n in (sizes if quick else (10, *sizes, 500))}
    yield _compare(times, "solve_ls", "BVLS", "bounds, 2n by n", 0.5)
    yield _compare(times, "E04NCF", "BVLS", "bounds, 2n by n", None)
