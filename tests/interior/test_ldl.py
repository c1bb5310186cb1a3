import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

from nag_e04.guarded.ldl.numeric import factorize, solve
from nag_e04.guarded.ldl.ordering import Symmetric
from nag_e04.guarded.ldl.structure import allocate
from nag_e04.guarded.ldl.tree import WIDEST, make_plan


def off_diagonal(dense):
    matrix = sparse.csc_array(dense - np.diag(dense.diagonal()))
    return Symmetric(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data)


def factors_of(dense):
    matrix = off_diagonal(dense)
    plan = make_plan(matrix)
    assert sorted(plan.tree.order) == list(range(len(dense)))
    return allocate(matrix, plan)


def quasidefinite(random, n, m, density, full_rows=0):
    a = random.normal(size=(m, n)) * (random.random((m, n)) < density)
    a[:full_rows] = random.normal(size=(full_rows, n))
    root = random.normal(size=(n // 3, n)) * (random.random((n // 3, n)) < density)
    least = np.r_[random.uniform(0.1, 1, n), -random.uniform(0.1, 1, m)]
    return np.block([[root.T @ root, a.T], [a, np.zeros((m, m))]]) + np.diag(least), least


@pytest.mark.parametrize(
    ("n", "m", "density", "full_rows"),
    [
        (1, 0, 1, 0),
        (6, 4, 0, 0),
        (40, 25, 0.05, 0),
        (50, 40, 0.1, 0),
        (150, 12, 0.005, 9),
        (WIDEST + 9, 3, 1, 0),
    ],
)
def test_a_system_is_solved_with_and_without_some_unknowns(n, m, density, full_rows):
    random = np.random.default_rng(n)
    dense, least = quasidefinite(random, n, m, density, full_rows)
    factors, right, solution = factors_of(dense), random.normal(size=n + m), np.empty(n + m)
    for kept in (np.ones(n + m, bool), random.random(n + m) < 0.6):
        assert factorize(factors, *(np.where(kept, v, np.inf) for v in (dense.diagonal(), least))) == 0
        solve(factors, right, solution)
        assert solution[kept] == pytest.approx(np.linalg.solve(dense[kept][:, kept], right[kept]), abs=1e-9)
        assert not solution[~kept].any()


def test_a_pivot_of_the_wrong_sign_is_counted():
    dense = np.array([[1.0, 2.0], [2.0, 1.0]])
    assert factorize(factors_of(dense), np.ones(2), np.full(2, 1e-8)) == 1


def test_the_fill_on_a_grid_is_that_of_another_minimum_degree_code():
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(24, 24))
    grid = sparse.csc_array(sparse.kronsum(line, line))
    plan = make_plan(off_diagonal(grid.toarray()))
    order, entries = plan.tree.order, plan.entries
    ours = np.count_nonzero(np.tril(np.linalg.cholesky(grid.toarray()[order][:, order]), -1))
    theirs = splu(grid, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}).L.nnz - grid.shape[0]
    assert ours == entries < 1.1 * theirs


def test_crowded_rows_cause_no_fill_in_the_variables_that_they_share():
    """Each of 60 sources supplies each of 60 sinks."""
    rows = np.vstack([np.kron(np.eye(60), np.ones(60)), np.kron(np.ones(60), np.eye(60))])
    matrix = sparse.csc_array(sparse.block_array([[None, sparse.coo_array(rows.T)], [rows, None]]))
    plan = make_plan(Symmetric(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data))
    assert plan.thin == 3600 and plan.entries <= 2 * 3600 + 120 * 119 / 2
