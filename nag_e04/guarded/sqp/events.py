"""The record of a major iteration."""

from nag_e04.guarded.sqp.state import Sqp
from nag_e04.lssol import records
from nag_e04.npsol.events import Iteration


def record(sqp: Sqp, qp: records.Iteration, counts: tuple[int, int, int], flags: str) -> Iteration:
    """The record of a major iteration. `counts` are those of major and minor iterations and evaluations."""
    iterate, status, n = sqp.iterate, sqp.status, len(sqp.trial.x)
    return Iteration(
        iteration=counts[0],
        minor_iterations=counts[1],
        step=status.step,
        evaluations=counts[2],
        objective=status.objective,
        merit=sqp.search.merit0,
        norm_gz=status.norm_gz,
        violation=status.violation,
        convergence=(sqp.tests.settled, sqp.tests.stationary, sqp.tests.feasible),
        flags=flags,
        x=iterate.values[:n].copy(),
        gradient=iterate.gradient.copy(),
        row_values=iterate.values[n:].copy(),
        direction=qp.x,
        states=qp.states,
        multipliers=qp.multipliers,
        penalties=sqp.merit.penalties.copy(),
        lower=iterate.lower.copy(),
        upper=iterate.upper.copy(),
        t_diagonal=qp.t_diagonal,
        r_diagonal=qp.r_diagonal,
        order=qp.order,
        t=qp.t,
        q=qp.q,
        r=qp.r,
    )
