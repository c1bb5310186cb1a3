"""The correction q of a step, which cancels what the linear models of the functions miss at a trial point.

With e the miss of the residuals and h that of the rows in the working set, over the square of the step,

    q  minimizes  e'J q + q'Hq/2   subject to   a_j'q = -h_j.

The factors of the subproblem solve this at the price of a few triangular solves.
"""

from nag_e04.guarded.sqp.points import violation
from nag_e04.guarded.sqp.state import Sqp
from nag_e04.jit import kernel
from nag_e04.linalg.products import add_combination, multiply_transposed
from nag_e04.linalg.triangular import solve_upper, solve_upper_transposed
from nag_e04.linalg.vectors import add_multiple, dot, fill
from nag_e04.lssol.state import State


@kernel
def propose_correction(sqp: Sqp) -> bool:
    """Put q in `other_bend`. The residuals count only for a Gauss-Newton step.

    Returns whether the corrected point satisfies the bounds and linear constraints. For a Gauss-Newton step,
    `point.inside` gets R times the change in q.
    """
    values, lower, upper, _, f = sqp.iterate
    trial, fit, (model, basis, point, _, _) = sqp.trial, sqp.fit, sqp.qp
    n, first, active, step = len(trial.x), len(values) - len(trial.c), basis.tally.active, sqp.search.step
    q, bend, w = sqp.path.other_bend, sqp.path.bend, point.shift[:active]
    fill(q, 0.0)
    if sqp.search.examining:
        for i in range(len(f)):
            fit.missed[i] = f[i] - trial.f[i]
        for j in range(n):
            add_multiple(fit.missed, trial.x[j] - values[j], fit.jacobian[:, j])
        multiply_transposed(fit.jacobian, fit.missed, q[:n])
        solve_upper_transposed(model.r, q[:n])
    for k in range(active):
        i = basis.members[k]
        expected = values[i] + step * (point.values[i] + step * bend[i])
        w[k] = expected - trial.c[i - first] if i >= first else 0.0
    solve_upper_transposed(basis.s, w)
    for k in range(active):
        w[k] -= dot(q[:n], basis.y[:, k])
    add_combination(q[:n], 1.0, basis.y, w)
    for j in range(n):
        q[j] /= step * step
    if sqp.search.examining:
        for j in range(n):
            point.inside[j] = q[j] - (point.outside[j] if sqp.search.corrections > 0 else 0.0)
            point.outside[j] = q[j]
    solve_upper(model.r, q[:n])
    for j in range(n):
        q[j] = 0.0 if basis.states[j] > State.FREE else q[j]
    multiply_transposed(model.normals, q[:n], q[n:])
    for j in range(first):
        value = values[j] + step * (point.values[j] + step * q[j])
        if not violation(value, lower[j], upper[j]) <= 1e-12 * sqp.scales.sizes[j]:
            return False
    return True
