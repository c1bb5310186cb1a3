"""Operations on vectors. The order of every sum is written out, so the bits are the same everywhere."""

import math

from nag_e04.jit import Vector, inlined, kernel

SMALLEST_SQUARE, LARGEST_SQUARE = 1e-280, 1e280
"""A sum of squares between these has suffered neither underflow nor overflow."""
DUST = 1e-290
"""Smaller numbers are too near underflow to have all their digits."""


@kernel
def dot(x: Vector, y: Vector) -> float:
    """x'y over the length of x. Eight partial sums, which a processor can form at once, then the rest."""
    n = len(x)
    total = 0.0
    done = 0
    if n >= 16:
        s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = 0.0
        for block in range(n // 8):
            i = 8 * block
            s0 += x[i] * y[i]
            s1 += x[i + 1] * y[i + 1]
            s2 += x[i + 2] * y[i + 2]
            s3 += x[i + 3] * y[i + 3]
            s4 += x[i + 4] * y[i + 4]
            s5 += x[i + 5] * y[i + 5]
            s6 += x[i + 6] * y[i + 6]
            s7 += x[i + 7] * y[i + 7]
        total = ((s0 + s4) + (s2 + s6)) + ((s1 + s5) + (s3 + s7))
        done = n - n % 8
    for i in range(done, n):
        total += x[i] * y[i]
    return total


@kernel
def add_multiple(y: Vector, factor: float, x: Vector) -> None:
    """y += factor * x, over the length of y."""
    for i in range(len(y)):
        y[i] += factor * x[i]


@inlined
def fill(x: Vector, value: float) -> None:
    """Set every element."""
    for i in range(len(x)):
        x[i] = value


@kernel
def copy(target: Vector, source: Vector) -> None:
    """target = source, over the length of the target."""
    for i in range(len(target)):
        target[i] = source[i]


@kernel
def swap(x: Vector, y: Vector) -> None:
    """Exchange two vectors."""
    for i in range(len(x)):
        x[i], y[i] = y[i], x[i]


@kernel
def largest(x: Vector) -> float:
    """The greatest magnitude of an element."""
    greatest = 0.0
    for i in range(len(x)):
        if abs(x[i]) > greatest:
            greatest = abs(x[i])
    return greatest


@kernel
def norm(x: Vector) -> float:
    """The Euclidean length, safe from overflow and underflow."""
    squares = dot(x, x)
    if SMALLEST_SQUARE < squares < LARGEST_SQUARE:
        return math.sqrt(squares)
    scale = largest(x)
    if scale == 0.0:
        return squares
    squares = 0.0
    for i in range(len(x)):
        squares += (x[i] / scale) * (x[i] / scale)
    return scale * math.sqrt(squares)
