"""The one shape that the traces of all three methods have."""

import pickle
from collections.abc import Callable, Iterable
from enum import StrEnum
from typing import Any, NamedTuple

from nag_e04.jit import IntVector, Matrix, Vector

Landscape = Callable[[Vector], tuple[float, Vector]]
"""The objective and the rows at any point."""


class Method(StrEnum):
    """The solver families."""

    ACTIVE_SET = "active-set"
    SQP = "SQP"
    REDUCED_GRADIENT = "reduced-gradient"


class Change(NamedTuple):
    """A constraint that joined or left the working set."""

    constraint: int
    state: int
    """How it is, or was, held: 1 or 2 at its lower or upper bound, 3 as an equality, 4 temporarily."""
    multiplier: float
    """While in the working set: just after joining, or just before leaving."""


class Step(NamedTuple):
    """The state after one iteration: x is the point before it plus `step` times `direction`."""

    iteration: int
    x: Vector
    direction: Vector
    step: float
    objective: float
    """NaN while a linear method still seeks a feasible point."""
    infeasibility: float
    """The sum of the constraints' violations."""
    reduced_gradient: float
    """The size of the gradient within the subspace that the method moves in."""
    row_values: Vector
    states: IntVector
    multipliers: Vector
    """These two are ordered and signed as in a `Result`."""
    details: dict[str, Any]
    """What only this method has."""
    t: Matrix | None = None
    q: Matrix | None = None
    r: Matrix | None = None
    """The factors, for the dense methods on small problems. Row i of Q belongs to variable i."""
    added: tuple[Change, ...] = ()
    deleted: tuple[Change, ...] = ()
    """The first step of a trace adds the whole of its working set."""

    @property
    def working_set(self) -> list[int]:
        """The constraints that are held as equalities."""
        return [j for j, state in enumerate(self.states.tolist()) if state > 0]


class Outline(NamedTuple):
    """As much of a problem as it takes to describe its iterations."""

    method: Method
    n: int
    lower: Vector
    upper: Vector
    names: list[str]
    """Of each variable and then each row, as are the bounds."""
    landscape: Landscape | None
    """For two variables only."""
    nonlinear: int = 0
    """How many of the rows are."""
    constant: float = 0.0
    """What the landscape's objective lacks."""


class Trace(list[Step]):
    """The steps of one solve, from iteration 0, with an outline of the problem in `problem`."""

    def __init__(self, problem: Outline, steps: Iterable[Step] = ()) -> None:
        super().__init__(steps)
        self.problem = problem

    def __reduce__(self) -> tuple[Any, ...]:
        """The user's functions may not survive pickling. A plot then lacks only its contours."""
        problem = self.problem
        try:
            pickle.dumps(problem.landscape)
        except Exception:
            problem = problem._replace(landscape=None)
        return Trace, (problem, list(self))

    def __repr__(self) -> str:
        return f"<{len(self)} steps of the {self.problem.method} method>"


def trace_of(result: object) -> Trace:
    """The trace of a `Result`, or a trace itself."""
    trace = result.get("trace") if isinstance(result, dict) else result
    if isinstance(trace, Trace):
        return trace
    if isinstance(result, dict):
        raise ValueError("this result has no trace: solve with trace=True")
    raise TypeError(f"result must be a Result or its trace, not {type(result).__name__}")
