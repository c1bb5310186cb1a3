"""QPSequence gives the answers of solve_qp, whatever is changed and whatever came before."""

import copy
import pickle

import numpy as np
import pytest

from nag_e04 import QPSequence, solve_qp
from tests.python_style.test_dense import assert_optimal, program


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    monkeypatch.setenv("NAG_E04_JIT", "always")


def test_every_kind_of_change_small_or_large():
    data, rng = program(1), np.random.default_rng(0)
    sequence, statuses, earlier = QPSequence(**data), set(), []
    for step in range(400):
        other, share = (
            program(100 + step) | {"lb": -rng.random(12), "ub": 1 + rng.random(12)},
            rng.choice([0.01, 0.3]),
        )
        if step % 50 == 7:
            other["P"], share = np.outer(other["q"], other["q"]), 1.0
        names = ["P"] if share == 1.0 else rng.choice(list(data), rng.integers(3), replace=False)
        changes = {name: (1 - share) * data[name] + share * other[name] for name in names}
        data |= changes
        result, expected = sequence.solve(**changes), solve_qp(**data)
        assert (result.status, result.keys()) == (expected.status, expected.keys())
        statuses.add(str(result.status))
        earlier.append((result, copy.deepcopy(result)))
        if result.success:
            assert_optimal(data, result)
            assert result.fun == pytest.approx(expected.fun)
    assert statuses >= {"optimal", "infeasible"}
    assert all(np.array_equal(kept[key], copied[key]) for kept, copied in earlier for key in ("x", "states"))


def test_an_unchanged_problem_needs_no_iterations_and_the_data_are_copies():
    data = program(2)
    sequence = QPSequence(**data)
    first = sequence.solve(q=data["q"])
    for name in ("P", "q", "G", "h", "A", "b", "lb"):
        data[name][...] = np.nan
    again = sequence.solve()
    assert (first.nit > 0, again.nit, list(again.x)) == (True, 0, pytest.approx(list(first.x)))
    assert pickle.loads(pickle.dumps(sequence)).solve().fun == pytest.approx(first.fun)


def test_limits_stop_a_solve_that_the_next_takes_up():
    data = program(3)
    sequence = QPSequence(**data)
    assert sequence.solve(time_limit=0).status == "time_limit"
    assert sequence.solve(maxiter=2).status == "iteration_limit"
    assert_optimal(data, sequence.solve())


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("q", np.ones(3), r"q has shape \(3,\)"),
        ("q", np.full(12, np.nan), r"q\[0\] is nan"),
        ("h", np.full(20, np.nan), r"h\[0\] is nan"),
        ("G", np.ones((3, 12)), "G has 3 rows, but was set up with 20"),
        ("G", np.full((20, 12), np.inf), r"G\[0, 0\] is inf"),
        ("P", np.triu(np.ones((12, 12))), "P must be symmetric"),
    ],
)
def test_a_bad_change_is_named_and_can_be_mended(name, value, message):
    data = program(4)
    sequence = QPSequence(**data)
    sequence.solve()
    with pytest.raises(ValueError, match=message):
        sequence.solve(**{name: value})
    assert_optimal(data, sequence.solve(**{name: data[name]}))
