"""A priority queue: a binary heap with the smallest key at place 0. The caller keeps its length."""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import IntVector, Vector, inlined, kernel


class Queue(NamedTuple):
    """key[k] is no larger than key[2k + 1] and key[2k + 2]."""

    key: Vector
    item: IntVector


def allocate_queue(capacity: int) -> Queue:
    """Room for `capacity` items."""
    return Queue(np.empty(capacity), np.empty(capacity, np.int64))


@inlined
def push(queue: Queue, length: int, key: float, item: int) -> int:
    """Add an item. Returns the new length."""
    k = length
    while k > 0 and queue.key[(k - 1) >> 1] > key:
        parent = (k - 1) >> 1
        queue.key[k], queue.item[k] = queue.key[parent], queue.item[parent]
        k = parent
    queue.key[k], queue.item[k] = key, item
    return length + 1


@kernel
def pop(queue: Queue, length: int) -> int:
    """Remove the item at place 0. Returns the new length."""
    length -= 1
    key, item = queue.key[length], queue.item[length]
    k = 0
    while 2 * k + 1 < length:
        child = 2 * k + 1
        if child + 1 < length:
            child += queue.key[child + 1] < queue.key[child]
        if queue.key[child] >= key:
            break
        queue.key[k], queue.item[k] = queue.key[child], queue.item[child]
        k = child
    queue.key[k], queue.item[k] = key, item
    return length
