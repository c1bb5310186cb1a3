"""The updates of R, against the products that they stand for."""

import numpy as np
import pytest

from nag_e04.sqopt.quadratic.reduced_hessian import (
    back_substitute,
    delete_column,
    exchange_column,
    solve_with_transpose,
)

SIZE = 6


def factor(seed, singular=False):
    """R, and its transposed storage with rubbish wherever the kernels have no business."""
    r = np.triu(np.random.default_rng(seed).normal(size=(SIZE, SIZE))) + 3.0 * np.eye(SIZE)
    r[-1, -1] *= not singular
    rt = np.full((SIZE + 2, SIZE + 2), np.nan, order="F")
    rt[np.tril_indices(SIZE)] = r.T[np.tril_indices(SIZE)]
    return r, rt


def product(rt, size):
    r = np.triu(np.nan_to_num(rt[:size, :size].T))
    return r.T @ r


def test_two_substitutions_solve_the_newton_equations():
    r, rt = factor(0)
    v = np.arange(1.0, SIZE + 1)
    solve_with_transpose(rt, SIZE, v)
    back_substitute(rt, SIZE, SIZE, v)
    np.testing.assert_allclose(r.T @ r @ v, np.arange(1.0, SIZE + 1))


@pytest.mark.parametrize("singular", [False, True])
@pytest.mark.parametrize("q", range(SIZE))
def test_deleting_a_column(q, singular):
    r, rt = factor(q, singular)
    delete_column(rt, SIZE, q)
    kept = np.delete(r, q, axis=1)
    np.testing.assert_allclose(product(rt, SIZE - 1), kept.T @ kept, atol=1e-12)


@pytest.mark.parametrize("singular", [False, True])
@pytest.mark.parametrize("q", range(SIZE))
def test_exchanging_a_column(q, singular):
    r, rt = factor(q, singular)
    w = np.array([1.0, -2.0, 0.5, 3.0, -1.0, 0.7])
    exchange_column(rt, SIZE, q, w)
    new_from_old = np.eye(SIZE)
    new_from_old[q] = -w
    moved = r @ np.linalg.inv(new_from_old)
    np.testing.assert_allclose(product(rt, SIZE), moved.T @ moved, atol=1e-10)
