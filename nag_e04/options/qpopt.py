"""The optional parameters of E04MFF and E04NFF."""

from typing import NamedTuple

from nag_e04.lssol.state import Controls
from nag_e04.machine import EPS, ROOT_EPS
from nag_e04.options.keywords import Keyword, KeywordTable
from nag_e04.options.lssol import ProblemType
from nag_e04.options.settings import Settings
from nag_e04.options.strategy import STRATEGY, Strategy, strategy_of
from nag_e04.qpopt.driver import workspace
from nag_e04.qpopt.state import Rules

_EXPAND_OFF = 9_999_999
# The types of E04NCF are understood too, so that the solver can refuse them with its own IFAIL.
_TYPES = {problem.name: problem for problem in ProblemType} | {
    "Feasible point": ProblemType.FP,
    "LInear programming": ProblemType.LP,
    "Quadratic programming": ProblemType.QP2,
    "QP": ProblemType.QP2,
}
_SHARED = (
    Keyword("CHeck frequency", "check_frequency", int),
    Keyword("COLd start", "warm", implies=0),
    Keyword("Warm start", "warm", implies=1),
    Keyword("CRash tolerance", "crash_tolerance", float),
    Keyword("Expand frequency", "expand_frequency", int),
    Keyword("FEasibility tolerance", "feasibility_tolerance", float),
    Keyword("OPtimality Tolerance", "optimality_tolerance", float),
    Keyword("INfinite Bound size", "infinite_bound", float),
    Keyword("INfinite Step size", "infinite_step", float),
    Keyword("ITERations limit", "optimality_limit", int),
    Keyword("ITERS", "optimality_limit", int),
    Keyword("ITNS", "optimality_limit", int),
    Keyword("MINimum sum of infeasibilities", "least_sum", {"Yes": 1, "No": 0}, implies=1),
    Keyword("MOnitoring file", "monitoring_file", int),
    Keyword("PRINT level", "print_level", int),
    Keyword("PROblem type", "problem_type", _TYPES),
    STRATEGY,
)
LINEAR = KeywordTable(*_SHARED)
"""The keywords of E04MFF."""
QUADRATIC = KeywordTable(
    *_SHARED,
    Keyword("FEasibility Phase iterations limit", "feasibility_limit", int),
    Keyword("OPtimality Phase iterations limit", "optimality_limit", int),
    Keyword("Hessian rows", "hessian_rows", int),
    Keyword("MAximum degrees of freedom", "most_freedom", int),
    Keyword("Rank tolerance", "rank_tolerance", float),
)
"""The keywords of E04NFF."""


class Parameters(NamedTuple):
    """The options of one call, with defaults filled in."""

    quadratic_routine: bool
    """Whether the solver is E04NFF."""
    problem_type: ProblemType
    controls: Controls
    rules: Rules
    expand_frequency: int
    """As it is printed."""
    hessian_rows: int
    infinite_bound: float
    print_level: int
    monitoring_file: int
    strategy: Strategy
    chosen: frozenset[str]
    """The limits and the looser tolerances that the user has set, which the guarded methods must obey too."""
    size: int
    """N + NCLIN."""

    def workspace(self, n: int, nclin: int) -> tuple[int, int]:
        """The documented LIWORK and LWORK."""
        vectors = 6 + self.quadratic_routine + self.problem_type.has_linear_term
        return workspace(n, nclin, self.problem_type.kind == "QP", vectors)


def problem_type(settings: Settings) -> ProblemType:
    """The Problem Type, which may be one that the solver must refuse."""
    usual = ProblemType.QP2 if settings.table is QUADRATIC else ProblemType.LP
    return ProblemType(settings.get("problem_type", int(usual), lambda t: 0 <= t < len(ProblemType)))


def hessian_rows(settings: Settings, n: int) -> int:
    """The rows of H that are not zero."""
    return settings.get("hessian_rows", n, lambda i: 0 <= i <= n)


def resolve(settings: Settings, n: int, nclin: int, print_level: int) -> Parameters:
    """Apply the defaults, which also replace values out of range. `print_level` is that option's."""
    get, quadratic, problem = settings.get, settings.table is QUADRATIC, problem_type(settings)
    usual_limit, rows = max(50, 5 * (n + nclin)), hessian_rows(settings, n)
    limit = get("optimality_limit", usual_limit, lambda i: i >= 0)
    infinite_bound = get("infinite_bound", 1e20, lambda r: r > 0)
    expand = get("expand_frequency", 5, lambda i: i > 0)
    controls = Controls(
        feasibility_limit=get("feasibility_limit", usual_limit, lambda i: i >= 0) if quadratic else limit,
        optimality_limit=limit,
        infinite_step=get("infinite_step", max(infinite_bound, 1e20), lambda r: r > 0),
        rank_tolerance=get("rank_tolerance", 100 * EPS, lambda r: 0 < r < 1),
        crash_tolerance=get("crash_tolerance", 0.01, lambda r: 0 <= r <= 1),
        warm=bool(get("warm", 0)),
        feasible_point=problem == ProblemType.FP,
        least_infeasibility=bool(get("least_sum", 0)),
    )
    rules = Rules(
        feasibility_tolerance=get("feasibility_tolerance", ROOT_EPS, lambda r: r >= EPS),
        optimality_tolerance=get("optimality_tolerance", ROOT_EPS, lambda r: r >= EPS),
        check_frequency=get("check_frequency", 50, lambda i: i > 0),
        expand_frequency=expand if expand < _EXPAND_OFF else 0,
        most_freedom=get("most_freedom", rows, lambda i: 0 < i <= n) if problem.kind == "QP" else n,
    )
    asked = {
        "feasibility_limit": get("feasibility_limit" if quadratic else "optimality_limit", -1) >= 0,
        "optimality_limit": get("optimality_limit", -1) >= 0,
        "most_freedom": 0 < get("most_freedom", 0) <= n,
        "infinite_step": controls.infinite_step < 1e20,
        "feasibility_tolerance": rules.feasibility_tolerance > 1.01 * ROOT_EPS,
        "optimality_tolerance": rules.optimality_tolerance > 10 * ROOT_EPS,
    }
    return Parameters(
        quadratic,
        problem,
        controls,
        rules,
        expand,
        rows,
        infinite_bound,
        print_level=get("print_level", print_level, lambda i: i >= 0),
        monitoring_file=get("monitoring_file", -1),
        strategy=strategy_of(settings),
        chosen=frozenset(name for name, is_asked in asked.items() if is_asked),
        size=n + nclin,
    )
