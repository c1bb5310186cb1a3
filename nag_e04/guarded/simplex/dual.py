"""The dual simplex method: the reduced costs keep their signs while violated variables leave the basis."""

import numpy as np

from nag_e04.guarded.simplex.basis import dual_violation, place
from nag_e04.guarded.simplex.dual_ratio import Breakpoints, choose_entering
from nag_e04.guarded.simplex.exchange import (
    exchange,
    form_row,
    is_fresh,
    move_costs,
    must_break,
    noise,
    pivots_agree,
)
from nag_e04.guarded.simplex.factors import Factors
from nag_e04.guarded.simplex.ranking import Ranking, best, forget_ceilings, set_merit
from nag_e04.guarded.simplex.solves import add_column, clear, solve, solve_column, solve_row
from nag_e04.guarded.simplex.state import NONBASIC, Basics, Control, Pause, Rows, Variables, Vectors
from nag_e04.guarded.simplex.triangle import Sparse
from nag_e04.jit import Int32Vector, Vector, entry, inlined, kernel
from nag_e04.sqopt.vectors import Compressed

_LEAST_WEIGHT = 1e-4
_LEAST_PIVOT, _LEAST_FRESH_PIVOT = 1e-7, 1e-10
_DEVEX_BEYOND = 15.0
"""Exact weights are given up while they cost this many times the rest of an iteration."""


@entry
def perturb_costs(v: Variables, n: int, size: float) -> None:
    """Move each cost at random, the way that makes its reduced cost safer, so that ratios do not tie."""
    total, count = 0.0, 0
    for j in range(n):
        total += np.sqrt(abs(v.cost[j]))
        count += v.cost[j] != 0.0
    typical = (total / count) * (total / count) if count > 0 else 1.0
    for j in range(len(v.x)):
        if v.lower[j] < v.upper[j]:
            way = v.side[j]
            if v.slot[j] != NONBASIC:
                way = 0.0 if j >= n else 1.0 * (v.lower[j] > -np.inf) - 1.0 * (v.upper[j] < np.inf)
            v.cost[j] += way * size * noise(j) * (abs(v.cost[j]) + typical)


@entry
def make_dual_feasible(v: Variables, tolerance: float, shift: bool) -> None:
    """Mend each reduced cost of the wrong sign by a flip or, failing that and if allowed, a shift of cost."""
    for j in range(len(v.x)):
        if dual_violation(v, j) > tolerance:
            if v.upper[j] - v.lower[j] < np.inf:
                place(v, j, v.d[j])
            elif shift:
                wanted = v.side[j] * noise(j) * tolerance
                v.cost[j] += wanted - v.d[j]
                v.d[j] = wanted


@inlined
def _merit(basics: Basics, slot: int, tolerance: float) -> float:
    violation = max(basics.lower[slot] - basics.value[slot], basics.value[slot] - basics.upper[slot])
    merit: float = violation * violation / basics.weight[slot]
    return merit if violation > tolerance else 0.0


@kernel
def _rank_all(basics: Basics, ranking: Ranking, slots: int, tolerance: float) -> None:
    for slot in range(slots):
        ranking.merit[slot] = _merit(basics, slot, tolerance)
    forget_ceilings(ranking, slots)


@kernel
def _copy_and_measure(rho: Sparse, tau: Sparse) -> float:
    """tau = rho. Returns rho'rho."""
    clear(tau)
    total = 0.0
    for k in range(rho.fill.count):
        i = rho.indices[k]
        tau.indices[k], tau.value[i] = i, rho.value[i]
        total += rho.value[i] * rho.value[i]
    tau.fill.count = rho.fill.count
    return total


@kernel
def _flip(
    matrix: Compressed, v: Variables, basics: Basics, lu: Factors, ranking: Ranking, flipped: Int32Vector,
    change: Sparse, tolerance: float,
) -> None:  # fmt: skip
    """Move variables to their other bounds, and the basic ones with them."""
    clear(change)
    for k in range(len(flipped)):
        j = flipped[k]
        before = v.x[j]
        place(v, j, -v.side[j])
        add_column(change, matrix, j, v.x[j] - before, lu.slot_of_row)
    solve(lu, change, False)
    for k in range(change.fill.count):
        slot = change.indices[k]
        basics.value[slot] -= change.value[slot]
        set_merit(ranking, slot, _merit(basics, slot, tolerance))


@inlined
def _new_weight(weight: float, ratio: float, leaving_weight: float, tau: float, devex: bool) -> float:
    """Row i of the inverse loses `ratio` times row p, and tau is the product of the two."""
    if devex:
        return max(weight, ratio * ratio * leaving_weight)
    return max(weight + ratio * (ratio * leaving_weight - 2.0 * tau), _LEAST_WEIGHT)


