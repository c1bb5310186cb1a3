"""Products and solves whose sums take one term at a time, as the classical methods' rounding requires.

Each term must wait for the one before, so four columns are summed side by side.
"""

from nag_e04.jit import Matrix, Vector, inlined, kernel

Four = tuple[float, float, float, float]


@inlined
def running_sum(total: float, x: Vector, y: Vector) -> float:
    """total + x_1 y_1 + x_2 y_2 + ..., over the length of x."""
    for i in range(len(x)):
        total += x[i] * y[i]
    return total


@inlined
def running_sums(totals: Four, x: Vector, a: Matrix, row: int, j: int) -> Four:
    """`running_sum` for each of the four columns from j on, taken from `row` down."""
    s0, s1, s2, s3 = totals
    a0, a1, a2, a3 = a[row:, j], a[row:, j + 1], a[row:, j + 2], a[row:, j + 3]
    for i in range(len(x)):
        s0, s1, s2, s3 = s0 + x[i] * a0[i], s1 + x[i] * a1[i], s2 + x[i] * a2[i], s3 + x[i] * a3[i]
    return s0, s1, s2, s3


@kernel
def multiply_downwards(a: Matrix, first: int, x: Vector, product: Vector) -> None:
    """Elements `first` and later of product = A'x, with as many rows of A as x has."""
    rest = len(product) - (len(product) - first) % 4
    for j in range(first, rest, 4):
        sums = running_sums((0.0, 0.0, 0.0, 0.0), x, a, 0, j)
        product[j], product[j + 1], product[j + 2], product[j + 3] = sums
    for j in range(rest, len(product)):
        product[j] = running_sum(0.0, x, a[:, j])


@kernel
def multiply_trapezoid(r: Matrix, x: Vector, product: Vector) -> None:
    """product = R'x, with as many rows of R as x has. A sum in the triangle rises from the diagonal."""
    m = len(x)
    for group in range(0, m, 4):
        shared = group if group + 4 <= m else 0
        for j in range(group, min(group + 4, m)):
            product[j] = 0.0
            for i in range(j, shared - 1, -1):
                product[j] += x[i] * r[i, j]
        if shared > 0:
            s0, s1, s2, s3 = product[group], product[group + 1], product[group + 2], product[group + 3]
            r0, r1, r2, r3 = r[:, group], r[:, group + 1], r[:, group + 2], r[:, group + 3]
            for i in range(shared - 1, -1, -1):
                s0, s1, s2, s3 = s0 + x[i] * r0[i], s1 + x[i] * r1[i], s2 + x[i] * r2[i], s3 + x[i] * r3[i]
            product[group], product[group + 1], product[group + 2], product[group + 3] = s0, s1, s2, s3
    multiply_downwards(r, m, x, product)


@kernel
def solve_forwards(r: Matrix, g: Vector, h: Vector) -> None:
    """Solve R'h = -g, with the leading block of R that is as large as h."""
    m = len(h)
    for group in range(0, m, 4):
        shared = group if group + 4 <= m else 0
        if shared > 0:
            sums = g[group], g[group + 1], g[group + 2], g[group + 3]
            h[group], h[group + 1], h[group + 2], h[group + 3] = running_sums(sums, h[:shared], r, 0, group)
        for j in range(group, min(group + 4, m)):
            h[j] = -running_sum(h[j] if shared > 0 else g[j], h[shared:j], r[shared:, j]) / r[j, j]
