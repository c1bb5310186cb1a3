"""Adding a constraint to the working set and deleting one, with T, Q and R updated by rotations."""

from nag_e04.jit import Vector, kernel
from nag_e04.linalg.rotations import (
    gather_forward,
    rotate,
    rotation,
    sweep_backward,
    sweep_columns_backward,
    sweep_columns_forward,
    sweep_forward,
)
from nag_e04.linalg.updates import exchange_columns, follow_backward, follow_forward, move_column_right
from nag_e04.linalg.vectors import fill, norm, swap
from nag_e04.lssol.state import Factors, Problem, State, WorkingSet
from nag_e04.lssol.transform import to_q_basis


@kernel
def add_constraint(
    problem: Problem, working: WorkingSet, factors: Factors, j: int, state: int, scratch: Vector
) -> None:
    """Put constraint j, which must be independent of the others, into the working set."""
    n = len(working.order)
    working.states[j] = State.EQUAL if problem.lower[j] == problem.upper[j] else state
    if j < n:
        add_bound(working, factors, j, scratch)
    else:
        add_row(problem, working, factors, j - n, -1.0, scratch)


@kernel
def add_row(problem: Problem, working: WorkingSet, factors: Factors, i: int, least: float, w: Vector) -> bool:
    """Add row i of C, unless its part outside the working set's span is `least` long or less.

    With w = Q'a, a sweep gathers Z'a into the last column of Z, which becomes the first of Y:

        . . . . x        . . . . x
        . . . x x   ->   . . . x x
        w w w w w        . . x w w
    """
    sizes = working.sizes
    n, last = len(working.order), sizes.free - sizes.active - 1
    for j in range(n):
        w[j] = problem.c[i, j]
    to_q_basis(working, factors.q, w, w, factors.sweep.cosines)
    if last < 0 or norm(w[: last + 1]) <= least:
        return False
    if sizes.unit_q:
        sizes.unit_q = False
        for k in range(sizes.free):
            fill(factors.q[: sizes.free, k], 0.0)
            factors.q[k, k] = 1.0
    _rotate_forward(working, factors, gather_forward(w, last, factors.sweep), last)
    for k in range(last, sizes.free):
        factors.t[sizes.active, k] = w[k]
    working.rows[sizes.active] = i
    sizes.active += 1
    return True


@kernel
def add_bound(working: WorkingSet, factors: Factors, j: int, w: Vector) -> None:
    """Fix the free variable j.

    Its row of Q_FR goes to the bottom, and a sweep turns that row into the last unit vector. The last row
    and column then drop out of Q_FR, and T is left reverse-triangular one column further left.
    """
    sizes, q, t = working.sizes, factors.q, factors.t
    position, last = _position(working, j), sizes.free - 1
    if sizes.unit_q:
        _move_right(working, factors, position, last)
        sizes.free = last
        return
    working.order[position], working.order[last] = working.order[last], j
    for k in range(sizes.free):
        w[k] = q[position, k]
        q[position, k] = q[last, k]
    first = gather_forward(w, last, factors.sweep)
    for k in range(max(first, last - sizes.active), last):
        top = last - 1 - k
        t[top, k] = 0.0
        c, s = factors.sweep.cosines[k], factors.sweep.sines[k]
        rotate(t[top : sizes.active, k], t[top : sizes.active, k + 1], c, s)
    sizes.free = last
    _rotate_forward(working, factors, first, last)
    if w[last] < 0.0:  # the row has become minus the unit vector
        _negate(working, factors, last)


@kernel
def delete_constraint(problem: Problem, working: WorkingSet, factors: Factors, j: int) -> None:
    """Take constraint j out of the working set. Z gains a last column.

    Without a row, or with a new column, T has one element too many in each later row. A backward sweep
    removes them:

        . . . x        . . . x
        . * x x   ->   . . x x
        * x x x        . x x x
    """
    n, sizes, t = len(working.order), working.sizes, factors.t
    working.states[j] = State.FREE
    top = _free_variable(problem, working, factors, j) if j < n else _remove_row(working, factors, j - n)
    for i in range(top, sizes.active):
        k = sizes.free - 2 - i
        c, s, t[i, k + 1] = rotation(t[i, k], t[i, k + 1])
        rotate(t[i + 1 : sizes.active, k], t[i + 1 : sizes.active, k + 1], c, s)
        factors.sweep.cosines[k], factors.sweep.sines[k] = c, s
    if top < sizes.active:
        _rotate_backward(working, factors, sizes.free - 1 - sizes.active, sizes.free - 1 - top)


@kernel
def _free_variable(problem: Problem, working: WorkingSet, factors: Factors, j: int) -> int:
    """Make j the last free variable, and border Q and T. Returns the first row of T to repair."""
    sizes = working.sizes
    last = sizes.free
    _exchange(working, factors, last, _position(working, j))
    sizes.free += 1
    if not sizes.unit_q:
        for k in range(last):
            factors.q[last, k] = factors.q[k, last] = 0.0
        factors.q[last, last] = 1.0
        for i in range(sizes.active):
            factors.t[i, last] = problem.c[working.rows[i], j]
    return 0


