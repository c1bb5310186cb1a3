"""The classical method rounds as an independent model of NAG's order of operations does."""

import runpy
from types import SimpleNamespace

import numpy as np
import pytest

from tools.dense_call import DenseProblem, call


@pytest.mark.parametrize("kind", ["QP2", "LS1"])
def test_every_bit_of_x_agrees_with_the_model(shared, kind):
    model = runpy.run_path(str(shared / "models/lssol_arithmetic.py"))["Model"]
    for seed, n in enumerate([3, 5, 9, 12, 18, 21]):
        rng, rows = np.random.default_rng(seed), 1 + n // 3
        a, c = rng.normal(size=(n + 3, n)), rng.normal(size=(rows, n))
        lower, upper = -rng.uniform(0.3, 1, n + rows), rng.uniform(0.3, 1, n + rows)
        b, cvec = (3 * rng.normal(size=n + 3), None) if kind == "LS1" else (None, 5 * rng.normal(size=n))
        problem = DenseProblem(kind, c, lower, upper, np.zeros(n), a if cvec is None else a.T @ a, b, cvec)
        data = {
            "a": problem.a,
            "b": b,
            "linear": cvec,
            "c": c,
            "x": problem.x,
            "lower": lower,
            "upper": upper,
        }
        lists = {name: None if value is None else value.tolist() for name, value in data.items()}
        expected = model(SimpleNamespace(**lists, rank_tolerance=1e-10), norm="plain")
        log, _ = expected.solve()
        answer = call(problem, ["Strategy = Classical"])
        assert (answer.iter, list(answer.x)) == (len(log) - 1, expected.x[:n])
