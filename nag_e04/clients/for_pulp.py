"""PuLP's interface to a solver."""

import math
from typing import Any

import numpy as np
import pulp

from nag_e04.api.result import Result, Status
from nag_e04.api.sparse import solve
from nag_e04.clients.keywords import keywords_for
from nag_e04.sparse_problem import SparseMatrix, SparseProblem

_STATUS = {
    Status.OPTIMAL: pulp.LpStatusOptimal,
    Status.WEAK: pulp.LpStatusOptimal,
    Status.INFEASIBLE: pulp.LpStatusInfeasible,
    Status.UNBOUNDED: pulp.LpStatusUnbounded,
    Status.ITERATION_LIMIT: pulp.LpStatusNotSolved,
    Status.TIME_LIMIT: pulp.LpStatusNotSolved,
}


class Solver(pulp.LpSolver):  # type: ignore[misc]
    """Solves a model with `solve`."""

    name = "NAG_E04"
    result: Result | None = None
    """That of the last model."""

    def available(self) -> bool:
        return True

    def copy(self) -> "Solver":
        return Solver(self.mip, self.msg, self.options, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **given: Any) -> int:
        variables = lp.variables()
        constraints = lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())
        if self.mip and (whole := [v.name for v in variables if v.cat == pulp.LpInteger]):
            raise pulp.PulpSolverError(
                f"nag-e04 solves no integer programs, and {whole[0]} is an integer variable; "
                "pulp_solver(mip=False) solves the relaxation"
            )
        if self.mip and (getattr(lp, "sos1", None) or getattr(lp, "sos2", None)):
            raise pulp.PulpSolverError("nag-e04 solves no models with special ordered sets")
        problem = _problem(lp, variables, constraints)
        given = {"options": self.options or None, "time_limit": self.timeLimit} | self.optionsDict | given
        (m, n), earlier = problem.A.shape, self.result
        if given.pop("warmStart", False) and earlier and (len(earlier.row_values), len(earlier.x)) == (m, n):
            given["warm_start"] = earlier
        self.result = result = solve(problem, **keywords_for(solve, {"verbose": bool(self.msg)} | given))
        multipliers = result.multipliers.tolist()
        for variable, value, cost in zip(variables, result.x.tolist(), multipliers[:n], strict=True):
            variable.varValue, variable.dj = value, cost
        for row, value, price in zip(constraints, result.row_values.tolist(), multipliers[n:], strict=True):
            row.slack, row.pi = -row.constant - value, price
        lp.assignStatus(_STATUS.get(result.status, pulp.LpStatusUndefined))
        return int(lp.status)


def _problem(lp: Any, variables: list[Any], constraints: list[Any]) -> SparseProblem:
    place = {variable.name: j for j, variable in enumerate(variables)}
    if len(place) < len(variables):
        twice = next(v.name for j, v in enumerate(variables) if place[v.name] != j)
        raise pulp.PulpSolverError(f"two variables have the name {twice}")
    entries = sorted((place[v.name], i, a) for i, row in enumerate(constraints) for v, a in row.items())
    columns, rows, values = np.array(entries, float).reshape(-1, 3).T
    shape = len(constraints), len(variables)
    cost = np.zeros(len(variables))
    for variable, coefficient in lp.objective.items():
        cost[place[variable.name]] = coefficient
    bounds = [
        [absent if (bound := getattr(item, side)()) is None else bound for item in items]
        for items in (constraints, variables)
        for side, absent in (("getLb", -math.inf), ("getUb", math.inf))
    ]
    names = [row.name or f"_C{i}" for i, row in enumerate(constraints, 1)]
    return SparseProblem(
        cost,
        SparseMatrix.from_entries(values, rows.astype(np.int64), columns.astype(np.int64), shape),
        *bounds,
        constant=lp.objective.constant,
        maximize=lp.sense == pulp.LpMaximize,
        name=lp.name,
        column_names=list(place),
        row_names=names if len(set(names)) == len(names) else None,
    )
