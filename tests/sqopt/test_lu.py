"""The LU factors and their updates, judged by scaled residuals."""

import numpy as np
import pytest

from nag_e04.jit import select
from nag_e04.machine import EPS
from nag_e04.sqopt.lu.elimination import Thresholds
from nag_e04.sqopt.lu.factorize import OUT_OF_ROOM, allocate_scratch, factorize
from nag_e04.sqopt.lu.solves import solve, solve_column, solve_row, solve_transposed
from nag_e04.sqopt.lu.storage import allocate_factors
from nag_e04.sqopt.lu.update import replace_column
from nag_e04.sqopt.vectors import Compressed, list_nonzeros, sparse_vector
from tests.sqopt.problems import compressed

USUAL = Thresholds(10.0, 10.0, 1e-11, 0.6)


class Factored:
    """The first m columns of a dense matrix as a basis. Its solves and updates run interpreted."""

    def __init__(self, dense, limits=USUAL, capacity=20000, updates=50):
        start, index, value = compressed(dense)
        self.dense, self.m = dense, len(dense)
        self.matrix = Compressed(start.astype(np.int64), index.astype(np.int32), value)
        self.basic = np.arange(self.m)
        self.lu, self.scratch = (
            allocate_factors(self.m, capacity, updates),
            allocate_scratch(self.m, capacity),
        )
        self.outcome = select(factorize, 0)(self.matrix, self.basic, self.lu, self.scratch, limits)

    def solution(self, rhs, transposed, expected=0.0):
        v = sparse_vector(self.m)
        v.value[: self.m], v.fill.usual = rhs, expected
        list_nonzeros(v)
        solve_transposed(self.lu, v, -1) if transposed else solve(self.lu, v, False)
        assert sorted(v.indices[: v.fill.count]) == list(np.flatnonzero(v.value))
        return v.value[: self.m]

    def residual(self, rng):
        """In units of the precision, for a sparse and a dense right-hand side, with B and with B'."""
        worst = 0.0
        for transposed in (False, True):
            b = self.dense[:, self.basic].T if transposed else self.dense[:, self.basic]
            for rhs in (np.eye(self.m)[rng.integers(self.m)], rng.normal(size=self.m)):
                y = self.solution(rhs, transposed)
                worst = max(worst, abs(b @ y - rhs).max() / (abs(b).sum(axis=1).max() * abs(y).max() * EPS))
        return worst

    def replace(self, q, growth_limit=1e8):
        column, row = sparse_vector(self.m), sparse_vector(self.m)
        solve_column(self.lu, self.matrix, q, column)
        p = int(abs(column.value).argmax())
        solve_row(self.lu, p, row)
        self.basic[p] = q
        return replace_column(self.lu, p, column.value[p], row, growth_limit)


def sparse_matrix(rng, m, per_column, extra=0):
    """Nonsingular in its first m columns, and with no empty column."""
    dense = rng.normal(size=(m, m + extra)) * (rng.random((m, m + extra)) < per_column / m)
    dense[np.concatenate((rng.permutation(m), rng.integers(m, size=extra))), np.arange(m + extra)] += 2.0
    return dense


@pytest.mark.parametrize("density", [0.0, 0.3, 1.0])
@pytest.mark.parametrize(("m", "per_column"), [(1, 1), (2, 2), (7, 7), (40, 0.8), (70, 3)])
def test_factors_solve_both_ways(m, per_column, density):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        factors = Factored(sparse_matrix(rng, m, per_column), USUAL._replace(density=density))
        assert factors.outcome == 0
        assert sorted(factors.basic) == list(range(m))
        assert factors.residual(rng) < 200


@pytest.mark.parametrize("limit", [1.0, 2.0, 100.0])
def test_threshold_bounds_the_multipliers(limit):
    done = Factored(
        sparse_matrix(np.random.default_rng(1), 80, 3), Thresholds(limit, limit, 1e-11, 1.0)
    ).scratch.done
    assert min(limit, 5.0) / 2 < abs(done.lower.value[: done.tally.len_l]).max() <= limit


def test_markowitz_factorizes_an_arrow_without_fill():
    arrow = 4.0 * np.eye(60)
    arrow[0, :] = arrow[:, 0] = 1.0
    sizes = Factored(arrow, USUAL._replace(density=1.0)).lu.sizes
    assert sizes.len_l + sizes.len_u == np.count_nonzero(arrow)


def test_a_permuted_triangle_needs_no_elimination():
    rng = np.random.default_rng(2)
    triangle = np.tril(sparse_matrix(rng, 50, 4), -1) + 3.0 * np.eye(50)
    tally = Factored(triangle[rng.permutation(50)][:, rng.permutation(50)]).scratch.done.tally
    assert (tally.column_singletons, tally.len_l) == (50, 0)


@pytest.mark.parametrize("density", [0.0, 1.0])
def test_dependent_columns_are_counted_and_slacks_mend_them(density):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        dense = sparse_matrix(rng, 20, 2)
        dense[:, 3], dense[:, 8], dense[:, 15] = dense[:, 5] - dense[:, 6], 0.0, 2.0 * dense[:, 1]
        factors = Factored(dense, USUAL._replace(density=density))
        assert factors.outcome == 3
        done = factors.scratch.done
        dense[:, done.row_of < 0] = -np.eye(20)[:, done.column_of < 0]
        assert np.linalg.matrix_rank(dense) == 20


def test_too_little_room_is_reported_at_every_size():
    rng = np.random.default_rng(3)
    dense = sparse_matrix(rng, 50, 4)
    outcomes = set()
    for capacity in range(50, 3000, 37):
        factors = Factored(dense, capacity=capacity)
        outcomes.add(factors.outcome)
        assert factors.outcome == OUT_OF_ROOM or factors.residual(rng) < 200
    assert outcomes == {OUT_OF_ROOM, 0}


def test_sparse_and_dense_substitution_give_the_same_bits():
    rng = np.random.default_rng(4)
    factors = Factored(sparse_matrix(rng, 100, 1.2))
    for transposed in (False, True):
        for rhs in np.eye(100)[:10]:
            tracked, scanned = (factors.solution(rhs, transposed, expected) for expected in (0.0, 1e3))
            assert tracked.tobytes() == scanned.tobytes()


def test_updates_stay_accurate_until_the_last_slot():
    rng = np.random.default_rng(5)
    factors = Factored(sparse_matrix(rng, 40, 2, extra=30), updates=30)
    for q in range(40, 69):
        assert factors.replace(q)
        assert factors.residual(rng) < 2000
    assert not factors.replace(69)


def test_an_update_with_too_much_growth_is_refused():
    dense = np.array([[1.0, 1.0, 1.0], [0.0, 1e-3, 1.0]])
    assert Factored(dense).replace(2, growth_limit=1e4)
    dense[0, 2] = -1.0  # now the first column leaves, and its row is cancelled with a multiplier of 1000
    assert Factored(dense).replace(2, growth_limit=1e4)
    assert not Factored(dense).replace(2, growth_limit=10.0)
