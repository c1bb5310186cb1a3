"""Solves and products with an upper-triangular or trapezoidal R, which has `rank` rows."""

from nag_e04.jit import Matrix, Vector, kernel
from nag_e04.linalg.vectors import add_multiple, dot, fill


@kernel
def solve_upper(r: Matrix, x: Vector) -> None:
    """x <- R^-1 x, with the leading block of R that is as large as x."""
    for j in range(len(x) - 1, -1, -1):
        if x[j] != 0.0:
            x[j] /= r[j, j]
            add_multiple(x[:j], -x[j], r[:, j])


@kernel
def solve_upper_transposed(r: Matrix, x: Vector) -> None:
    """x <- R^-T x, with the leading block of R that is as large as x."""
    first = 0
    while first < len(x) and x[first] == 0.0:
        first += 1
    for j in range(first, len(x)):
        x[j] = (x[j] - dot(x[first:j], r[first:, j])) / r[j, j]


@kernel
def multiply_upper(r: Matrix, x: Vector, product: Vector) -> None:
    """product = R x, with as many rows of R as the product has and as many columns as x has."""
    fill(product, 0.0)
    for j in range(len(x)):
        if x[j] != 0.0:
            add_multiple(product[: j + 1], x[j], r[:, j])


@kernel
def multiply_upper_transposed(r: Matrix, x: Vector, product: Vector) -> None:
    """product = R'x, with as many rows of R as x has and as many columns as the product has."""
    for j in range(len(product)):
        product[j] = dot(x[: j + 1], r[:, j])
