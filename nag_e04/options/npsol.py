"""The options of the SQP solvers, with their defaults and ranges."""

import functools
from typing import NamedTuple

from nag_e04.machine import EPS, ROOT_EPS
from nag_e04.npsol.problem import FUNCTION_PRECISION, Parameters, Verification
from nag_e04.options.keywords import Keyword, KeywordTable
from nag_e04.options.settings import Settings
from nag_e04.options.strategy import STRATEGY

_YES_OR_NO = {"Yes": 1, "No": 0}
_KEYWORDS = (
    Keyword("CEntral difference interval", "central_interval", float),
    Keyword("COLd start", "warm", implies=0),
    Keyword("Warm start", "warm", implies=1),
    Keyword("CRash tolerance", "crash_tolerance", float),
    Keyword("DERivative level", "derivative_level", int),
    Keyword("DIFFerence interval", "forward_interval", float),
    Keyword("FEasibility tolerance", "linear_tolerance", float, also="nonlinear_tolerance"),
    Keyword("LINEAR Feasibility tolerance", "linear_tolerance", float),
    Keyword("NONlinear Feasibility tolerance", "nonlinear_tolerance", float),
    Keyword("FUnction precision", "function_precision", float),
    Keyword("Hessian", "hessian", _YES_OR_NO),
    Keyword("INfinite Bound size", "infinite_bound", float),
    Keyword("INfinite Step size", "infinite_step", float),
    Keyword("LINE search tolerance", "line_search_tolerance", float),
    Keyword("MAjor ITeration limit", "major_limit", int),
    Keyword("MAjor ITerations limit", "major_limit", int),
    Keyword("ITERation Limit", "major_limit", int),
    Keyword("ITERS", "major_limit", int),
    Keyword("ITNS", "major_limit", int),
    Keyword("MAjor Print level", "major_print_level", int),
    Keyword("PRINT level", "major_print_level", int),
    Keyword("MINor ITERAtion limit", "minor_limit", int),
    Keyword("MINor ITERAtions limit", "minor_limit", int),
    Keyword("MINor Print level", "minor_print_level", int),
    Keyword("MOnitoring file", "monitoring_file", int),
    Keyword("OPtimality tolerance", "optimality_tolerance", float),
    Keyword("STArt Objective check at variable", "objective_start", int),
    Keyword("STOp Objective check at variable", "objective_stop", int),
    Keyword("STArt Constraint check at variable", "constraint_start", int),
    Keyword("STOp Constraint check at variable", "constraint_stop", int),
    Keyword("STep limit", "step_limit", float),
    Keyword("VErify Level", "verify_level", int),
    Keyword("VErify", "verify_level", {"Yes": 3, "No": -1}, implies=3),
    Keyword("VErify Objective gradients", "verify_level", implies=1),
    Keyword("VErify Constraint gradients", "verify_level", implies=2),
    Keyword("VErify Gradients", "verify_level", implies=3),
)
GENERAL = KeywordTable(*_KEYWORDS, STRATEGY)
"""The keywords of E04UCF."""
LEAST_SQUARES = KeywordTable(
    *_KEYWORDS,
    Keyword("Jtj initial hessian", "jtj_start", implies=1),
    Keyword("UNit initial hessian", "jtj_start", implies=0),
    Keyword("REset frequency", "reset_frequency", int),
    STRATEGY,
)
"""The keywords of E04UPF and its successors."""


class Options(NamedTuple):
    """Every option with its value for one problem."""

    parameters: Parameters
    derivative_level: int
    verify_level: int
    objective_columns: range
    """Those that Verify Level 1 or 3 checks, counted from 0."""
    constraint_columns: range
    major_print_level: int
    minor_print_level: int
    monitoring_file: int
    major_limit_given: bool = False
    minor_limit_given: bool = False
    """Whether each limit is the user's own, not the default."""

    @property
    def complete_objective(self) -> bool:
        """Whether every derivative of the objective is promised."""
        return self.derivative_level in (1, 3)

    @property
    def complete_constraints(self) -> bool:
        """Whether every derivative of the constraints is promised."""
        return self.derivative_level >= 2


