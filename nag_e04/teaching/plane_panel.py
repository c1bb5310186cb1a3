"""The panel for two variables: contours of the objective, the feasible region, and the path."""

import contextlib
import warnings
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from nag_e04.jit import Matrix, Vector
from nag_e04.teaching.steps import Landscape, Outline, Trace
from nag_e04.teaching.style import BLUE, GREEN, GREY, PLAIN, RED, label

_GRID, _LEVELS, _MARGIN, _FARTHEST = 70, 12, 0.35, 1e100
_MOST_NUMBERED, _MOST_ROWS_DRAWN, _MOST_ROWS_NAMED = 16, 100, 8
_EDGE = "#555555"


class _Samples(NamedTuple):
    """The problem's functions on a grid, with NaN where they have no value."""

    across: Vector
    up: Vector
    objective: Matrix
    rows: Matrix
    """Indexed by row, up, across."""


def draw_plane(axes: Axes, trace: Trace) -> None:
    """Draw the neighbourhood of the path."""
    problem = trace.problem
    path = np.array([step.x for step in trace if len(step.x) and (np.abs(step.x) < _FARTHEST).all()])
    path = path.reshape(-1, 2)
    low, high = _window(path, problem)
    key = [*_draw_path(axes, path), Patch(color=GREY, label="infeasible")]
    _shade_bounds(axes, problem, low, high)
    if problem.landscape is not None:
        samples = _sample(problem.landscape, problem, low, high)
        _draw_contours(axes, samples)
        key += _draw_rows(axes, samples, problem)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), title=f"Path of the {problem.method} method")
    axes.set_xlabel(label(problem.names[0]), **PLAIN)
    axes.set_ylabel(label(problem.names[1]), **PLAIN)
    axes.legend(handles=key, fontsize="small", loc="best")


def _window(path: Matrix, problem: Outline) -> tuple[Vector, Vector]:
    """The corners of a box round the path, and round any bounds that are near it."""
    low, high = (path.min(axis=0), path.max(axis=0)) if len(path) else (np.zeros(2), np.zeros(2))
    size = np.maximum(np.abs(low), np.abs(high))
    span = high - low
    span = np.where(span > 1e-6 * size, span, span.max() if span.max() > 1e-6 * size.max() else size + 1.0)
    lower, upper = problem.lower[:2], problem.upper[:2]
    low = np.where(lower > low - span, np.minimum(low, lower), low)
    high = np.where(upper < high + span, np.maximum(high, upper), high)
    span = np.maximum(span, high - low)
    below, above = np.where([low <= lower, high >= upper], 0.3 * _MARGIN, _MARGIN)
    return low - below * span, high + above * span


def _sample(landscape: Landscape, problem: Outline, low: Vector, high: Vector) -> _Samples:
    """The solvers keep within the bounds, and so does this: a function may be undefined beyond them."""
    corners = np.clip([low, high], problem.lower[:2], problem.upper[:2])
    across, up = np.linspace(corners[0], corners[1], _GRID).T
    rows = min(len(problem.lower) - 2, _MOST_ROWS_DRAWN)
    values = np.full((1 + rows, _GRID, _GRID), np.nan)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for i, j in np.ndindex(_GRID, _GRID):
            with contextlib.suppress(Exception):  # whatever the user's function raises where it is undefined
                objective, row_values = landscape(np.array([across[j], up[i]]))
                values[0, i, j], values[1:, i, j] = objective + problem.constant, row_values[:rows]
    values[~(np.abs(values) < _FARTHEST)] = np.nan
    return _Samples(across, up, values[0], values[1:])


def _draw_contours(axes: Axes, samples: _Samples) -> None:
    """The levels are quantiles, closest near the minimum, so that a steep wall does not use them all up."""
    values = samples.objective[np.isfinite(samples.objective)]
    if len(values) and values.max() - values.min() > 1e-12 * np.abs(values).max():
        levels = np.unique(np.quantile(values, np.linspace(0.07, 0.97, _LEVELS) ** 2))
        lines = axes.contour(
            samples.across,
            samples.up,
            samples.objective,
            levels,
            colors=BLUE,
            linewidths=0.6,
            linestyles="solid",
        )
        lines.set_alpha(0.6)
        axes.clabel(lines, levels[1::2], fmt="%.3g", fontsize="x-small")


def _shade_bounds(axes: Axes, problem: Outline, low: Vector, high: Vector) -> None:
    for j in range(2):
        shade, line = (axes.axhspan, axes.axhline) if j else (axes.axvspan, axes.axvline)
        for bound, beyond in ((problem.lower[j], low[j]), (problem.upper[j], high[j])):
            if low[j] < bound < high[j]:
                shade(bound, beyond, color=GREY, linewidth=0, zorder=0)
                line(bound, color=_EDGE, linewidth=1)


def _draw_rows(axes: Axes, samples: _Samples, problem: Outline) -> list[Artist]:
    """Shade where an inequality is violated, and draw each boundary. Returns further entries of the key."""
    grid, key = (samples.across, samples.up), list[Artist]()
    for j, values in enumerate(samples.rows, start=2):
        lower, upper = problem.lower[j], problem.upper[j]
        for bound, sign in ((lower, -1.0), (upper, 1.0))[: 1 if lower == upper else 2]:
            excess = sign * (values - bound)
            if not (excess > 0.0).any():
                continue
            if lower < upper:
                axes.contourf(*grid, excess, [0.0, np.nanmax(excess)], colors=GREY, zorder=0)
            if (excess < 0.0).any():
                colour, width = (_EDGE, 1.0) if lower < upper else (GREEN, 2.0)
                edge = axes.contour(*grid, excess, [0.0], colors=colour, linewidths=width)
                if len(samples.rows) <= _MOST_ROWS_NAMED:
                    _name_edge(axes, np.asarray(edge.get_paths()[0].vertices), problem.names[j])
                key = key if lower < upper else [Line2D([], [], color=GREEN, linewidth=2, label="equality")]
    return key


def _name_edge(axes: Axes, edge: Matrix, name: str) -> None:
    if len(edge):
        backing = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}
        x, y = edge[len(edge) // 7]
        axes.text(
            x, y, label(name), ha="center", va="center", fontsize="small", color=_EDGE, bbox=backing, **PLAIN
        )


def _draw_path(axes: Axes, path: Matrix) -> list[Artist]:
    """The iterates. If they are few, those that lie apart are numbered."""
    key = axes.plot(*path.T, "o-", color=RED, markersize=4, linewidth=1.5, zorder=4, label="iterates")
    key += axes.plot(*path[-1:].T, "*", color="black", markersize=11, zorder=5, label="last point")
    apart = 0.06 * np.ptp(path, axis=0) if len(path) else 0.0
    for k, point in enumerate(path if len(path) <= _MOST_NUMBERED else path[:1]):
        if (np.abs(path[:k] - point) > apart).any(axis=1).all():
            axes.annotate(str(k), point, xytext=(5, 5), textcoords="offset points", color=RED, zorder=6)
    return list(key)
