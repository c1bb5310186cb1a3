"""One iteration of the primal simplex method. g is the gradient of the objective of the phase.

multipliers     B'pi = g_B
pricing         choose a nonbasic q whose reduced cost d_q = g_q - a_q'pi promises a fall
edge            B y = a_q; x_q moves against the sign of d_q, and x_B by -y for each unit that x_q gains
ratio test      the step ends where a variable meets a bound
exchange        that variable becomes nonbasic, and a_q takes its column of B
"""

import math

from nag_e04.jit import IntVector, Vector, entry, kernel
from nag_e04.linalg.vectors import dot
from nag_e04.sqopt.basis.equations import (
    compute_multipliers,
    measure_violations,
    set_edge,
    solve_multipliers,
    take_step,
)
from nag_e04.sqopt.basis.state import (
    Basis,
    Controls,
    Direction,
    Model,
    Outcome,
    Progress,
    Vectors,
    begin_iteration,
    gain,
    phase_outcome,
)
from nag_e04.sqopt.lu.solves import solve_column, solve_row
from nag_e04.sqopt.lu.storage import Factors
from nag_e04.sqopt.lu.update import replace_column
from nag_e04.sqopt.problem import State
from nag_e04.sqopt.simplex.pricing import partial_price
from nag_e04.sqopt.simplex.ratio_test import is_real_step, largest_rate, make_nonbasic, ratio_test


@entry
def simplex_iterations(
    model: Model, gradient: Vector, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction,
    controls: Controls, progress: Progress,
) -> int:  # fmt: skip
    """Iterate until the driver is needed. `gradient` is the cost in phase 2, and zero in phase 1."""
    while True:  # ends at the latest when `itn` reaches `pause_at`
        evaluate(model, basis, lu, vectors, controls, progress)
        outcome = phase_outcome(progress)
        if outcome != Outcome.CONTINUE:
            return outcome

        tolerance = controls.optimality * progress.pi_norm
        q, reduced_cost = partial_price(
            model.matrix, basis.state, gradient, vectors.pi.value, controls.segments, tolerance, progress
        )
        if q < 0:
            return Outcome.STATIONARY
        if progress.itn >= controls.iteration_limit:
            return Outcome.ITERATION_LIMIT
        begin_iteration(progress, q, reduced_cost)

        solve_column(lu, model.matrix, q, vectors.column)
        progress.moving = set_edge(basis, vectors.column, q, -math.copysign(1.0, reduced_cost), direction)
        longest = controls.infinite_step / largest_rate(direction, progress.moving)
        block = ratio_test(model, basis.x, direction, longest, controls, progress)
        if block.place < 0:
            return Outcome.UNBOUNDED

        take_step(basis.x, direction, block.step, progress)
        leaving = direction.variable[block.place]
        make_nonbasic(model, basis, leaving, block, controls, progress)
        progress.leaving_superbasic = q
        if leaving != q:  # otherwise q has only gone to its other bound
            p = vectors.column.indices[block.place]
            solve_row(lu, p, vectors.row)
            if not enter_basis(basis, lu, vectors, q, p, controls, progress):
                return Outcome.FACTORIZE


@kernel
def evaluate(
    model: Model, basis: Basis, lu: Factors, vectors: Vectors, controls: Controls, progress: Progress
) -> None:
    """Find the violations, the objective and pi. In phase 1, g_j is -1 below a bound, 1 above, else 0."""
    if progress.phase == 1:
        measure_violations(model, basis, progress.tolerance, vectors.pi.value, progress)
        progress.pi_norm = solve_multipliers(lu, vectors.pi)
    else:
        measure_violations(model, basis, controls.feasibility, vectors.pi.value, progress)
        progress.objective = dot(model.cost, basis.x)
        progress.pi_norm = compute_multipliers(basis, lu, model.cost, vectors.pi)


@kernel
def enter_basis(
    basis: Basis, lu: Factors, vectors: Vectors, q: int, p: int, controls: Controls, progress: Progress
) -> bool:
    """Make q column p of B, after `solve_column` and `solve_row`. False if B must be factorized afresh."""
    progress.leaving_superbasic, progress.leaving_basic = q, basis.basic[p]
    progress.pivot = vectors.column.value[p]
    basis.basic[p], basis.state[q] = q, State.BASIC
    return replace_column(lu, p, progress.pivot, vectors.row, controls.update_growth)


@entry
def has_level_edge(
    model: Model, basis: Basis, lu: Factors, vectors: Vectors, direction: Direction, candidates: IntVector,
    controls: Controls, progress: Progress,
) -> bool:  # fmt: skip
    """Whether one of the nonbasic candidates can take a real step before some variable reaches a bound."""
    for k in range(len(candidates)):
        q = candidates[k]
        solve_column(lu, model.matrix, q, vectors.column)
        for sign in (1.0, -1.0):
            if gain(basis.state[q], -sign) > 0.0:
                progress.moving = set_edge(basis, vectors.column, q, sign, direction)
                if is_real_step(ratio_test(model, basis.x, direction, 1.0, controls, progress), controls):
                    return True
    return False