@kernel
def _move_basics(
    basics: Basics, ranking: Ranking, column: Sparse, tau: Vector, p: int, slots: int, control: Control
) -> None:
    """Take the primal step, and update the weights and merits."""
    step, devex, tolerance = control.step, control.devex, control.feasibility
    value, weight, alpha = basics.value, basics.weight, column.value
    leaving, reciprocal = weight[p], 1.0 / alpha[p]
    if 5 * column.fill.count > slots:  # these loops run on whole vectors at a time
        for i in range(slots):
            value[i] -= step * alpha[i]
        for i in range(slots):
            weight[i] = _new_weight(weight[i], alpha[i] * reciprocal, leaving, tau[i], devex)
        _rank_all(basics, ranking, slots, tolerance)
        control.work += slots
    else:
        for k in range(column.fill.count):
            i = column.indices[k]
            value[i] -= step * alpha[i]
            weight[i] = _new_weight(weight[i], alpha[i] * reciprocal, leaving, tau[i], devex)
            set_merit(ranking, i, _merit(basics, i, tolerance))
        control.work += 5 * column.fill.count + slots // 128


@kernel
def _solve_for_weights(lu: Factors, tau: Sparse, control: Control, work_before: int) -> None:
    """Find tau, unless that has been so dear that Devex's estimates are the better bargain."""
    others = lu.sizes.solve_work
    control.other_work += 0.02 * (others + control.work - work_before + 1000 - control.other_work)
    control.devex = control.edge_work > _DEVEX_BEYOND * control.other_work
    if not control.devex:
        solve(lu, tau, False)
        control.edge_work += 0.02 * (lu.sizes.solve_work - others - control.edge_work)


@entry
def dual_iterations(
    matrix: Compressed, rows: Rows, v: Variables, basics: Basics, lu: Factors, vectors: Vectors,
    ranking: Ranking, points: Breakpoints, control: Control,
) -> int:  # fmt: skip
    """Iterate from a dual feasible basis until there is a reason to pause."""
    rho, column, row, tolerance = vectors.rho, vectors.column, vectors.row, control.feasibility
    for slot in range(lu.sizes.slots, len(ranking.merit)):
        ranking.merit[slot] = 0.0
    _rank_all(basics, ranking, lu.sizes.slots, tolerance)
    while True:
        p, fresh, work_before = best(ranking), is_fresh(lu), control.work
        if p < 0:
            return Pause.DONE
        if must_break(control):
            return Pause.BREAK
        solve_row(lu, p, rho)
        estimate, weight = basics.weight[p], max(_copy_and_measure(rho, vectors.tau), 1e-30)
        basics.weight[p] = weight
        if estimate < 0.25 * weight:  # the row was chosen on false merit
            set_merit(ranking, p, _merit(basics, p, tolerance))
            continue

        control.sign = sign = 1.0 if basics.value[p] > basics.upper[p] else -1.0
        bound = basics.upper[p] if sign > 0.0 else basics.lower[p]
        form_row(rows, rho, lu.row_of_slot, row, vectors.sums, control)
        slope = abs(basics.value[p] - bound) - 0.5 * tolerance
        k = choose_entering(row, v, points, control, slope, _LEAST_FRESH_PIVOT if fresh else _LEAST_PIVOT)
        control.row_work += control.work - work_before
        if k < 0:
            control.step = abs(basics.value[p] - bound)
            return Pause.NO_LIMIT if fresh else Pause.FACTORIZE
        q = int(row.indices[k])
        solve_column(lu, matrix, q, column)
        pivot = column.value[p]
        if not pivots_agree(row.value[k], pivot, fresh):
            if not fresh:
                return Pause.FACTORIZE
            ranking.merit[p] = 0.0
            continue

        control.reduced_cost, dual_step = v.d[q], v.d[q] / row.value[k]
        if dual_step * sign > 0.0:
            move_costs(v.d, row, control.row_entries, dual_step)
            v.d[basics.variable[p]] = -dual_step
        else:  # Harris's tolerance let the sign go wrong: shift the cost rather than step back
            v.cost[q] -= v.d[q]
        if control.flips > 0:
            _flip(matrix, v, basics, lu, ranking, points.place[: control.flips], vectors.change, tolerance)
        _solve_for_weights(lu, vectors.tau, control, work_before)
        control.step = (basics.value[p] - bound) / pivot
        _move_basics(basics, ranking, column, vectors.tau.value, p, lu.sizes.slots, control)
        v.x[q] += control.step
        pause = exchange(matrix, rows, v, basics, lu, control, p, q, pivot, -sign)
        slot = v.slot[q]
        basics.weight[slot], ranking.merit[p] = max(weight / (pivot * pivot), _LEAST_WEIGHT), 0.0
        set_merit(ranking, slot, _merit(basics, slot, tolerance))
        if pause != Pause.GO_ON or control.row_work > control.last_row_work:
            return Pause.FACTORIZE
