"""NAG's classical E04 optimisers, implemented independently.

The names in ``__all__`` are the public interface. Every submodule is internal.
A name is imported on first use, so that a small job starts quickly.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    "units": "x04aaf x04abf x04acf x04adf x04baf x04bbf",
    "nag_e04.routines.support": "x02ajf a00aaf",
    "nag_e04.routines.ifail": "HardFailure",
    "nag_e04.routines.e04wbf": "e04wbf",
    "nag_e04.routines.e04ncf": "e04ncf e04nca",
    "nag_e04.routines.e04ndf": "e04ndf e04nda e04nef e04nea",
    "nag_e04.routines.e04ucf": "e04ucf e04uca e04udm",
    "nag_e04.routines.e04udf": "e04udf e04uda e04uef e04uea",
    "nag_e04.routines.e04upf": "e04upf e04unf e04usf e04usa",
    "nag_e04.routines.e04uqf": "e04uqf e04uqa e04urf e04ura",
    "nag_e04.routines.e04mzf": "e04mzf",
    "nag_e04.routines.e04nkf": "e04nkf e04nka e04nku e54nku",
    "nag_e04.routines.e04nlf": "e04nlf e04nla e04nmf e04nma",
    "nag_e04.routines.e04nqf": "e04nqf e04nsh",
    "nag_e04.routines.e04nrf": "e04npf e04nrf e04nsf e04ntf e04nuf e04nxf e04nyf",
    "nag_e04.stanford": (
        "nlssol lsfile lsopti lsoptn lsoptr nlfile nlopti nloptn nloptr npfile npopti npoptn npoptr"
    ),
    "nag_e04.routines.e04ccf": "e04ccf e04cca e04cbf e04cbk",
    "nag_e04.routines.e04fyf": "e04fyf e04gyf e04gzf e04fdf e04gcf e04gef",
    "nag_e04.routines.e04hcf": "e04hcf e04yaf e04zcf",
    "nag_e04.routines.e04jyf": "e04jyf e04kyf e04kzf e04jaf e04kaf e04kcf",
    "nag_e04.routines.e04ycf": "e04ycf",
    "nag_e04.routines.e04mgf": "e04mgf e04mga e04mhf e04mha e04ngf e04nga e04nhf e04nha",
    "nag_e04.routines.e04nff": "e04mff e04mfa e04nff e04nfa e04nfu e54nfu",
    "nag_e04.routines.e04uff": "e04uff e04ufa",
    "nag_e04.routines.e04dgf": "e04dgf e04dga",
    "nag_e04.routines.e04djf": "e04djf e04dja e04dkf e04dka",
    "nag_e04.routines.e04xaf": "e04xaf e04xaa",
    "nag_e04.listing.dialects": "Dialect get_dialect register_dialect set_dialect use_dialect",
    "nag_e04.comparer": "compare Comparison Verdict",
    "nag_e04.sparse_problem": "SparseProblem",
    "nag_e04.mps": "read_mps",
    "nag_e04.api.result": "Result",
    "nag_e04.api.dense": "solve_qp solve_ls solve_lp",
    "nag_e04.api.sparse": "solve",
    "nag_e04.api.nonlinear": "minimize least_squares",
    "nag_e04.api.curve_fit": "curve_fit",
    "nag_e04.mps.writer": "write_mps",
    "nag_e04.api.sequence": "QPSequence",
    "nag_e04.teaching.narration": "explain",
    "nag_e04.teaching.figure": "plot",
    "nag_e04.api.batch": "solve_many",
    "nag_e04.clients": "cvxpy_solver pulp_solver register_qpsolvers",
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names.split()}

__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'nag_e04' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_HOME[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
