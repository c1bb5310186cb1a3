"""cvxpy's interface to a QP solver."""

import time
from collections.abc import Callable
from typing import Any

from cvxpy import settings
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver

from nag_e04.api.dense import solve_lp, solve_qp
from nag_e04.api.result import Result, Status
from nag_e04.clients.keywords import keywords_for

_STATUS = {
    Status.OPTIMAL: settings.OPTIMAL,
    Status.WEAK: settings.OPTIMAL,
    Status.INFEASIBLE: settings.INFEASIBLE,
    Status.UNBOUNDED: settings.UNBOUNDED,
    Status.ITERATION_LIMIT: settings.USER_LIMIT,
    Status.TIME_LIMIT: settings.USER_LIMIT,
}
_CLIENTS_OWN = ("use_quad_obj",)


class Solver(QpSolver):  # type: ignore[misc]
    """Minimises x'Px/2 + q'x subject to F x <= g, A x = b and bounds. The `Result` is in `extra_stats`."""

    BOUNDED_VARIABLES = True

    def name(self) -> str:
        return "NAG_E04"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def cite(self, data: Any) -> str:
        return "@misc{nag_e04, title = {nag-e04: the classical E04 optimisers in Python}}"

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> tuple[Result, float]:
        start, cache = time.perf_counter(), {} if solver_cache is None else solver_cache
        hessian, linear = data[settings.P], data[settings.Q]
        function: Callable[..., Result] = solve_qp if hessian.nnz else solve_lp
        objective = (hessian, linear) if hessian.nnz else (linear,)
        rows = [data[key] for key in (settings.F, settings.G, settings.A, settings.B)]
        bounds = data.get(settings.LOWER_BOUNDS), data.get(settings.UPPER_BOUNDS)
        given = {name: value for name, value in solver_opts.items() if name not in _CLIENTS_OWN}
        keywords = keywords_for(function, given) | {"verbose": verbose}
        shape = len(linear), len(rows[1]), len(rows[3])
        earlier_shape, earlier = cache.get(self.name(), (None, None))
        if warm_start and earlier_shape == shape:
            keywords["warm_start"] = earlier
        result = function(*objective, *rows, *bounds, **keywords)
        if _STATUS.get(result.status) in settings.SOLUTION_PRESENT:
            cache[self.name()] = shape, result
        return result, time.perf_counter() - start

    def invert(self, solution: tuple[Result, float], inverse_data: Any) -> Any:
        result, seconds = solution
        if result.status not in _STATUS:
            raise SolverError(f"Solver {self.name()!r} failed. {result.message}")
        status = _STATUS[result.status]
        facts = {settings.SOLVE_TIME: seconds, settings.NUM_ITERS: result.nit, settings.EXTRA_STATS: result}
        if status == settings.UNBOUNDED:
            return failure_solution(status, facts)
        weights = result.certificate if status == settings.INFEASIBLE else result.multipliers
        constraints = inverse_data[self.NEQ_CONSTR] + inverse_data[self.EQ_CONSTR]
        duals = {}
        if weights is not None:  # cvxpy adds its duals to the objective, where NAG subtracts them
            rows = 0.0 - weights[len(result.x) :]
            duals = utilities.get_dual_values(rows, utilities.extract_dual_value, constraints)
        failed = failure_solution(status, facts) if status == settings.INFEASIBLE else None
        value = failed.opt_val if failed else result.fun + inverse_data[settings.OFFSET]
        return Solution(status, value, {} if failed else {inverse_data[self.VAR_ID]: result.x}, duals, facts)
