"""Solver objects for cvxpy, PuLP and qpsolvers. Each client is imported only when it is asked for."""

from importlib import import_module
from typing import Any

from nag_e04.hints import Options


def cvxpy_solver() -> Any:
    """A solver for ``problem.solve(solver=...)``. Further keywords of that call go to `solve_qp`."""
    return _adapter("cvxpy").Solver()


def pulp_solver(
    *,
    mip: bool = True,
    msg: bool = False,
    timeLimit: float | None = None,
    warmStart: bool = False,
    options: Options = None,
    **keywords: Any,
) -> Any:
    """A solver for ``model.solve(...)``. The keywords are PuLP's usual ones, and those of `solve`.

    A model with integer variables is refused, unless ``mip=False`` asks for its relaxation.
    """
    return _adapter("pulp").Solver(mip, msg, options, timeLimit, warmStart=warmStart, **keywords)


def register_qpsolvers() -> None:
    """Make ``solver="nag_e04"`` work in qpsolvers. Further keywords of its calls go to `solve_qp`."""
    _adapter("qpsolvers").register()


def _adapter(client: str) -> Any:
    try:
        import_module(client)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"this needs {client}: pip install {client}", name=client) from error
    return import_module(f"nag_e04.clients.for_{client}")
