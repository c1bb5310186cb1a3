# Written by python -m tools.stub.

from nag_e04.api.batch import solve_many as solve_many
from nag_e04.api.dense import solve_lp as solve_lp, solve_ls as solve_ls, solve_qp as solve_qp
from nag_e04.api.nonlinear import least_squares as least_squares, minimize as minimize
from nag_e04.api.result import Result as Result
from nag_e04.api.sparse import solve as solve
from nag_e04.clients import (
    cvxpy_solver as cvxpy_solver,
    pulp_solver as pulp_solver,
    register_qpsolvers as register_qpsolvers,
)
from nag_e04.comparer import Comparison as Comparison, Verdict as Verdict, compare as compare
from nag_e04.listing.dialects import (
    Dialect as Dialect,
    get_dialect as get_dialect,
    register_dialect as register_dialect,
    set_dialect as set_dialect,
    use_dialect as use_dialect,
)
from nag_e04.mps import read_mps as read_mps
from nag_e04.routines.e04mzf import e04mzf as e04mzf
from nag_e04.routines.e04ncf import e04nca as e04nca, e04ncf as e04ncf
from nag_e04.routines.e04ndf import e04nda as e04nda, e04ndf as e04ndf, e04nea as e04nea, e04nef as e04nef
from nag_e04.routines.e04nkf import e04nka as e04nka, e04nkf as e04nkf, e04nku as e04nku, e54nku as e54nku
from nag_e04.routines.e04nlf import e04nla as e04nla, e04nlf as e04nlf, e04nma as e04nma, e04nmf as e04nmf
from nag_e04.routines.e04nqf import e04nqf as e04nqf, e04nsh as e04nsh
from nag_e04.routines.e04nrf import (
    e04npf as e04npf,
    e04nrf as e04nrf,
    e04nsf as e04nsf,
    e04ntf as e04ntf,
    e04nuf as e04nuf,
    e04nxf as e04nxf,
    e04nyf as e04nyf,
)
from nag_e04.routines.e04ucf import e04uca as e04uca, e04ucf as e04ucf, e04udm as e04udm
from nag_e04.routines.e04udf import e04uda as e04uda, e04udf as e04udf, e04uea as e04uea, e04uef as e04uef
from nag_e04.routines.e04upf import e04unf as e04unf, e04upf as e04upf, e04usa as e04usa, e04usf as e04usf
from nag_e04.routines.e04uqf import e04uqa as e04uqa, e04uqf as e04uqf, e04ura as e04ura, e04urf as e04urf
from nag_e04.routines.e04wbf import e04wbf as e04wbf
from nag_e04.routines.ifail import HardFailure as HardFailure
from nag_e04.routines.support import a00aaf as a00aaf, x02ajf as x02ajf
from nag_e04.sparse_problem import SparseProblem as SparseProblem
from nag_e04.teaching.figure import plot as plot
from nag_e04.teaching.narration import explain as explain
from units import (
    x04aaf as x04aaf,
    x04abf as x04abf,
    x04acf as x04acf,
    x04adf as x04adf,
    x04baf as x04baf,
    x04bbf as x04bbf,
)

__version__: str
__all__: list[str]
