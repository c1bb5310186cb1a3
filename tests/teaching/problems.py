"""Small traced solves by each of the three methods."""

import numpy as np
from scipy.optimize import LinearConstraint

import nag_e04


def random_qp(seed, n=5, m=4):
    """P, q, G, h, lb, ub of a feasible problem whose origin is not."""
    rng = np.random.default_rng(seed)
    root, g, inside = rng.normal(size=(n, n)), rng.normal(size=(m, n)), rng.uniform(0.5, 1.5, n)
    hessian = root.T @ root + np.eye(n)
    return hessian, 5 * rng.normal(size=n), g, g @ inside + 0.1, np.zeros(n), np.full(n, 2.0)


def dense(p, q, g, h, lb, ub):
    return nag_e04.solve_qp(p, q, g, h, lb=lb, ub=ub, trace=True)


def sparse(p, q, g, h, lb, ub, **more):
    problem = nag_e04.SparseProblem(q, g, np.full(len(h), -np.inf), h, lb, ub, p, **more)
    return nag_e04.solve(problem, trace=True)


def sqp(p, q, g, h, lb, ub):
    """The first row is given as a function, so the solver's order is not the caller's."""
    rows = [{"type": "ineq", "fun": lambda x: h[0] - g[0] @ x}, LinearConstraint(g[1:], ub=h[1:])]
    return nag_e04.minimize(
        lambda x: x @ p @ x / 2 + q @ x, lb, bounds=np.column_stack([lb, ub]), constraints=rows, trace=True
    )


METHODS = {"active-set": dense, "SQP": sqp, "reduced-gradient": sparse}