@kernel
def _remove_row(working: WorkingSet, factors: Factors, row: int) -> int:
    """Close up T over a row of C. Returns the first row of T to repair."""
    sizes = working.sizes
    top = 0
    while working.rows[top] != row:
        top += 1
    sizes.active -= 1
    for i in range(top, sizes.active):
        working.rows[i] = working.rows[i + 1]
    for k in range(sizes.free - 1 - sizes.active, sizes.free):
        column = factors.t[:, k]
        for i in range(max(top, sizes.free - 2 - k), sizes.active):
            column[i] = column[i + 1]
    return top


@kernel
def release_artificial(working: WorkingSet, factors: Factors) -> None:
    """Enlarge Z1 by the column of Z2 along which the objective is steepest."""
    sizes = working.sizes
    first = steepest = sizes.moving
    for k in range(first + 1, sizes.free - sizes.active):
        if abs(factors.gradient[k]) > abs(factors.gradient[steepest]):
            steepest = k
    _exchange(working, factors, first, steepest)
    sizes.moving += 1


@kernel
def _position(working: WorkingSet, j: int) -> int:
    position = 0
    while working.order[position] != j:
        position += 1
    return position


@kernel
def _rotate_forward(working: WorkingSet, factors: Factors, first: int, last: int) -> None:
    """Apply a forward sweep to the columns of Q, and let everything that depends on Q follow."""
    sweep = factors.sweep
    sweep_columns_forward(factors.q, working.sizes.free, first, last, sweep)
    sweep_forward(factors.gradient, first, last, sweep)
    if len(factors.linear) > 0:
        sweep_forward(factors.linear, first, last, sweep)
    if working.sizes.rank > 0:
        last = follow_forward(factors.r, working.sizes.rank, first, last, sweep)
        sweep_forward(factors.observations, first, last, sweep)
        sweep_forward(factors.residual, first, last, sweep)


@kernel
def _rotate_backward(working: WorkingSet, factors: Factors, first: int, last: int) -> None:
    """Apply a backward sweep to the columns of Q, and let everything that depends on Q follow."""
    sweep = factors.sweep
    sweep_columns_backward(factors.q, working.sizes.free, first, last, sweep)
    sweep_backward(factors.gradient, first, last, sweep)
    if len(factors.linear) > 0:
        sweep_backward(factors.linear, first, last, sweep)
    if working.sizes.rank > 0:
        last = follow_backward(factors.r, working.sizes.rank, first, last, sweep)
        sweep_backward(factors.observations, first, last, sweep)
        sweep_backward(factors.residual, first, last, sweep)


@kernel
def _move_right(working: WorkingSet, factors: Factors, first: int, last: int) -> None:
    """While Q = I, move the variable in position `first` to `last`, and those between one place left."""
    order, gradient, linear = working.order, factors.gradient, factors.linear
    for k in range(first, last):
        order[k], order[k + 1] = order[k + 1], order[k]
        gradient[k], gradient[k + 1] = gradient[k + 1], gradient[k]
        if len(linear) > 0:
            linear[k], linear[k + 1] = linear[k + 1], linear[k]
    if working.sizes.rank > 0 and first < last:
        last = move_column_right(factors.r, working.sizes.rank, first, last, factors.sweep)
        sweep_forward(factors.observations, first, last, factors.sweep)
        sweep_forward(factors.residual, first, last, factors.sweep)


@kernel
def _exchange(working: WorkingSet, factors: Factors, first: int, last: int) -> None:
    """Exchange two columns of Q, which are both free or both fixed."""
    sizes, order, gradient, linear = working.sizes, working.order, factors.gradient, factors.linear
    if first == last:
        return
    if sizes.unit_q or first >= sizes.free:
        order[first], order[last] = order[last], order[first]
    else:
        swap(factors.q[: sizes.free, first], factors.q[: sizes.free, last])
    gradient[first], gradient[last] = gradient[last], gradient[first]
    if len(linear) > 0:
        linear[first], linear[last] = linear[last], linear[first]
    if sizes.rank > 0:
        sides = factors.observations, factors.residual
        exchange_columns(factors.r, sizes.rank, first, last, *sides, factors.sweep)


@kernel
def _negate(working: WorkingSet, factors: Factors, k: int) -> None:
    """Reverse direction k of the Q basis."""
    factors.gradient[k] = -factors.gradient[k]
    if len(factors.linear) > 0:
        factors.linear[k] = -factors.linear[k]
    for i in range(min(k + 1, working.sizes.rank)):
        factors.r[i, k] = -factors.r[i, k]
