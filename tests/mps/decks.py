"""Small MPS texts for the tests."""

import numpy as np


def card(code="", owner="", name="", value="", second_name="", second_value=""):
    """A data line in fixed format."""
    line = f" {code:2} {owner:8}  {name:8}  {value!s:>12}   {second_name:8}  {second_value!s:>12}"
    return line.rstrip()


LINES = [
    "NAME          SMALL",
    "ROWS",
    card("N", "COST"),
    card("L", "LIM1"),
    card("G", "LIM2"),
    card("E", "MIX"),
    "COLUMNS",
    card("", "X", "COST", 1.0, "LIM1", 1.0),
    card("", "X", "LIM2", 1.0),
    card("", "Y", "COST", 2.0, "LIM1", 1.0),
    card("", "Y", "MIX", -1.0),
    card("", "Z", "COST", -1.0, "MIX", 1.0),
    "RHS",
    card("", "RHS", "LIM1", 4.0, "LIM2", 1.0),
    card("", "RHS", "MIX", 7.0),
    "RANGES",
    card("", "RNG", "LIM1", 2.5),
    "BOUNDS",
    card("UP", "BND", "X", 4.0),
    card("LO", "BND", "Y", -1.0),
    card("UP", "BND", "Y", 1.0),
    "ENDATA",
]


def edited(changes=None):
    """The small file with lines, counted from 1, replaced by a line, by several, or by none."""
    lines = []
    for number, line in enumerate(LINES, 1):
        new = (changes or {}).get(number, line)
        lines += [new] if isinstance(new, str) else new
    return "".join(f"{line}\n" for line in lines)


FIXED = edited()
FREE = "".join(" " * line.startswith(" ") + " ".join(line.split()) + "\n" for line in LINES)


def assert_is_small(problem):
    assert problem.c.tolist() == [1, 2, -1]
    assert problem.A.toarray().tolist() == [[1, 1, 0], [1, 0, 0], [0, -1, 1]]
    assert (problem.row_lb.tolist(), problem.row_ub.tolist()) == ([1.5, 1, 7], [4, np.inf, 7])
    assert (problem.lb.tolist(), problem.ub.tolist()) == ([0, -1, 0], [4, 1, np.inf])
