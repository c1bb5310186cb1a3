"""The guarded method's view of a problem: scaled by powers of two, by rows too, with tolerances to spare."""

import functools
import math

import numpy as np

from nag_e04.jit import Vector, select
from nag_e04.sqopt import HessianProduct, Parameters, Problem, Scaling, Watch
from nag_e04.sqopt.basis.state import Model
from nag_e04.sqopt.basis.workspace import Workspace
from nag_e04.sqopt.prepare.scaling import binding_rows, find_scales, scale_columns
from nag_e04.sqopt.prepare.standard_form import Units, scaled_hessian, standard_form
from nag_e04.sqopt.vectors import Compressed, transpose

_MARGIN = 0.1
"""The iterations work to this share of the tolerances that must be met, which leaves room for unscaling."""


class GuardedWorkspace(Workspace):
    """The scaled model, the iterate and the factors of its basis."""

    def __init__(self, problem: Problem, parameters: Parameters, watch: Watch | None) -> None:
        original = standard_form(problem, parameters.infinite_bound)
        units = Units(np.ones(len(original.cost)), float(parameters.goal) or 1.0)
        if parameters.scale_option > 0:
            scaling = _equilibrate(original, len(problem.matrix.start) - 1, parameters)
            if watch:
                watch.observer(scaling._replace(scales=scaling.scales.copy()))
            units = Units(
                scaling.scales, units.objective * _objective_scale(problem, original, scaling.scales)
            )
        super().__init__(problem, parameters, watch, original, units)
        self.controls.feasibility *= _MARGIN
        self.controls.optimality *= _MARGIN
        self.progress.tolerance *= _MARGIN
        self.thresholds = self.thresholds._replace(singleton_multiplier=math.inf)

    @functools.cached_property
    def by_rows(self) -> Compressed:
        """The scaled (A, -I) by rows."""
        matrix = self.model.matrix
        result = Compressed(
            np.zeros(self.m + 1, np.int64), np.empty_like(matrix.indices), np.empty_like(matrix.value)
        )
        select(transpose, self.size)(matrix, result)
        return result

    @property
    def phase_1_tolerance(self) -> float:
        return self.controls.feasibility


def _equilibrate(original: Model, n: int, parameters: Parameters) -> Scaling:
    """Geometric means; then the largest entry of each column near 1. Powers of two commit no rounding."""
    scales, passes = find_scales(original, n, parameters._replace(scale_option=1))
    figures = np.empty(3)
    select(scale_columns, len(original.matrix.value))(
        original.matrix, binding_rows(original, n), scales[n:], scales[:n], figures, 1.0
    )
    smallest, largest, worst = figures.tolist()
    return Scaling(
        np.ldexp(0.5, np.frexp(scales * math.sqrt(2.0))[1]), (*passes[:-1], (smallest, largest, worst))
    )


def _objective_scale(problem: Problem, original: Model, scales: Vector) -> float:
    """The power of two that brings a typical coefficient of the objective near 1.

    A quadratic is only ever scaled up: its reduced costs are judged against the size of the multipliers.
    """
    hessian, coefficients = problem.hessian, original.cost * scales
    if hessian is not None and not isinstance(hessian, HessianProduct):
        coefficients = np.concatenate((coefficients, scaled_hessian(hessian, Units(scales, 1.0)).value))
    exponents = np.frexp(coefficients[coefficients != 0.0])[1]
    typical = int(exponents.sum()) // max(len(exponents), 1)
    return math.ldexp(1.0, -min(max(typical, -200), 200 if hessian is None else 0))
