"""`curve_fit`: SciPy's function of that name, with constraints."""

import inspect
from typing import Any, Literal, Protocol, overload

import numpy as np
from numpy.typing import ArrayLike

from nag_e04.api.constraints import BoundsLike, ConstraintsLike, read_sides
from nag_e04.api.dense_arguments import as_array, as_vector, require_finite
from nag_e04.api.nonlinear import least_squares
from nag_e04.api.scipy_face import warn
from nag_e04.hints import Reals
from nag_e04.jit import Matrix, Vector


class Model(Protocol):
    """``f(xdata, *parameters)``."""

    def __call__(self, xdata: Any, /, *parameters: Any, **kwargs: Any) -> ArrayLike: ...


@overload
def curve_fit(
    f: Model, xdata: Any, ydata: ArrayLike, p0: ArrayLike | None = None, sigma: ArrayLike | None = None,
    absolute_sigma: bool = False, bounds: BoundsLike = ..., *, full_output: Literal[False] = False,
    **keywords: Any,
) -> tuple[Reals, Reals]: ...  # fmt: skip
@overload
def curve_fit(
    f: Model, xdata: Any, ydata: ArrayLike, p0: ArrayLike | None = None, sigma: ArrayLike | None = None,
    absolute_sigma: bool = False, bounds: BoundsLike = ..., *, full_output: Literal[True], **keywords: Any,
) -> tuple[Reals, Reals, dict[str, Any], str, int]: ...  # fmt: skip
def curve_fit(
    f: Model,
    xdata: Any,
    ydata: ArrayLike,
    p0: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    absolute_sigma: bool = False,
    bounds: BoundsLike = (-np.inf, np.inf),
    *,
    constraints: ConstraintsLike = (),
    jac: Model | str | None = None,
    check_finite: bool | None = None,
    nan_policy: Literal["raise", "omit"] | None = None,
    full_output: bool = False,
    **keywords: Any,
) -> tuple[Any, ...]:
    """Fit ``f(xdata, *p)`` to `ydata` by least squares. Returns the parameters p and their covariance.

    p0: the start; by default 1 for each parameter of `f`, or a point within the bounds.
    sigma: the standard deviation of each observation, or the covariance matrix of them all.
    absolute_sigma: if False, `sigma` gives only relative weights, and the residuals set its size.
    bounds: (lower, upper), each a number or one for each parameter; or a `Bounds`.
    constraints: on the vector p, as in `minimize`.
    jac: ``jac(xdata, *p)``, with a row for each observation; None for finite differences.
    check_finite, nan_policy: as in SciPy. "omit" leaves out the observations that hold a NaN.
    full_output: also return a dict with `nfev`, `fvec` and the whole `result`; a message; and 1.

    Other keywords go to `least_squares`, with `maxfev` as `max_nfev`. A failure raises RuntimeError.
    """
    if not callable(f):
        raise TypeError(f"f must be callable, not {type(f).__name__}")
    if refused := {"args", "kwargs"} & keywords.keys():
        raise ValueError(f"{min(refused)} is not supported by curve_fit")
    if "maxfev" in keywords:
        keywords["max_nfev"] = keywords.pop("maxfev") or None
    xdata, y, errors = _data(xdata, ydata, sigma, check_finite, nan_policy)
    start = None if p0 is None else as_vector("p0", p0)
    lower, upper = read_sides(bounds, _count_parameters(f) if start is None else len(start))
    start = _default_start(lower, upper) if start is None else start
    require_finite("p0", start)
    weights = _weights(errors, len(y))

    def weigh(array: Matrix) -> Matrix:
        return array if weights is None else weights @ array if weights.ndim == 2 else (array.T * weights).T

    def residuals(p: Vector) -> Any:
        values = np.asarray(f(xdata, *p))
        if values.size not in (1, len(y)):
            raise ValueError(
                f"f must return a value for each of the {len(y)} observations, not {values.size}"
            )
        single = values.dtype == np.float32  # its precision is told by its type
        return weigh(values.ravel() - y).astype(np.float32) if single else weigh(values.ravel() - y)

    slopes: Any = (lambda p: weigh(as_array("the value of jac", jac(xdata, *p)))) if callable(jac) else jac
    result = least_squares(
        residuals, start, slopes, list(zip(lower, upper, strict=True)), constraints, **keywords
    )
    if not result.success:
        raise RuntimeError(f"Optimal parameters not found: {result.message}")
    covariance = result["_fit"].covariance(absolute=absolute_sigma)
    if not np.isfinite(covariance).all():
        covariance[np.isnan(covariance)] = np.inf
        warn("Covariance of the parameters could not be estimated", 2)
    details = {"nfev": result.nfev, "fvec": result.residuals, "result": result}, result.message, 1
    return (result.x, covariance, *details) if full_output else (result.x, covariance)


