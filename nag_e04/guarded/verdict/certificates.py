"""Is a problem infeasible, or unbounded? Only if a certificate checks."""

from collections.abc import Sequence

import numpy as np

from nag_e04.guarded.verdict.optimum import NOISE, Accuracy
from nag_e04.guarded.verdict.rows import product
from nag_e04.jit import Matrix, Vector
from nag_e04.sparse_problem import SparseMatrix

_CANCELS = 1e-9
"""A sum this small beside its terms is zero, for data that differ from the user's by no more."""
_FLAT = 1e-14
"""The same for a curvature, which is the square of such a sum but for rounding."""
_MOST_NAMED = 6


def crossed_bounds(lower: Vector, upper: Vector) -> Vector | None:
    """If a lower bound exceeds its upper bound, the certificate of that: 1 for that constraint alone."""
    crossed = np.flatnonzero((lower > upper) | (lower == np.inf) | (upper == -np.inf))
    return np.eye(1, len(lower), crossed[0])[0] if len(crossed) else None


def proof_of_infeasibility(
    matrix: Matrix | SparseMatrix,
    lower: Vector,
    upper: Vector,
    weights: Vector,
    units: Vector,
    tolerance: float = Accuracy().feasibility,
) -> Vector | None:
    """The certificate that these weights of the rows lead to, or None if they prove nothing.

    It is y, with y[:n] + A'y[n:] = 0, so that the weighted constraints add up to 0 at every x. Yet their
    bounds (the lower where y > 0, the upper where y < 0) add up to more, and by more than `tolerance`
    could excuse.
    """
    n = len(units)
    if not np.isfinite(weights).all():
        return None
    lengths = product(matrix, units, units)[1]
    usable = np.where(np.isfinite(np.where(weights > 0, lower[n:], upper[n:])), weights, 0.0)
    reach = float((abs(usable) * lengths).max(initial=0.0))
    clear = np.where((abs(usable) * lengths > NOISE * reach) | (lengths == 0), usable, 0.0)
    for rows in (clear, usable):
        pull, terms = product(matrix, rows, abs(rows), transpose=True)
        y = np.concatenate((0.0 - pull, rows))
        bounds = np.where(y > 0, lower, upper)
        cancelled = abs(pull) <= _CANCELS * terms + NOISE * reach / units
        y[:n][(abs(pull) <= _FLAT * terms) | (cancelled & ~np.isfinite(bounds[:n]))] = 0.0
        parts = y[y != 0] * bounds[y != 0]
        if np.isfinite(parts).all() and parts.sum() > 0.25 * tolerance * abs(parts).sum():
            return y
    return None


def proof_of_unboundedness(
    matrix: Matrix | SparseMatrix,
    lower: Vector,
    upper: Vector,
    hessian: Matrix | SparseMatrix | None,
    linear: Vector,
    x: Vector,
    direction: Vector,
    units: Vector,
) -> Vector | None:
    """The ray along which c'x + x'Hx/2 falls for ever, or None. The caller has judged x feasible."""
    n = len(units)
    if not np.isfinite(direction).all():
        return None
    blocked = np.isfinite(np.where(direction > 0, upper[:n], lower[:n]))
    noise = NOISE * float((abs(direction) / units)[~blocked].max(initial=0.0)) * units
    ray = np.where(blocked | (abs(direction) <= noise), 0.0, direction)
    rates, allowed = product(matrix, ray, _CANCELS * abs(ray) + noise)
    if ((abs(rates) > allowed) & np.isfinite(np.where(rates > 0, upper[n:], lower[n:]))).any():
        return None
    slope, error = (linear * ray).sum(), _CANCELS * abs(linear * ray).sum()
    if hessian is not None:
        sizes = abs(ray) + noise / np.sqrt(_FLAT)
        curved, terms = product(hessian, ray, sizes)
        curvature, size = (curved * ray).sum(), (terms * sizes).sum()
        if curvature < -Accuracy().optimality * size:
            return ray
        if not curvature <= _FLAT * size:
            return None
        slope, error = slope + (curved * x).sum(), error + _FLAT * (terms * abs(x)).sum()
    return ray if slope < -error else None


def describe_conflict(certificate: Vector, n: int, names: Sequence[str] = ()) -> str:
    """The message of an infeasible problem. `names` are those of the n variables and then of the rows."""
    involved = np.flatnonzero(certificate).tolist()
    rows = [names[i] if names else f"row {i - n}" for i in involved if i >= n]
    variables = [names[j] if names else f"x[{j}]" for j in involved if j < n]
    parts = [_listed(rows)] * bool(rows) + [f"the bounds of {_listed(variables)}"] * bool(variables)
    together = " together" if len(involved) > 1 else ""
    return f"No point satisfies the constraints: {', and '.join(parts)} cannot hold{together}."


def describe_ray(ray: Vector, units: Vector, names: Sequence[str] = ()) -> str:
    """The message of an unbounded problem."""
    j = int(np.argmax(abs(ray) / units))
    name, way = names[j] if names else f"x[{j}]", "rises" if ray[j] > 0 else "falls"
    return f"The objective is unbounded: it improves for ever as {name} {way}."


def _listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), "".join(names[-1:]))))
