"""The panels with the iteration along the horizontal axis: convergence, and the working set."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from nag_e04.jit import IntVector
from nag_e04.teaching.steps import Trace
from nag_e04.teaching.style import BLUE, GREEN, GREY, PLAIN, PURPLE, RED, SKY, label

_MOST_MARKERS, _MOST_BANDS, _MOST_IDLE_BANDS = 60, 24, 12
# Indexed by state + 1; both kinds of violation count as -1.
_KINDS = (
    ("violated", RED),
    ("free", "#f4f4f4"),
    ("lower", BLUE),
    ("upper", SKY),
    ("equality", GREEN),
    ("temporary", PURPLE),
)


def draw_convergence(axes: Axes, trace: Trace) -> None:
    """Three errors on a logarithmic scale, where an exact zero leaves a gap."""
    iterations = [step.iteration for step in trace]
    objective = np.array([step.objective for step in trace])
    errors = (
        (
            f"|objective {'+' if objective[-1] < 0 else '-'} {abs(objective[-1]):.7g}|",
            np.abs(objective - objective[-1]),
            BLUE,
        ),
        ("infeasibility", np.array([step.infeasibility for step in trace]), RED),
        ("reduced gradient", np.array([step.reduced_gradient for step in trace]), GREEN),
    )
    marker = "o" if len(trace) <= _MOST_MARKERS else ""
    for name, values, colour in errors:
        shown = (values > 1e-100) & (values < 1e100)
        if shown.any():
            axes.semilogy(
                iterations, np.where(shown, values, np.nan), color=colour, marker=marker, ms=3.5, label=name
            )
    if axes.lines:
        axes.legend(fontsize="small", loc="best" if marker else "lower left")
        low, high = np.log10(axes.get_ylim())
        axes.set_ylim(10 ** np.floor(low), 10 ** np.ceil(high))
    axes.minorticks_off()
    axes.set_title("Convergence")
    axes.grid(color=GREY)


def draw_working_set(axes: Axes, trace: Trace) -> None:
    """A band for each constraint that ever matters; or, if they are many, how many there are of each kind."""
    axes.set_title("Working set")
    axes.set_xlabel("iteration")
    matters = np.isfinite(trace.problem.lower) | np.isfinite(trace.problem.upper)
    if np.count_nonzero(matters) > _MOST_IDLE_BANDS:
        matters[:] = False
    for step in trace:
        matters |= step.states != 0 if len(step.states) else True
    if not matters.any():
        axes.text(0.5, 0.5, "no constraint is ever active", ha="center", transform=axes.transAxes)
        axes.set_yticks([])
    elif np.count_nonzero(matters) <= _MOST_BANDS and len(trace[-1].states):
        _draw_bands(axes, trace, np.flatnonzero(matters))
    else:
        _draw_counts(axes, trace)
    axes.set_xlim(trace[0].iteration - 0.5, trace[-1].iteration + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def _draw_bands(axes: Axes, trace: Trace, constraints: IntVector) -> None:
    kinds = np.array([np.maximum(step.states[constraints], -1) + 1 for step in trace]).T
    edges = np.array([*(step.iteration for step in trace), trace[-1].iteration + 1]) - 0.5
    colours = ListedColormap([colour for _, colour in _KINDS])
    between = np.arange(len(constraints) + 1) - 0.5
    axes.pcolormesh(edges, between, kinds, cmap=colours, vmin=-0.5, vmax=len(_KINDS) - 0.5)
    axes.hlines(between, edges[0], edges[-1], color="white", linewidth=1.5)
    if len(trace) <= _MOST_MARKERS:
        axes.vlines(edges, between[0], between[-1], color="white", linewidth=0.5)
    names = [label(trace.problem.names[j]) for j in constraints]
    axes.set_yticks(range(len(names)), names, fontsize="small" if len(names) < 18 else "x-small", **PLAIN)
    axes.set_ylim(between[-1], between[0])
    present = [_KINDS[kind] for kind in np.unique(kinds) if kind != 1]
    _legend_beside(axes, [Patch(color=colour, label=name) for name, colour in present])


def _draw_counts(axes: Axes, trace: Trace) -> None:
    changes = np.zeros((len(_KINDS), len(trace)), np.int64)
    for k, step in enumerate(trace):
        for sign, group in ((1, step.added), (-1, step.deleted)):
            for change in group:
                changes[change.state + 1, k] += sign
    counts = changes.cumsum(axis=1)
    counts[0] = [step.details["violated"] for step in trace]
    iterations, marker = [step.iteration for step in trace], "o" if len(trace) == 1 else ""
    for (name, colour), count in zip(_KINDS, counts, strict=True):
        if count.any():
            axes.plot(iterations, count, color=colour, label=name, marker=marker, drawstyle="steps-mid")
    axes.set_ylabel("constraints")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(color=GREY)
    _legend_beside(axes, list(axes.lines))


def _legend_beside(axes: Axes, handles: list[Artist]) -> None:
    axes.legend(
        handles=handles,
        fontsize="small",
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        handlelength=1,
    )
