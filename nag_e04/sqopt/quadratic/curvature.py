"""The quadratic term as the iterations see it: products with H, and what they say about curvature."""

import math
from typing import NamedTuple

from nag_e04.jit import Record, Vector, kernel
from nag_e04.sqopt.basis.state import Direction, Outcome
from nag_e04.sqopt.vectors import Compressed

SQUARED_ERROR = 1e-20
"""The square of the relative error that a computed direction may have."""
_NEGATIVE = 1e-5
"""Curvature below minus this share of the size of H is no rounding error, in H or in its data."""


class Search(Record):
    """What the products with H have shown."""

    square: float
    """The square of the diagonal that R gained last."""
    least_square: float
    """What it had to exceed."""
    slope: float
    """g'p."""
    curvature: float
    """p'Hp."""
    noise: float
    """The rounding error in that."""
    hessian_norm: float
    """The largest |Hv|/|v| seen."""
    products: int


class Quadratic(NamedTuple):
    """The objective c'x + x'Hx/2."""

    hessian: Compressed
    """It has no columns if only the caller can multiply by H."""
    argument: Vector
    """v, as long as H is wide."""
    product: Vector
    """H v, padded with zeros to n + m elements."""
    gradient: Vector
    search: Search


@kernel
def set_argument(quadratic: Quadratic, direction: Direction, count: int) -> bool:
    """v = the part of a direction that H sees. False if that is zero, and with it the product."""
    v, seen = quadratic.argument, False
    for j in range(len(v)):
        v[j] = quadratic.product[j] = 0.0
    for k in range(count):
        if direction.variable[k] < len(v) and direction.rate[k] != 0.0:
            v[direction.variable[k]], seen = direction.rate[k], True
    return seen


@kernel
def measure_curvature(quadratic: Quadratic, direction: Direction, count: int, rank: float) -> int:
    """Find p'Hp and its rounding error, given the product H p. Returns whether convexity allows it."""
    v, search = quadratic.argument, quadratic.search
    curvature, v_square, product_square, p_square = 0.0, 0.0, 0.0, 0.0
    for j in range(len(v)):
        curvature += v[j] * quadratic.product[j]
        v_square += v[j] * v[j]
        product_square += quadratic.product[j] * quadratic.product[j]
    for k in range(count):
        p_square += direction.rate[k] * direction.rate[k]
    if v_square > 0.0:
        search.hessian_norm = max(search.hessian_norm, math.sqrt(product_square / v_square))
    # The product is rounded; and p itself is, which matters only to second order.
    search.curvature, search.noise = (
        curvature,
        search.hessian_norm * (rank * v_square + SQUARED_ERROR * p_square),
    )
    if not abs(curvature) < math.inf:
        return Outcome.NOT_FINITE
    lowest = -_NEGATIVE * search.hessian_norm * v_square - search.noise
    return Outcome.INDEFINITE if curvature < lowest else Outcome.CONTINUE
