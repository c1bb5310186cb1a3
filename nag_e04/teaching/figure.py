"""The plot of a trace. Only this module's panels import matplotlib, and only when they are drawn."""

import io
from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from nag_e04.teaching.picture_file import METADATA, checked_path, require_matplotlib
from nag_e04.teaching.steps import Trace, trace_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DOTS_PER_INCH = 100


def plot(
    result: Mapping[str, Any] | Trace, file: str | PathLike[str] | None = None, *, overwrite: bool = False
) -> "Figure":
    """Draw a solve that was made with ``trace=True``: convergence, and the working set over time.

    For two variables a third panel has the contours, the feasible region and the path. To draw it the
    problem's functions are called on a grid within the bounds.

    The figure is saved if `file` names a .png, .svg or .pdf; unless `overwrite`, the only file that it
    replaces is an earlier plot. Without `file` it is a pyplot figure, ready for `pyplot.show()`.
    """
    trace = trace_of(result)
    if not trace:
        raise ValueError("there is nothing to plot: the solver stopped before its first iteration")
    require_matplotlib()
    path = None if file is None else checked_path(file, overwrite)
    figure = _blank(wide=trace.problem.n == 2, managed=path is None)
    with np.errstate(all="ignore"):
        _draw(figure, trace)
        if path is not None:
            picture, suffix = io.BytesIO(), path.suffix.lower()
            figure.savefig(picture, format=suffix[1:], dpi=_DOTS_PER_INCH, metadata=METADATA[suffix])
            path.write_bytes(picture.getvalue())
    return figure


def _blank(wide: bool, managed: bool) -> "Figure":
    size = (10.5, 4.8) if wide else (7.5, 6.5)
    if managed:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained")
    from matplotlib.figure import Figure

    return Figure(figsize=size, layout="constrained")


def _draw(figure: "Figure", trace: Trace) -> None:
    from nag_e04.teaching.plane_panel import draw_plane
    from nag_e04.teaching.time_panels import draw_convergence, draw_working_set

    if trace.problem.n == 2:
        panels = figure.subplot_mosaic([["plane", "errors"], ["plane", "set"]], width_ratios=[1.1, 1])
        draw_plane(panels["plane"], trace)
    else:
        panels = figure.subplot_mosaic([["errors"], ["set"]])
    panels["set"].sharex(panels["errors"])
    draw_convergence(panels["errors"], trace)
    draw_working_set(panels["set"], trace)
