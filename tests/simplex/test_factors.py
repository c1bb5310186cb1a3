"""Solves with updated factors, by both ways of substitution, against dense linear algebra."""

import numpy as np
import pytest

from nag_e04.guarded.simplex.factors import replace_column
from nag_e04.guarded.simplex.solves import solve_column, solve_row
from nag_e04.guarded.simplex.state import NONBASIC, Control
from nag_e04.guarded.simplex.tableau import Tableau

from .programs import program_of


def tableau_of(a):
    size = sum(a.shape)
    return Tableau(program_of(a, np.zeros(a.shape[1]), np.zeros(size), np.ones(size)), Control())


@pytest.mark.filterwarnings("ignore:overflow")  # the sets of bits wrap around on purpose
@pytest.mark.parametrize("density", [0.04, 0.7])
@pytest.mark.parametrize("expected_nonzeros", [0.0, 1e9])
def test_solves_follow_the_updates(density, expected_nonzeros):
    m, rng = 70, np.random.default_rng(1)
    a = rng.normal(size=(m, 2 * m)) * (rng.random((m, 2 * m)) < density) + np.tile(np.eye(m), 2)
    t, whole = tableau_of(a), np.c_[a, -np.eye(m)]
    t.choose(np.arange(m))
    lu, column, rho, variables = t.lu, t.vectors.column, t.vectors.rho, t.basics.variable
    for q in range(m, m + 12):
        for fill in (column.fill, rho.fill):
            fill.usual = fill.halfway = expected_nonzeros
        live = np.flatnonzero(variables[: lu.sizes.slots] != NONBASIC)
        basis = whole[:, variables[live]]
        solve_column(lu, t.matrix, q, column)
        np.testing.assert_allclose(basis @ column.value[live], a[:, q], atol=1e-9)
        assert set(column.indices[: column.fill.count]) == set(np.flatnonzero(column.value))
        p = int(abs(column.value).argmax())
        solve_row(lu, p, rho)
        np.testing.assert_allclose(rho.value[lu.slot_of_row] @ basis, live == p, atol=1e-9)
        assert set(rho.indices[: rho.fill.count]) == set(np.flatnonzero(rho.value))
        variables[p], variables[lu.sizes.slots] = NONBASIC, q
        assert replace_column(lu, p, column.value[p])


def test_slacks_replace_dependent_and_missing_columns():
    a = np.array([[1.0, 2, 0], [1, 2, 1], [0, 0, 1], [3, 6, 0]])
    t = tableau_of(a)
    t.choose(np.arange(3))
    basic = t.basics.variable[:4]
    assert np.count_nonzero(basic < 3) == 2
    assert np.linalg.matrix_rank(np.c_[a, -np.eye(4)][:, basic]) == 4
