"""Sets of small numbers, as the bits of 64-bit words."""

import numpy as np

from nag_e04.jit import Int32Vector, IntVector, Vector, inlined, kernel

# The top six bits of 2^k times this de Bruijn number differ for each k, so a table gives k back.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_BIT_NUMBER = np.argsort([((_DE_BRUIJN << k) >> 58) & 63 for k in range(64)])
_ONE = np.int64(1)
GROUP = 8
"""So many words can be tested at once."""


def allocate_bits(size: int) -> IntVector:
    """An empty set, in whole groups of words."""
    return np.zeros(GROUP * (size // (64 * GROUP) + 1), np.int64)


@inlined
def add_bit(words: IntVector, i: int, mirror: int) -> None:
    """Put i into the set. With `mirror` 63 in place of 0, each word holds its numbers backwards."""
    words[i >> 6] |= _ONE << ((i & 63) ^ mirror)


@inlined
def lowest_bit(word: int | np.int64) -> int:
    """The place of the lowest bit of a word that is not zero."""
    return int(_BIT_NUMBER[(((word & -word) * _DE_BRUIJN) >> 58) & 63])


@inlined
def is_empty_group(words: IntVector, group: int) -> bool:
    """Whether all the words of a group are zero."""
    union = words[GROUP * group]
    for k in range(1, GROUP):
        union |= words[GROUP * group + k]
    return bool(union == 0)


@kernel
def list_nonzeros(y: Vector, size: int, indices: Int32Vector) -> int:
    """List the nonzeros of y[:size] in falling order, and count them. The tests run on whole vectors."""
    count = 0
    for block in range((size + 63) >> 6):
        first = max(size - 64 * (block + 1), 0)
        length, word = size - 64 * block - first, _ONE - 1
        for k in range(length):
            word |= _ONE << (length - 1 - k) if y[first + k] != 0.0 else 0
        while word != 0:
            indices[count] = first + length - 1 - lowest_bit(word)
            count, word = count + 1, word & (word - 1)
    return count
