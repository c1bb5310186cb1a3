"""An order of elimination that keeps L sparse: approximate minimum degree (Amestoy, Davis and Duff, 1996).

Eliminating a node joins all its neighbours to each other. That clique is not stored edge by edge, but as an
*element*: the list of its members. A node that remains, a *variable*, lists the elements that it belongs
to and then the variables that it still touches directly. Variables with equal lists are merged into one.
"""

from typing import NamedTuple

import numpy as np

from nag_e04.jit import Int32Vector, IntVector, Vector, entry, inlined, kernel, select

NONE = -1


class Symmetric(NamedTuple):
    """Both triangles of a symmetric matrix, without the diagonal, in compressed columns."""

    start: IntVector
    indices: Int32Vector
    value: Vector


class Graph(NamedTuple):
    """The variables and elements. An element has the number of the node whose elimination made it."""

    start: IntVector
    lists: Int32Vector
    """A variable's list begins at its `start`, and never grows."""
    pool: Int32Vector
    """The members of the elements, oldest element first."""
    first: IntVector
    """Where an element's members begin."""
    length: IntVector
    """Of a variable's list, or of an element's."""
    elements: IntVector
    """How many of a variable's list are elements."""
    weight: IntVector
    """How many nodes a variable stands for; zero for anything that is not a variable."""
    degree: IntVector
    """For a variable, a bound on the weight of its neighbours. For an element, the weight of its members,
    or NONE once a newer one contains it."""
    outside: IntVector
    """The weight of an element's members that are not in the newest element."""
    seen: IntVector
    head: IntVector
    """With `after` and `before`, a doubly linked list of the variables of each degree."""
    after: IntVector
    before: IntVector
    bucket: IntVector
    """The variables of the newest element by the checksum of their lists, which meanwhile is in `before`."""
    follower: IntVector
    """With `last`, the chain of the nodes that a variable stands for."""
    last: IntVector


def minimum_degree(matrix: Symmetric, crowded: int) -> tuple[IntVector, float]:
    """The nodes in the order of elimination, and a number of entries that L will have at least.

    Nodes with more than `crowded` neighbours would slow every step, and simply come last.
    """
    size, entries = len(matrix.start) - 1, len(matrix.indices)
    order, pool = np.empty(size, np.int64), np.empty(2 * entries + size, np.int32)
    graph = Graph(matrix.start, matrix.indices.copy(), pool, *np.zeros((13, size), np.int64))
    return order, select(eliminate, 30 * (size + entries))(graph, crowded, order)


@entry
def eliminate(graph: Graph, crowded: int, order: IntVector) -> float:
    """Fill `order`, and count the entries of L outside the crowded rows."""
    size, live, entries = len(order), _begin(graph, crowded, order), 0.0
    done, least, used, tag = 0, 0, 0, 0
    while done < live:
        while graph.head[least] == NONE:
            least += 1
        pivot = graph.head[least]
        _unlink(graph, pivot)
        if used + size > len(graph.pool):
            used = _compact(graph, order, done)
        tag += 1
        _form_element(graph, pivot, used, tag)
        members = graph.pool[used : used + graph.length[pivot]]
        _measure_outside(graph, members, tag)
        for i in members:
            _prune(graph, i, pivot, tag)
        tag = _merge_twins(graph, members, tag)
        node, begun = pivot, done
        while node != NONE:
            order[done], node = node, graph.follower[node]
            done += 1
        least = min(least, _relink(graph, pivot, members, live - done))
        used += graph.length[pivot]
        entries += (done - begun) * (graph.degree[pivot] + 0.5 * (done - begun - 1))
    return entries


@kernel
def _begin(graph: Graph, crowded: int, order: IntVector) -> int:
    """Make each node a variable, or put it at the end of `order`. Returns the number of variables."""
    live = len(order)
    for i in range(len(order)):
        graph.head[i], graph.bucket[i], graph.follower[i], graph.last[i] = NONE, NONE, NONE, i
        graph.length[i] = graph.start[i + 1] - graph.start[i]
        if graph.length[i] > crowded:
            live -= 1
            order[live] = i
        else:
            graph.weight[i] = 1
    for i in range(len(order)):
        if graph.weight[i] > 0:
            for k in range(graph.start[i], graph.start[i + 1]):
                graph.degree[i] += graph.weight[graph.lists[k]]
            if graph.degree[i] < graph.length[i]:
                _link(graph, i)
    for i in range(len(order)):  # a node without crowded neighbours wins a tie
        if graph.weight[i] > 0 and graph.degree[i] == graph.length[i]:
            _link(graph, i)
    return live


@inlined
def _link(graph: Graph, i: int) -> None:
    other = graph.head[graph.degree[i]]
    graph.head[graph.degree[i]], graph.after[i], graph.before[i] = i, other, NONE
    if other != NONE:
        graph.before[other] = i


@inlined
def _unlink(graph: Graph, i: int) -> None:
    after, before = graph.after[i], graph.before[i]
    if after != NONE:
        graph.before[after] = before
    if before != NONE:
        graph.after[before] = after
    else:
        graph.head[graph.degree[i]] = after


