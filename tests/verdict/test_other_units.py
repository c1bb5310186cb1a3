"""The first problems of tools/units_sweep.py."""

from collections import Counter

import pytest

from nag_e04 import SparseProblem, solve, solve_lp
from tools.units_sweep import FALSE, FUNCTIONS, RIGHT, sweep


@pytest.mark.parametrize("function", FUNCTIONS)
def test_no_verdict_is_false_and_nearly_all_answers_are_right(function):
    grades = sweep(function, range(200))
    counts, wrong = (
        Counter(grades.values()),
        {seed: grade for seed, grade in grades.items() if grade != RIGHT},
    )
    assert counts[FALSE] == 0 and counts[RIGHT] >= 198, wrong


def test_the_classical_methods_refuse_sizes_that_they_would_ignore():
    keywords = {"x_scale": [2.0], "options": {"Strategy": "Classical"}}
    with pytest.raises(ValueError, match="x_scale has no meaning"):
        solve_lp([1], lb=0, **keywords)
    with pytest.raises(ValueError, match="x_scale has no meaning"):
        solve(SparseProblem([1], lb=0), **keywords)
