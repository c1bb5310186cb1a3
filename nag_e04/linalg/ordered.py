"""Products and solves whose sums take one term at a time, as the classical methods' rounding requires.

Each term must wait for the one before, so several columns are summed side by side. They are never
neighbours in the result, which the compiler would pack into one vector at three times the cost.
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
def running_sums(totals: Four, x: Vector, a: Matrix, row: int, j: int, apart: int) -> Four:
    """`running_sum` for four columns, so far `apart`, from j on. Each is taken from `row` down."""
    s0, s1, s2, s3 = totals
    a0, a1, a2, a3 = a[row:, j], a[row:, j + apart], a[row:, j + 2 * apart], a[row:, j + 3 * apart]
    for i in range(len(x)):
        s0, s1, s2, s3 = s0 + x[i] * a0[i], s1 + x[i] * a1[i], s2 + x[i] * a2[i], s3 + x[i] * a3[i]
    return s0, s1, s2, s3


@kernel
def multiply_downwards(a: Matrix, first: int, x: Vector, product: Vector) -> None:
    """Elements `first` and later of product = A'x, with as many rows of A as x has."""
    h = (len(product) - first) // 8
    for j in range(first, first + h):
        s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = 0.0
        for i in range(len(x)):
            w = x[i]
            s0, s1 = s0 + w * a[i, j], s1 + w * a[i, j + h]
            s2, s3 = s2 + w * a[i, j + 2 * h], s3 + w * a[i, j + 3 * h]
            s4, s5 = s4 + w * a[i, j + 4 * h], s5 + w * a[i, j + 5 * h]
            s6, s7 = s6 + w * a[i, j + 6 * h], s7 + w * a[i, j + 7 * h]
        product[j], product[j + h], product[j + 2 * h], product[j + 3 * h] = s0, s1, s2, s3
        product[j + 4 * h], product[j + 5 * h], product[j + 6 * h], product[j + 7 * h] = s4, s5, s6, s7
    for j in range(first + 8 * h, len(product)):
        product[j] = running_sum(0.0, x, a[:, j])


@kernel
def multiply_trapezoid(r: Matrix, x: Vector, product: Vector) -> None:
    """product = R'x, with as many rows of R as x has. A sum in the triangle rises from the diagonal."""
    m = len(x)
    for group in range(0, m, 8):
        shared = group if group + 8 <= m else 0
        for j in range(group, min(group + 8, m)):
            total = 0.0
            for i in range(j, shared - 1, -1):
                total += x[i] * r[i, j]
            product[j] = total
        for j in range(group, group + 2 if shared > 0 else group):
            s0, s1, s2, s3 = product[j], product[j + 2], product[j + 4], product[j + 6]
            r0, r1, r2, r3 = r[:, j], r[:, j + 2], r[:, j + 4], r[:, j + 6]
            for i in range(shared - 1, -1, -1):
                s0, s1, s2, s3 = s0 + x[i] * r0[i], s1 + x[i] * r1[i], s2 + x[i] * r2[i], s3 + x[i] * r3[i]
            product[j], product[j + 2], product[j + 4], product[j + 6] = s0, s1, s2, s3
    multiply_downwards(r, m, x, product)


@kernel
def solve_forwards(r: Matrix, g: Vector, h: Vector) -> None:
    """Solve R'h = -g, with the leading block of R that is as large as h."""
    m = len(h)
    for group in range(0, m, 8):
        shared = group if group + 8 <= m else 0
        for j in range(group, group + 2 if shared > 0 else group):
            sums = g[j], g[j + 2], g[j + 4], g[j + 6]
            h[j], h[j + 2], h[j + 4], h[j + 6] = running_sums(sums, h[:shared], r, 0, j, 2)
        for j in range(group, min(group + 8, m)):
            h[j] = -running_sum(h[j] if shared > 0 else g[j], h[shared:j], r[shared:, j]) / r[j, j]
