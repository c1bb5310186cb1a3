"""NPSOL, NLSSOL and LSSOL under Stanford's own names and argument lists. Public; see docs/migration.md.

`nag_e04.npsol` and `nag_e04.lssol` are the packages of the methods, so those two routines are only here.
"""

from nag_e04.stanford.options import (
    lsfile,
    lsopti,
    lsoptn,
    lsoptr,
    nlfile,
    nlopti,
    nloptn,
    nloptr,
    npfile,
    npopti,
    npoptn,
    npoptr,
)
from nag_e04.stanford.solvers import lssol, nlssol, npsol

__all__ = [
    "lsfile",
    "lsopti",
    "lsoptn",
    "lsoptr",
    "lssol",
    "nlfile",
    "nlopti",
    "nloptn",
    "nloptr",
    "nlssol",
    "npfile",
    "npopti",
    "npoptn",
    "npoptr",
    "npsol",
]
