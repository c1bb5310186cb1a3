"""The optional parameters of E04NCF."""

import functools
from enum import IntEnum
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from nag_e04.jit import Vector
from nag_e04.lssol.state import Controls, Form
from nag_e04.lssol.workspace import Shape
from nag_e04.machine import EPS, ROOT_EPS
from nag_e04.options.keywords import Keyword, KeywordTable
from nag_e04.options.settings import Settings
from nag_e04.options.strategy import STRATEGY

if TYPE_CHECKING:
    from nag_e04.guarded.dense import settings as guarded


class ProblemType(IntEnum):
    """The forms of the objective."""

    FP = 0
    LP = 1
    QP1 = 2
    QP2 = 3
    QP3 = 4
    QP4 = 5
    LS1 = 6
    LS2 = 7
    LS3 = 8
    LS4 = 9

    @property
    def kind(self) -> str:
        """FP, LP, QP or LS."""
        return self._name_[:2]

    @property
    def has_linear_term(self) -> bool:
        """Whether CVEC is used."""
        return self % 2 == 1

    @property
    def form(self) -> Form:
        """What A holds."""
        return _FORMS[self // 2]

    def shape(self, n: int, nclin: int) -> Shape:
        """The shape of a problem of this type."""
        return Shape(n, nclin, self > ProblemType.LP, self.has_linear_term)


_FORMS = (Form.ABSENT, Form.HESSIAN, Form.TRAPEZOID, Form.MATRIX, Form.TRAPEZOID)
_TYPES = {problem.name: problem for problem in ProblemType} | {
    "LEast squares": ProblemType.LS1,
    "LS": ProblemType.LS1,
    "LSQ": ProblemType.LS1,
    "Quadratic programming": ProblemType.QP2,
    "QP": ProblemType.QP2,
    "LInear programming": ProblemType.LP,
}

KEYWORDS = KeywordTable(
    Keyword("COLd start", "warm", implies=0),
    Keyword("Warm start", "warm", implies=1),
    Keyword("CRash tolerance", "crash_tolerance", float),
    Keyword("FEasibility Phase iterations limit", "feasibility_limit", int),
    Keyword("FEasibility tolerance", "feasibility_tolerance", float),
    Keyword("Hessian", "hessian", {"Yes": 1, "No": 0}, implies=1),
    Keyword("INfinite Bound size", "infinite_bound", float),
    Keyword("INfinite Step size", "infinite_step", float),
    Keyword("Optimality phase iterations limit", "optimality_limit", int),
    Keyword("ITERations limit", "optimality_limit", int),
    Keyword("ITERS", "optimality_limit", int),
    Keyword("ITNS", "optimality_limit", int),
    Keyword("MOnitoring file", "monitoring_file", int),
    Keyword("PRINT level", "print_level", int),
    Keyword("PROblem type", "problem_type", _TYPES),
    Keyword("Rank tolerance", "rank_tolerance", float),
    STRATEGY,
)


class Parameters(NamedTuple):
    """The options of one call, with defaults filled in."""

    problem_type: ProblemType
    controls: Controls
    feasibility_tolerance: float
    infinite_bound: float
    hessian: bool
    print_level: int
    monitoring_file: int
    chosen: frozenset[str] = frozenset()
    """The limits and tolerances that the user has set, which the guarded method must obey too."""
    size: int = 0
    """N + NCLIN."""

    def for_guarded(self) -> "guarded.Settings":
        """The settings of the guarded method."""
        from nag_e04.guarded.dense import settings as guarded

        controls, chosen, limit = self.controls, self.chosen, guarded.generous_limit(self.size)
        loose: dict[str, Any] = {
            "feasibility_limit": limit,
            "optimality_limit": limit,
            "infinite_step": np.inf,
        }
        return guarded.Settings(
            controls._replace(**{name: value for name, value in loose.items() if name not in chosen}),
            self.feasibility_tolerance if "feasibility_tolerance" in chosen else 0.0,
            "feasibility_tolerance" in chosen,
            controls.rank_tolerance if "rank_tolerance" in chosen else 0.0,
        )

    def bounds(self, lower: Vector, upper: Vector) -> tuple[Vector, Vector, Vector]:
        """Bounds as the solver takes them, with true infinities, and the tolerance of each pair."""
        lower, upper, tolerances = lower.copy(), upper.copy(), np.empty(len(lower))
        lower[lower <= -self.infinite_bound], upper[upper >= self.infinite_bound] = -np.inf, np.inf
        tolerances.fill(self.feasibility_tolerance)
        return lower, upper, tolerances


def resolve(settings: Settings, n: int, nclin: int, print_level: int, limit: int = 0) -> Parameters:
    """Apply the defaults, which also replace values out of range. `print_level` and `limit` are defaults."""
    return _resolve(tuple(settings.values.items()), n, nclin, print_level, limit)


@functools.lru_cache(maxsize=64)
def _resolve(
    values: tuple[tuple[str, float], ...], n: int, nclin: int, print_level: int, limit: int
) -> Parameters:
    get = Settings(KEYWORDS, values=dict(values)).get
    problem = ProblemType(get("problem_type", int(ProblemType.LS1), lambda t: 0 <= t < len(ProblemType)))
    limit = limit or max(50, 5 * (n + nclin))
    infinite_bound = get("infinite_bound", 1e20, lambda r: r > 0)
    least_squares = problem in (ProblemType.QP1, ProblemType.LS1, ProblemType.LS3)
    defaults = {
        "feasibility_limit": limit,
        "optimality_limit": limit,
        "infinite_step": max(infinite_bound, 1e20),
        "rank_tolerance": 100 * EPS if least_squares else 10 * ROOT_EPS,
        "feasibility_tolerance": ROOT_EPS,
    }
    controls = Controls(
        feasibility_limit=get("feasibility_limit", limit, lambda i: i >= 0),
        optimality_limit=get("optimality_limit", limit, lambda i: i >= 0),
        infinite_step=get("infinite_step", defaults["infinite_step"], lambda r: r > 0),
        rank_tolerance=get("rank_tolerance", defaults["rank_tolerance"], lambda r: 0 < r < 1),
        crash_tolerance=get("crash_tolerance", 0.01, lambda r: 0 <= r <= 1),
        warm=bool(get("warm", 0)),
        simplex=problem.shape(n, nclin).simplex,
        feasible_point=problem == ProblemType.FP,
    )
    tolerance = get("feasibility_tolerance", ROOT_EPS, lambda r: r >= EPS)
    taken, given = controls._asdict() | {"feasibility_tolerance": tolerance}, dict(values)
    # A tolerance that restates its default, as a listing prints it, asks for nothing new.
    chosen = {
        name
        for name, default in defaults.items()
        if given.get(name) == taken[name]
        and (name.endswith("limit") or abs(taken[name] / default - 1) > 0.01)
    }
    if controls.optimality_limit == 0:
        controls = controls._replace(total_limit=0)
    return Parameters(
        problem,
        controls,
        tolerance,
        infinite_bound,
        bool(get("hessian", 0)),
        get("print_level", print_level, lambda i: i >= 0),
        get("monitoring_file", -1),
        frozenset(chosen),
        n + nclin,
    )
