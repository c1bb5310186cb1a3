"""``--explain`` and ``--plot``, which `example` and `solve` share."""

import argparse
import sys
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nag_e04.teaching.steps import Trace


def configure(parser: argparse.ArgumentParser) -> None:
    """Declare the two arguments."""
    parser.add_argument("--explain", action="store_true", help="then tell each iteration in words")
    parser.add_argument("--plot", metavar="FILE", help="draw the iterations in a .png, .svg or .pdf file")


def wanted(arguments: argparse.Namespace) -> bool:
    """Whether a trace is needed. A plot that could not be saved is refused now, before the work."""
    if arguments.plot is not None:
        from nag_e04.teaching import picture_file

        picture_file.require_matplotlib()
        picture_file.checked_path(arguments.plot, overwrite=False)
    return arguments.explain or arguments.plot is not None


def show(arguments: argparse.Namespace, trace: "Trace | None") -> None:
    """Print the explanation and save the plot, as asked."""
    if trace is None:
        return
    if arguments.explain:
        from nag_e04.teaching.narration import explain

        print(f"\n{explain(trace)}")
    if arguments.plot is not None and trace:
        from nag_e04.teaching.figure import plot

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # such as for a letter that the font lacks
            plot(trace, arguments.plot)
    elif arguments.plot is not None:
        print("nag-e04: nothing to plot: the solver stopped before its first iteration", file=sys.stderr)
