"""The options of E04NQF."""

from nag_e04.options import sqopt as shared
from nag_e04.options.keywords import Keyword, KeywordTable, Setting
from nag_e04.options.settings import Settings
from nag_e04.options.sqopt import Shape, Values, not_negative, positive, up_to
from nag_e04.options.strategy import STRATEGY
from nag_e04.sqopt import Goal

_YES_OR_NO = {"Yes": 1, "No": 0}
_BASIS_FILES = ("Old Basis", "New Basis", "Backup Basis", "Insert", "Punch", "Load", "Dump")
_BASIS_FILE_OPTIONS = tuple(f"{kind} file".lower().replace(" ", "_") for kind in _BASIS_FILES)

OWN_KEYWORDS = (
    Keyword("ELastic Mode", "elastic_mode", int),
    Keyword("ELastic Objective", "elastic_objective", int),
    Keyword("ELastic Weight", "elastic_weight", float),
    Keyword("FEASIBLE Point", "goal", implies=Goal.FEASIBLE_POINT.value),
    Keyword("LU Density tolerance", "lu_density_tolerance", float),
    Keyword("LU Partial pivoting", "pivoting", implies=0),
    Keyword("LU Rook pivoting", "pivoting", implies=1),
    Keyword("LU Complete pivoting", "pivoting", implies=2),
    Keyword("PRINT FIle", "print_file", int),
    Keyword("PRINT FRequency", "print_frequency", int),
    Keyword("QPsolver", "qpsolver", {"CHolesky": 0, "CG": 1, "QN": 2}),
    Keyword("REduced Hessian dimension", "reduced_hessian_dimension", int),
    Keyword("SAve frequency", "save_frequency", int),
    Keyword("SCale Print", "scale_print", implies=1),
    Keyword("SOLUTION", "solution", _YES_OR_NO),
    Keyword("SOLution File", "solution_file", int),
    Keyword("SUMmary FIle", "summary_file", int),
    Keyword("SUMmary FRequency", "summary_frequency", int),
    Keyword("SUPPress parameters", "suppress_parameters", implies=1),
    Keyword("SYstem information", "system_information", _YES_OR_NO),
    Keyword("TIming level", "timing_level", int),
    Keyword("UNbounded Step size", "infinite_step", float),
    *(
        Keyword(f"{kind} file", name, int)
        for kind, name in zip(_BASIS_FILES, _BASIS_FILE_OPTIONS, strict=True)
    ),
)
TABLE = KeywordTable(*shared.KEYWORDS, *OWN_KEYWORDS, STRATEGY)

RANGES: shared.Ranges = {
    **shared.RANGES,
    **dict.fromkeys(("print_file", "summary_file", "solution_file", *_BASIS_FILE_OPTIONS), not_negative),
    **dict.fromkeys(("print_frequency", "summary_frequency", "save_frequency"), positive),
    "crash_option": up_to(3),
    "elastic_mode": up_to(2),
    "elastic_objective": up_to(2),
    "elastic_weight": not_negative,
    "factorization_frequency": positive,
    "lu_density_tolerance": lambda value: 0 <= value <= 1,
    "reduced_hessian_dimension": positive,
    "timing_level": not_negative,
}

_NO_BASIS_FILES = "no basis file is read or written; START = 'W' restarts from HS and X"
_LEFT_FOR_LATER = {
    **dict.fromkeys((*_BASIS_FILE_OPTIONS, "save_frequency"), _NO_BASIS_FILES),
    "pivoting": "LU Partial Pivoting is used",
    "qpsolver": "QPSolver Cholesky is used",
    "reduced_hessian_dimension": "the Cholesky factor grows as far as the Superbasics Limit",
}
_SAVE_FREQUENCY, _LARGEST_FACTOR = 100, 2000
_OFF_BY_DEFAULT = (
    *_BASIS_FILE_OPTIONS,
    *("pivoting", "print_file", "qpsolver", "scale_print", "solution_file", "summary_file"),
    *("suppress_parameters", "system_information", "timing_level"),
)


def left_for_later(setting: Setting) -> str | None:
    """What to tell a user who asks for something that is not implemented. A default asks for nothing."""
    default = {"save_frequency": _SAVE_FREQUENCY, "reduced_hessian_dimension": _LARGEST_FACTOR}.get(
        setting.option
    )
    if setting.option not in _LEFT_FOR_LATER or setting.value <= 0 or setting.value == default:
        return None
    keyword = next(
        k for k in OWN_KEYWORDS if k.option == setting.option and k.implies in (None, setting.value)
    )
    name = keyword.phrase.title().replace("Lu ", "LU ").replace("Qps", "QPS")
    if isinstance(keyword.takes, dict):
        name += " " + next(word for word, value in keyword.takes.items() if value == setting.value)
    return f"{name} is not implemented and has no effect: {_LEFT_FOR_LATER[setting.option]}"


def resolve(settings: Settings, shape: Shape) -> Values:
    """The options in force. Several defaults differ between a linear and a quadratic problem."""
    quadratic = shape.ncolh > 0
    most_superbasics = min(shape.ncolh + 1, shape.n)
    defaults = {
        **dict.fromkeys(_OFF_BY_DEFAULT, 0),
        **dict.fromkeys(("print_frequency", "summary_frequency"), 100),
        "factorization_frequency": 50 if quadratic else 100,
        "infinite_step": settings.get("infinite_bound", 1e20, positive),
        "iteration_limit": max(10000, 10 * max(shape.m, shape.n)),
        "lu_factor_tolerance": 3.99 if quadratic else 100.0,
        "lu_update_tolerance": 3.99 if quadratic else 10.0,
        "partial_price": 1 if quadratic else 10,
        "print_level": 1,
        "reduced_hessian_dimension": min(_LARGEST_FACTOR, most_superbasics),
        "save_frequency": _SAVE_FREQUENCY,
        "solution": 1,
        "superbasics_limit": most_superbasics,
    }
    return shared.resolve_with_strategy(settings, shape, defaults, RANGES)
