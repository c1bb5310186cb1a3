import numpy as np
import pytest

from tools.dense_call import DenseProblem


@pytest.fixture
def nearest():
    """The point nearest (2, 2, -1) with x >= 0 and x1 + x2 <= 2: (1, 1, 0), at distance sqrt(3)."""
    bounds = np.array([0.0, 0, 0, -1e20]), np.array([1e20, 1e20, 1e20, 2])
    return DenseProblem(
        "LS1", np.array([[1.0, 1, 0]]), *bounds, np.full(3, 3.0), np.eye(3), np.array([2.0, 2, -1])
    )


@pytest.fixture
def arguments(nearest):
    """That problem as the keyword arguments of E04NCF."""
    p = nearest
    sizes = {"m": 3, "n": 3, "nclin": 1, "ldc": 1, "lda": 3, "liwork": 3, "lwork": 51, "ifail": -1}
    given = {"c": p.c, "bl": p.bl, "bu": p.bu, "cvec": None, "x": p.x, "a": p.a, "b": p.b}
    integers = {"istate": np.zeros(4, int), "kx": np.zeros(3, int), "iwork": np.zeros(3, int)}
    return sizes | given | integers | {"clamda": np.zeros(4), "work": np.zeros(51)}
