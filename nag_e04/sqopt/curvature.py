"""The quadratic term as the iterations see it: products with H, and what they say about curvature."""

import math
from enum import IntEnum
from typing import NamedTuple

from nag_e04.jit import Record, Vector, kernel
from nag_e04.sqopt.model import Direction
from nag_e04.sqopt.vectors import Compressed

SQUARED_ERROR = 1e-20
"""The square of the relative error that a computed direction may have."""
_NEGATIVE = 1e-5
"""Curvature below minus this share of the size of H is no rounding error, in H or in its data."""


class Stage(IntEnum):
    """Where a QP iteration resumes. The stages marked * begin with a product H v ready."""

    RESTART = 0
    GRADIENT = 1  # *
    ADMIT = 2
    EVALUATE = 3
    RELEASE = 4
    EXTEND = 5  # *
    DIRECT = 6
    MOVE = 7  # *


class Search(Record):
    """The state of the QP iterations between one stage and the next."""

    stage: int
    candidate: int
    """The variable that is becoming superbasic."""
    cursor: int
    """While R is computed afresh, the next variable to look at; otherwise -1."""
    rank: int
    """The order that R had when that was done."""
    left_out: bool
    """It had no place for some superbasics, and the driver has yet to say so."""
    square: float
    """The last squared diagonal of R that was too small."""
    least_square: float
    """What it should have exceeded."""
    negative_at: int
    """The iteration in which a squared diagonal came out negative, until the driver has seen it."""
    newton_steps: int
    """Unblocked steps since the superbasic set last changed."""
    slope: float
    curvature: float
    flat: bool
    trusted: bool
    """The driver has found that the curvature of this direction, though tiny, is real."""
    probing: bool
    """Stop short of taking the step."""
    level: bool
    """A probe has found a real step without curvature."""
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
def measure_curvature(
    quadratic: Quadratic, direction: Direction, count: int, rank: float
) -> tuple[float, float, float]:
    """p'Hp, given the product H p; its rounding error; and the lowest value that convexity allows."""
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
    noise = search.hessian_norm * (rank * v_square + SQUARED_ERROR * p_square)
    return curvature, noise, -_NEGATIVE * search.hessian_norm * v_square - noise
