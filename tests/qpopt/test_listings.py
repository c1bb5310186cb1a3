"""The example programs against NAG's listings, and the printing that no listing shows."""

import re

import pytest

from nag_e04.examples import HOMES
from nag_e04.examples.harness import example_listing
from tests.qpopt.problems import solve
from tests.qpopt.test_exits import BOWL, SLOPE
from tools.conformance import mark_of, our_listing


def lines(text):
    """Without the fields that are rounding noise, in which NAG's own builds differ."""
    text = re.sub(r" +-?\d\.\d{4}E-1[6-9]$| +\.$", " noise", text, flags=re.M)
    return re.sub(r"(?m)\d\.\d[DE]-1[6-9]$|0\.0[DE]\+00$", "noise", text).lstrip().split("\n")


@pytest.mark.parametrize("name", ["e04mff", "e04mgf", "e04nff", "e04ngf"])
@pytest.mark.parametrize("own_deck", [True, False])
def test_mark_17(shared, name, own_deck):
    folder = shared / "listings" / name
    listing = example_listing(name, None if own_deck else folder / "mark17-aix.d", dialect="mark17-aix")
    assert lines(listing) == lines((folder / "mark17-aix.r").read_text())


@pytest.mark.parametrize(
    "file",
    "e04mff/mark25-trunc e04mgf/mark25-trunc e04mga/mark25 e04nff/mark26.2-trunc e04nfa/mark26.2 "
    "e04ngf/mark27.1-trunc e04mfa/mark25-flat e04mga/mark27-flat e04mgf/mark27-flat".split(),
)
def test_later_marks(shared, file):
    path = shared / "listings" / f"{file}.r"
    split = str.split if "flat" in file else lines
    ours, theirs = split(our_listing(file[:6], path, mark_of(path))), split(path.read_text())
    assert ours == theirs if "trunc" not in file else ours[: len(theirs) - 1] == theirs[:-1]


@pytest.mark.parametrize("name", HOMES["nag_e04.examples.qpopt"].split())
def test_every_program_reaches_the_published_optimum(name):
    assert ("0.2359648E-01" if name[3] == "m" else "0.3703165E-01") in example_listing(name)


def test_an_upper_triangle_gives_the_same(tmp_path):
    deck = tmp_path / "upper.d"
    deck.write_text("Title\n2 0\n-1 -1\n\n-9 -9\n9 9\n0 0\n'U'\n2 1\n4\n")
    assert "Final QP objective value =  -0.2857143" in example_listing("e04ngf", deck)


@pytest.mark.parametrize(("level", "log", "table"), [(1, False, True), (5, True, False), (10, True, True)])
def test_print_levels(level, log, table):
    text = solve(BOWL, f"Print Level = {level}").text
    assert ("Itn     0 -- Feasible point found." in text, "Varbl State" in text) == (log, table)


@pytest.mark.parametrize("strategy", ["Classical", "Guarded"])
def test_the_monitoring_file_has_a_long_line_for_each_iteration(strategy):
    out = solve(SLOPE, "Print Level = 30", "Monitoring File = 6", f"Strategy = {strategy}")
    assert len(re.findall(r"(?m)^ +\d+ +\d+[LUF ] +\d+[LU ] +\d\.\dE", out.text)) == out.iter + 1
    assert "Diagonals of the working set factor T" in out.text
    assert re.search(r"Rzz\n +1 .* 1\.0E\+00\n", solve(BOWL, "Print Level = 20", "Monitoring File = 6").text)


def test_an_infeasible_ending():
    text = solve(SLOPE._replace(bl=SLOPE.bl + 2.5), "Print Level = 1", "Minimum Sum = Yes").text
    assert "No feasible point" in text and "Minimum sum of infeasibilities =    1.000000" in text