def resolve(settings: Settings, n: int, nclin: int, ncnln: int, print_level: int = 0) -> Options:
    """Apply the defaults, which also replace values out of range. `print_level` is that option's."""
    return _resolve(tuple(settings.values.items()), n, nclin, ncnln, print_level)


@functools.lru_cache(maxsize=64)
def _resolve(
    values: tuple[tuple[str, float], ...], n: int, nclin: int, ncnln: int, print_level: int
) -> Options:
    settings = Settings(LEAST_SQUARES, values=dict(values))
    derivative_level = settings.get("derivative_level", 3, lambda i: 0 <= i <= 3)
    verify_level = settings.get("verify_level", 0, lambda i: -1 <= i <= 3 or 10 <= i <= 13)
    columns = _columns(settings, "objective", n), _columns(settings, "constraint", n)
    parameters = _parameters(
        settings, n + nclin, ncnln, derivative_level, _verification(verify_level, *columns)
    )
    return Options(
        parameters,
        derivative_level,
        verify_level,
        *columns,
        settings.get("major_print_level", print_level),
        settings.get("minor_print_level", 0),
        settings.get("monitoring_file", -1),
        settings.get("major_limit", -1) >= 0,
        settings.get("minor_limit", 0) > 0,
    )


def _columns(settings: Settings, subject: str, n: int) -> range:
    stop = settings.get(f"{subject}_stop", n, lambda i: 0 < i <= n)
    return range(settings.get(f"{subject}_start", 1, lambda i: 0 < i <= stop) - 1, stop)


def _verification(level: int, objective_columns: range, constraint_columns: range) -> Verification:
    if level < 0:
        return Verification()
    kind = level % 10
    return Verification(
        objective=kind != 2,
        constraints=kind != 1,
        objective_columns=objective_columns if kind else None,
        constraint_columns=constraint_columns if kind else None,
        at_given_point=level >= 10,
    )


def _positive(value: float) -> bool:
    return value > 0


def _tolerance(value: float) -> bool:
    return EPS <= value < 1.0


def _parameters(
    settings: Settings, linear: int, ncnln: int, derivative_level: int, verification: Verification
) -> Parameters:
    """`linear` counts the variables and the linear constraints."""
    get = settings.get
    precision = get("function_precision", FUNCTION_PRECISION, _tolerance)
    infinite_bound = get("infinite_bound", 1e20, _positive)
    return Parameters(
        major_limit=get("major_limit", max(50, 3 * linear + 10 * ncnln), lambda i: i >= 0),
        minor_limit=get("minor_limit", max(50, 3 * (linear + ncnln)), _positive),
        warm=bool(get("warm", 0)),
        crash_tolerance=get("crash_tolerance", 0.01, lambda r: 0.0 <= r <= 1.0),
        function_precision=precision,
        optimality_tolerance=get(
            "optimality_tolerance", float(precision**0.8), lambda r: precision <= r < 1.0
        ),
        linear_tolerance=get("linear_tolerance", ROOT_EPS, _tolerance),
        nonlinear_tolerance=get(
            "nonlinear_tolerance", ROOT_EPS if derivative_level >= 2 else float(EPS**0.33), _tolerance
        ),
        line_search_tolerance=get("line_search_tolerance", 0.9, lambda r: 0.0 <= r < 1.0),
        step_limit=get("step_limit", 2.0, _positive),
        infinite_bound=infinite_bound,
        infinite_step=get("infinite_step", max(infinite_bound, 1e20), _positive),
        forward_interval=get("forward_interval", 0.0, _positive) or None,
        central_interval=get("central_interval", 0.0, _positive) or None,
        verification=verification,
        natural_hessian=bool(get("hessian", 0)),
        jtj_start=bool(get("jtj_start", 1)),
        reset_frequency=get("reset_frequency", 2, _positive),
    )
