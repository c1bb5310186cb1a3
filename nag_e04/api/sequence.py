"""`QPSequence`: a quadratic program that is set up once, and then solved many times with changes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nag_e04.api.dense import SOLVED, UNLIMITED, Bound, Ending, optimum, primal_qp
from nag_e04.api.dense_arguments import (
    Constraints,
    Given,
    Request,
    as_bound,
    as_constraints,
    as_hessian,
    as_matrix,
    as_vector,
    check_hessian,
    check_values,
    require_finite,
)
from nag_e04.api.result import Result
from nag_e04.guarded.dense.program import NOTHING
from nag_e04.guarded.dual import driver as dual
from nag_e04.guarded.dual.iteration import iterate
from nag_e04.guarded.dual.state import Outcome, Work
from nag_e04.hints import MatrixLike
from nag_e04.jit import select

_INFINITE = 1e20


class QPSequence:
    """Minimise x'Px/2 + q'x subject to G x <= h, A x = b and lb <= x <= ub, again and again.

    The object keeps a copy of the data, the working set and the factors, so a solve pays only for what has
    changed. Its results are those of `solve_qp`, and are checked in the same way. Use one object a thread.
    """

    # fmt: off
    def __init__(
        self, P: MatrixLike, q: ArrayLike, G: MatrixLike | None = None, h: ArrayLike | None = None,
        A: MatrixLike | None = None, b: ArrayLike | None = None, lb: Bound = None, ub: Bound = None,
    ) -> None:
        # fmt: on
        self._linear = np.array(as_vector("q", q))
        self._n = len(self._linear)
        self._hessian = np.array(as_hessian(P, self._n), order="F")
        rows, lower, upper, inequalities = as_constraints(Given(G, h, A, b, lb, ub), self._n)
        self._constraints = Constraints(rows.copy(), lower, upper, inequalities)
        check_hessian(self._hessian)
        require_finite("q", self._linear)
        check_values(self._constraints, _INFINITE)
        self._last: Result | None = None
        """The primal method's last result, from which it starts again."""
        self._work: Work | None = None
        """The dual method's arrays, if P suits it."""
        self._factorized = False
        self._length, self._pace = 2 * len(lower), (0, 0)

    # fmt: off
    def solve(
        self, *, q: ArrayLike | None = None, h: ArrayLike | None = None, b: ArrayLike | None = None,
        lb: Bound = None, ub: Bound = None, P: MatrixLike | None = None, G: MatrixLike | None = None,
        A: MatrixLike | None = None, time_limit: float | None = None, maxiter: int | None = None,
    ) -> Result:
        # fmt: on
        """Solve, from the last working set. Each array that is given replaces the old one from now on.

        The shapes cannot change. To lift a bound or a row of G, give an infinite bound.
        """
        limit, deadline = UNLIMITED
        if not (time_limit is None and maxiter is None):
            limit, deadline = Request(time_limit=time_limit, maxiter=maxiter).limits()
        linear = self._linear
        if q is not None:
            usual = type(q) is np.ndarray and q.dtype is linear.dtype and q.shape == linear.shape
            linear[...] = q if usual else as_vector("q", q, self._n, "one element a variable")
        if not (h is None and b is None and lb is None and ub is None):
            self._change_bounds(h, b, lb, ub)
        if not (self._factorized and P is None and G is None and A is None):
            self._change_matrices(P, G, A)
        if (work := self._work) is None:
            return self._solve_carefully((limit, deadline), None)
        answer, (cost, passes) = np.empty(self._length), self._pace  # `dual.solve`, with its sums done once
        outcome = select(iterate, cost)(work, linear, answer, passes if time_limit is None else 0, limit)
        if (outcome := outcome or dual.go_on(work, linear, answer, deadline)) == SOLVED:
            return optimum(work, answer)
        return self._solve_carefully((limit, deadline), (work, outcome, answer))

    def _change_bounds(self, h: Any, b: Any, lb: Any, ub: Any) -> None:
        (rows, lower, upper, inequalities), n = self._constraints, self._n
        if h is not None:
            upper[n : n + inequalities] = as_vector("h", h, inequalities, "one element a row of G")
        if b is not None:
            b = as_vector("b", b, len(rows) - inequalities, "one element a row of A")
            lower[n + inequalities :] = upper[n + inequalities :] = b
        if lb is not None:
            lower[:n] = as_bound("lb", lb, n, -np.inf)
        if ub is not None:
            upper[:n] = as_bound("ub", ub, n, np.inf)

    def _change_matrices(self, hessian: Any, g: Any, a: Any) -> None:
        """R is kept unless P changes. The working set is kept, and is factorized again."""
        (rows, lower, upper, inequalities), n = self._constraints, self._n
        earlier, keeps_r = self._work, self._factorized and hessian is None
        self._factorized = False
        if hessian is not None:
            self._hessian[:] = as_hessian(hessian, n)
        for name, given, part in (("G", g, rows[:inequalities]), ("A", a, rows[inequalities:])):
            if given is not None:
                matrix = as_matrix(name, given, n)
                if len(matrix) != len(part):
                    raise ValueError(f"{name} has {len(matrix)} rows, but was set up with {len(part)}")
                part[:] = matrix
        work = earlier or dual.make_work(self._hessian, NOTHING, rows.T, lower, upper)
        work.tally.active = 0
        suits = dual.remeasure(work) if keeps_r and earlier else dual.factorize_hessian(work)
        self._work, self._factorized, self._pace = work if suits else None, True, dual.pace(work)

    def _solve_carefully(self, limits: tuple[int, float], ending: Ending | None) -> Result:
        """By the primal method, which also refuses bad values. The dual method goes on from its result."""
        request = Request(warm_start=self._last if ending is None else None)
        if ending is not None and ending[1] in (Outcome.DECLINED, Outcome.UNCONFIRMED):
            ending[0].tally.active = 0
        result = primal_qp(self._hessian, self._linear, self._constraints, request, limits, ending)
        if ending is not None:
            ending[0].integers[self._n :] = result.states
        elif np.isfinite(result.x).all():
            self._last = Result(x=result.x.copy(), states=result.states.copy())
        return result

    def __getstate__(self) -> dict[str, Any]:
        """The factors are not pickled or copied; the first solve makes them again."""
        return vars(self) | {"_work": None, "_factorized": False}
