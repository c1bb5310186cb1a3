"""The function being minimised at the current point: the sum of infeasibilities, or else the objective."""

from nag_e04.jit import kernel
from nag_e04.linalg.ordered import multiply_trapezoid
from nag_e04.linalg.triangular import multiply_upper
from nag_e04.linalg.vectors import add_multiple, dot, fill, norm
from nag_e04.lssol.objective import half_square
from nag_e04.lssol.state import Factors, Point, Problem, Progress, State, WorkingSet
from nag_e04.lssol.transform import from_q_basis, multiply_rows, solve_t, to_q_basis

_MOST_CORRECTIONS = 4


@kernel
def violation(problem: Problem, point: Point, j: int) -> float:
    """By how much constraint j is beyond a bound: positive above, negative below, 0 within the tolerance."""
    value = point.values[j]
    excess = value - min(max(value, problem.lower[j]), problem.upper[j])
    return 0.0 if abs(excess) <= problem.tolerances[j] else float(excess)


@kernel
def mark_violations(problem: Problem, working: WorkingSet, point: Point, progress: Progress) -> bool:
    """Count and sum the infeasibilities, and mark them. Returns whether a mark changed.

    While relaxing, a mark stays until the ratio test brings its constraint back: one just released is
    still on its bound, but its cost must be in the gradient.
    """
    states = working.states
    count, total, changed = 0, 0.0, False
    for j in range(len(states)):
        if states[j] <= State.FREE:
            excess = violation(problem, point, j)
            state = State.FREE
            if excess != 0.0:
                state = State.ABOVE if excess > 0.0 else State.BELOW
                count += 1
                total += abs(excess)
            if state != states[j] and not (progress.relaxing and state == State.FREE):
                states[j], changed = state, True
    progress.infeasibilities, progress.objective = count, total
    return changed


@kernel
def infeasibility_gradient(
    problem: Problem, working: WorkingSet, factors: Factors, point: Point, progress: Progress
) -> None:
    """Q'g for the sum of infeasibilities: g is the sum of the marked constraints' normals, with signs."""
    n, signs, g = len(working.order), point.multipliers, factors.gradient
    progress.g_size = 0.0
    for j in range(len(signs)):
        signs[j] = 0.0
        if working.states[j] < State.FREE:
            signs[j] = 1.0 if working.states[j] == State.ABOVE else -1.0
            progress.g_size += 1.0 if j < n else problem.norms[j - n]
    for j in range(n):
        g[j] = signs[j] + dot(signs[n:], problem.c[:, j])
    to_q_basis(working, factors.q, g, g, point.scratch)


@kernel
def objective_value(
    problem: Problem, working: WorkingSet, factors: Factors, point: Point, progress: Progress
) -> float:
    """F = c'x + |f|^2 / 2, and the part of the sum of squares that lies beyond the rank."""
    f = factors.residual[: working.sizes.rank]
    return progress.constant + half_square(f) + dot(problem.linear, point.values)


@kernel
def objective_gradient(working: WorkingSet, factors: Factors) -> None:
    """Q'g = Q'c - R'f."""
    g = factors.gradient
    fill(g, 0.0)
    if working.sizes.rank > 0:
        multiply_trapezoid(factors.r, factors.residual[: working.sizes.rank], g)
    for k in range(len(g)):
        g[k] = (factors.linear[k] if len(factors.linear) > 0 else 0.0) - g[k]


@kernel
def compute_residual(
    problem: Problem, working: WorkingSet, factors: Factors, point: Point, progress: Progress
) -> float:
    """Compute f = P b - R Q'x and Q'c afresh. Returns the length of the change in f."""
    n, rank = len(working.order), working.sizes.rank
    if len(problem.linear) > 0:
        to_q_basis(working, factors.q, problem.linear, factors.linear, point.scratch)
    if rank == 0:
        return 0.0
    y, product, f = factors.sweep.cosines[:n], point.scratch[:rank], factors.residual
    to_q_basis(working, factors.q, point.values, y, point.scratch)
    multiply_upper(factors.r, y, product)
    terms = factors.sweep.sines[:rank]
    fill(terms, 0.0)
    for k in range(n):
        column, size = factors.r[:, k], abs(y[k])
        for i in range(min(k + 1, rank) if size > 0.0 else 0):
            terms[i] += size * abs(column[i])
    progress.f_size = norm(factors.observations[:rank]) + norm(terms)
    for i in range(rank):
        fresh = factors.observations[i] - product[i]
        product[i], f[i] = f[i] - fresh, fresh
    return norm(product)


@kernel
def _bound_held(problem: Problem, working: WorkingSet, j: int) -> float:
    return float(problem.upper[j] if working.states[j] == State.UPPER else problem.lower[j])


@kernel
def move_onto_working_set(problem: Problem, working: WorkingSet, factors: Factors, point: Point) -> bool:
    """Make the least change to x that satisfies the working set W x = w, and compute C x.

        x <- x + Y T^-1 (w - W x)

    Returns whether the rows of the working set now hold to their tolerances.
    """
    n, sizes, x = len(working.order), working.sizes, point.values
    for k in range(sizes.free, n):
        j = working.order[k]
        if working.states[j] != State.TEMPORARY:
            x[j] = _bound_held(problem, working, j)
    errors, w = factors.sweep.cosines, factors.sweep.sines
    for attempt in range(_MOST_CORRECTIONS + 1):
        multiply_rows(problem.c, x)
        holds = True
        for i in range(sizes.active):
            j = n + working.rows[i]
            errors[i] = _bound_held(problem, working, j) - x[j]
            holds = holds and abs(errors[i]) <= (problem.tolerances[j] if attempt > 0 else 0.0)
        if holds:
            return True
        if attempt < _MOST_CORRECTIONS:
            fill(w, 0.0)
            solve_t(working, factors.t, errors, w)
            from_q_basis(working, factors.q, w[: sizes.free], w, point.scratch)
            add_multiple(x[:n], 1.0, w)
    return False