@inlined
def _absorb(graph: Graph, i: int, into: int) -> None:
    """Variable i will be eliminated straight after `into`."""
    graph.follower[graph.last[into]], graph.last[into] = i, graph.last[i]
    graph.weight[i], graph.degree[i] = 0, NONE


@kernel
def _compact(graph: Graph, order: IntVector, done: int) -> int:
    """Close the gaps that absorbed elements have left in the pool. Returns how much of it is in use."""
    used = 0
    for e in order[:done]:
        if graph.degree[e] != NONE:
            for k in range(graph.length[e]):
                graph.pool[used + k] = graph.pool[graph.first[e] + k]
            graph.first[e] = used
            used += graph.length[e]
    return used


@kernel
def _form_element(graph: Graph, pivot: int, used: int, tag: int) -> None:
    """The pivot becomes the element of all its neighbours, and absorbs the elements that it belonged to."""
    end, total, start = used, 0, graph.start[pivot]
    graph.weight[pivot] = 0
    for k in range(graph.elements[pivot] + 1):
        if k < graph.elements[pivot]:
            e = graph.lists[start + k]
            neighbours = graph.pool[graph.first[e] : graph.first[e] + graph.length[e]]
            graph.degree[e] = NONE
        else:
            neighbours = graph.lists[start + k : start + graph.length[pivot]]
        for i in neighbours:
            if graph.weight[i] > 0 and graph.seen[i] != tag:
                graph.seen[i], graph.pool[end] = tag, i
                end, total = end + 1, total + graph.weight[i]
                _unlink(graph, i)
    graph.first[pivot], graph.length[pivot], graph.degree[pivot] = used, end - used, total


@kernel
def _measure_outside(graph: Graph, members: Int32Vector, tag: int) -> None:
    """Set `outside` for each element that shares a member with the newest. It is negative if absorbed."""
    for i in members:
        weight = graph.weight[i]
        for k in range(graph.start[i], graph.start[i] + graph.elements[i]):
            e = graph.lists[k]
            graph.outside[e] = (graph.outside[e] if graph.seen[e] == tag else graph.degree[e]) - weight
            graph.seen[e] = tag


@kernel
def _prune(graph: Graph, i: int, pivot: int, tag: int) -> None:
    """Drop from a member's list all that the new element covers, and bound its degree outside that."""
    lists, start = graph.lists, graph.start[i]
    end, degree, checksum = start, 0, 0
    for k in range(start, start + graph.elements[i]):
        e = lists[k]
        if graph.outside[e] > 0:
            lists[end] = e
            end, degree, checksum = end + 1, degree + graph.outside[e], checksum + int(e)
        else:
            graph.degree[e] = NONE
    middle = end
    for k in range(start + graph.elements[i], start + graph.length[i]):
        j = lists[k]
        if graph.weight[j] > 0 and graph.seen[j] != tag:
            lists[end] = j
            end, degree, checksum = end + 1, degree + graph.weight[j], checksum + int(j)
    if degree == 0:
        graph.degree[pivot] -= graph.weight[i]
        _absorb(graph, i, pivot)
        return
    lists[end] = lists[middle]
    lists[middle] = pivot
    graph.elements[i], graph.length[i] = middle - start + 1, end - start + 1
    graph.degree[i] = min(graph.degree[i], degree)
    key = checksum % len(graph.bucket)
    graph.before[i], graph.after[i], graph.bucket[key] = key, graph.bucket[key], i


@kernel
def _merge_twins(graph: Graph, members: Int32Vector, tag: int) -> int:
    """Merge the members whose lists are equal. Returns the last tag used."""
    for member in members:
        if graph.weight[member] == 0:
            continue
        i = graph.bucket[graph.before[member]]
        graph.bucket[graph.before[member]] = NONE
        while i != NONE and graph.after[i] != NONE:
            if graph.weight[i] > 0:
                tag += 1
                for k in range(graph.start[i], graph.start[i] + graph.length[i]):
                    graph.seen[graph.lists[k]] = tag
                j = graph.after[i]
                while j != NONE:
                    if (
                        graph.weight[j] > 0
                        and graph.length[j] == graph.length[i]
                        and _all_seen(graph, j, tag)
                    ):
                        graph.weight[i] += graph.weight[j]
                        _absorb(graph, j, i)
                    j = graph.after[j]
            i = graph.after[i]
    return tag


@inlined
def _all_seen(graph: Graph, j: int, tag: int) -> bool:
    k, end = graph.start[j], graph.start[j] + graph.length[j]
    while k < end and graph.seen[graph.lists[k]] == tag:
        k += 1
    return bool(k == end)


@kernel
def _relink(graph: Graph, pivot: int, members: Int32Vector, remaining: int) -> int:
    """Give the members that are still variables their new degrees, and return the least."""
    kept, least = 0, remaining
    for i in members:
        if graph.weight[i] > 0:
            graph.degree[i] = min(graph.degree[i] + graph.degree[pivot], remaining) - graph.weight[i]
            _link(graph, i)
            members[kept] = i
            kept, least = kept + 1, min(least, graph.degree[i])
    graph.length[pivot] = kept
    return least