def _data(
    xdata: Any, ydata: ArrayLike, sigma: ArrayLike | None, check_finite: bool | None, nan_policy: str | None
) -> tuple[Any, Vector, Matrix | None]:
    """`xdata` is converted only if it is an array or a sequence: it may be anything that `f` understands."""
    if nan_policy not in (None, "raise", "omit"):
        raise ValueError(f"nan_policy is {nan_policy!r}; it must be None, 'raise' or 'omit'")
    y = as_vector("ydata", as_array("ydata", ydata).ravel())
    errors = None if sigma is None else as_array("sigma", sigma)
    numeric = isinstance(xdata, list | tuple | np.ndarray)
    xdata = as_array("xdata", xdata) if numeric or nan_policy == "omit" else xdata
    if nan_policy == "omit" and not check_finite:
        if xdata.shape[-1:] != y.shape:
            raise ValueError(f"with nan_policy='omit', the last axis of xdata must have length {len(y)}")
        kept = ~(np.isnan(y) | np.isnan(xdata).reshape(-1, len(y)).any(axis=0))
        if errors is not None and errors.shape in (y.shape, 2 * y.shape):
            errors = errors[np.ix_(*[kept] * errors.ndim)]
        return xdata[..., kept], as_vector("ydata", y[kept]), errors
    if check_finite is not False or nan_policy == "raise":
        require_finite("ydata", y)
        if numeric:
            require_finite("xdata", xdata)
    return xdata, y, errors


def _weights(sigma: Matrix | None, m: int) -> Matrix | None:
    """What makes the errors of the residuals independent and of one size: a vector, or a matrix."""
    if sigma is None:
        return None
    if sigma.size == 1 or sigma.shape == (m,):
        if not (sigma != 0.0).all() or np.isnan(sigma).any():
            raise ValueError("sigma must hold no zero and no NaN")
        return 1.0 / np.resize(sigma, m)
    if sigma.shape != (m, m):
        raise ValueError(f"sigma has shape {sigma.shape}, but must have shape ({m},) or ({m}, {m})")
    require_finite("sigma", sigma)
    try:
        return np.asarray(np.linalg.inv(np.linalg.cholesky(sigma)), np.float64)
    except np.linalg.LinAlgError:
        raise ValueError("sigma must be positive definite") from None


def _count_parameters(f: Model) -> int:
    try:
        kinds = [parameter.kind for parameter in inspect.signature(f).parameters.values()]
    except (TypeError, ValueError):
        kinds = []
    if (count := sum(kind <= inspect.Parameter.POSITIONAL_OR_KEYWORD for kind in kinds) - 1) < 1:
        raise ValueError("p0 is needed, since the signature of f does not show the number of parameters")
    return count


def _default_start(lower: Vector, upper: Vector) -> Vector:
    """Midway between two bounds, 1 inside a single one, or else 1."""
    below, above = np.isfinite(lower), np.isfinite(upper)
    low, high = np.where(below, lower, 0.0), np.where(above, upper, 0.0)
    return np.where(above, np.where(below, 0.5 * (low + high), high - 1.0), low + 1.0)
