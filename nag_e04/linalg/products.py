"""Products of a matrix and a vector."""

from nag_e04.jit import Matrix, Vector, kernel
from nag_e04.linalg.vectors import add_multiple, dot


@kernel
def add_combination(y: Vector, sign: float, a: Matrix, weights: Vector) -> None:
    """y += sign * A weights, with as many rows as y has and as many columns as there are weights.

    Columns with a nonzero weight are added in order, four in one pass over y.
    """
    j0 = j1 = j2 = waiting = 0
    for j in range(len(weights)):
        if weights[j] != 0.0:
            if waiting < 3:
                j0, j1, j2, waiting = j1, j2, j, waiting + 1
                continue
            w0, w1, w2, w3 = sign * weights[j0], sign * weights[j1], sign * weights[j2], sign * weights[j]
            a0, a1, a2, a3 = a[:, j0], a[:, j1], a[:, j2], a[:, j]
            for i in range(len(y)):
                y[i] = y[i] + w0 * a0[i] + w1 * a1[i] + w2 * a2[i] + w3 * a3[i]
            waiting = 0
    for left in range(waiting, 0, -1):
        j = j0 if left == 3 else j1 if left == 2 else j2
        add_multiple(y, sign * weights[j], a[:, j])


@kernel
def multiply_transposed(a: Matrix, x: Vector, product: Vector) -> None:
    """product = A'x, with as many rows as x has and as many columns as the product has."""
    for j in range(len(product)):
        product[j] = dot(x, a[:, j])
