"""The product of dense blocks in which a factorization with much fill spends its time.

Eight rows by four columns are summed at once in tuples, which the compiler keeps in vector registers.
"""

from nag_e04.guarded.ldl.structure import TILE
from nag_e04.jit import Int32Vector, IntVector, Vector, inlined, kernel

Eight = tuple[float, float, float, float, float, float, float, float]


@inlined
def _load(v: Vector, k: int) -> Eight:
    return v[k], v[k + 1], v[k + 2], v[k + 3], v[k + 4], v[k + 5], v[k + 6], v[k + 7]


@inlined
def _store(v: Vector, k: int, s: Eight) -> None:
    v[k], v[k + 1], v[k + 2], v[k + 3], v[k + 4], v[k + 5], v[k + 6], v[k + 7] = s


@inlined
def _plus(s: Eight, a: Eight, b: float) -> Eight:
    """s + a b."""
    return (
        s[0] + a[0] * b, s[1] + a[1] * b, s[2] + a[2] * b, s[3] + a[3] * b,
        s[4] + a[4] * b, s[5] + a[5] * b, s[6] + a[6] * b, s[7] + a[7] * b,
    )  # fmt: skip


@kernel
def _tile(block: Vector, height: int, width: int, packed: Vector, sums: Vector) -> None:
    """sums = the first eight rows of the block, times four packed columns."""
    s0 = s1 = s2 = s3 = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for k in range(width):
        a = _load(block, k * height)
        s0, s1 = _plus(s0, a, packed[4 * k]), _plus(s1, a, packed[4 * k + 1])
        s2, s3 = _plus(s2, a, packed[4 * k + 2]), _plus(s3, a, packed[4 * k + 3])
    _store(sums, 0, s0)
    _store(sums, TILE, s1)
    _store(sums, 2 * TILE, s2)
    _store(sums, 3 * TILE, s3)


@kernel
def subtract_product(
    block: Vector, height: int, pivots: Vector, rows: Int32Vector, columns: int,
    target: Vector, target_height: int, place: IntVector, scratch: Vector,
) -> None:  # fmt: skip
    """target -= B D C' on and below the diagonal, where C is the first `columns` rows of B.

    B has the given `rows` of L, and its columns lie `height` apart in `block`. Row i of L is row place[i] of
    the target, and also its column of that number. What lies above the target's diagonal is never used.
    """
    width = len(pivots)
    sums, packed = scratch[TILE * width :], scratch[TILE * (width + columns + 3) :]
    for c in range(0, columns, 4):
        for k in range(width):
            for t in range(4):
                packed[c * width + 4 * k + t] = block[k * height + c + t] * pivots[k]
    for r in range(0, len(rows), TILE):
        count, reach, top = min(TILE, len(rows) - r), min(columns, r + TILE), place[rows[r]]
        source, stride = block[r:], height
        if reach > TILE:  # rows that serve often are worth bringing together
            for k in range(width):
                _store(scratch, k * TILE, _load(source, k * height))
            source, stride = scratch, TILE
        for c in range(0, reach, 4):
            _tile(source, stride, width, packed[c * width :], sums[c * TILE :])
        if count == TILE and place[rows[r + TILE - 1]] == top + TILE - 1:
            for c in range(reach):
                at = place[rows[c]] * target_height + top
                _store(target, at, _plus(_load(target, at), _load(sums, c * TILE), -1.0))
        else:
            for t in range(count):
                row = place[rows[r + t]]
                for c in range(reach):
                    target[place[rows[c]] * target_height + row] -= sums[c * TILE + t]
