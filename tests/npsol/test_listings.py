"""The example programs against NAG's listings, and the printing that no listing shows."""

import io
import re
from dataclasses import replace

import pytest

import nag_e04
import units
from nag_e04.examples.harness import example_listing, reference_folder
from tests.npsol.harness import flags, solve
from tests.npsol.problems import DECAY, HS71, ROSENBROCK

NOISE = re.compile(r"-\d\.\d{4,6}E-1[13]|1\.(89|9\d)[DE]-08|1\.0[34][DE]-08")
"""The final residuals, and the errors of the cheap check, in which NAG's own builds differ."""


def lines(text):
    return NOISE.sub("noise", text).replace("17.01402    \n", "17.01402\n").split("\n")


def test_the_manuals_listing_in_every_character():
    assert example_listing("e04upf") == (reference_folder() / "e04upf/mark18.r").read_text()


@pytest.mark.parametrize("name", ["e04upf", "e04uqf", "e04ucf"])
@pytest.mark.parametrize("own_deck", [True, False])
def test_mark_17(shared, name, own_deck):
    folder = shared / "listings" / name
    listing = example_listing(name, None if own_deck else folder / "mark17-aix.d", dialect="mark17-aix")
    assert lines(listing) == lines((folder / "mark17-aix.r").read_text())


@pytest.mark.parametrize(
    ("file", "mark"),
    [
        ("e04uca/mark26.2.r", 26),
        ("e04uda/mark27.1.r", 27),
        ("e04uqa/mark26.2.r", 26),
        ("e04usa/mark26.2.r", 26),
        ("e04usa/mark27.1.r", 27),
        ("e04udf/mark26.2-trunc.r", 26),
        ("e04uqf/mark26.2-trunc.r", 26),
        ("e04usf/mark26.2-trunc.r", 26),
        ("e04usf/mark28.7-trunc.r", 28),
    ],
)
def test_later_marks(shared, file, mark):
    expected = lines((shared / "listings" / file).read_text())[:-1]
    actual = lines(example_listing(file[:6], dialect=replace(nag_e04.get_dialect("mark26"), mark=mark)))
    assert (actual[: len(expected)] if "trunc" in file else actual[:-1]) == expected


def test_mark_24_without_its_blanks(shared):
    expected = (shared / "listings/e04ucf/mark24-flat-trunc.r").read_text()
    assert " ".join(example_listing("e04ucf").split()).startswith(expected)


def test_the_element_check_of_verify_level_11(shared):
    expected = (shared / "listings/e04udc/mark26-verify11-flat-trunc.r").read_text()
    block = " ".join(expected[expected.index("Verification") :].split())
    assert block in " ".join(solve(HS71, "Verify Level = 11", "Print Level = 1").text.split())


@pytest.mark.parametrize(
    ("level", "iterations", "table"), [(1, False, True), (5, True, False), (10, True, True)]
)
def test_major_print_levels(level, iterations, table):
    text = solve(HS71, f"Major Print Level = {level}").text
    assert ("Merit Function" in text, "Varbl State" in text) == (iterations, table)


def test_print_level_0_is_silent():
    assert solve(HS71).text == ""


def test_without_nonlinear_constraints_the_objective_falls_on_every_line():
    text = solve(ROSENBROCK, "Print Level = 5").text
    assert "  Maj  Mnr    Step      Objective Norm Gz Cond Hz" in text
    values = [float(line[18:33]) for line in text.splitlines() if line[:10].replace(" ", "").isdigit()]
    assert len(values) > 20 and values == sorted(values, reverse=True)


def monitored(*options, problem=HS71):
    file = io.StringIO()
    units.attach(9, file)
    return solve(problem, "Monitoring File = 9", *options), file.getvalue()


def test_the_monitoring_file():
    run, text = monitored("Print Level = 5")
    heading, *rows = [line for line in text.splitlines() if line.strip()]
    assert len(rows) == run.iter + 1 and len(heading) > 80 and "Merit Function" in run.text
    assert rows[-1].split()[7:11] == ["1", "1", "0", "2"] and rows[-1].endswith("TTT")
    assert monitored("Print Level = 1")[1] == ""


@pytest.mark.parametrize(
    ("level", "point", "factors"), [(10, False, False), (20, True, False), (30, True, True)]
)
def test_higher_levels_add_to_the_monitoring_file(level, point, factors):
    text = monitored(f"Print Level = {level}")[1]
    assert ("Values of the variables" in text, "Diagonals of the triangle R" in text) == (point, factors)


def test_a_monitoring_file_on_the_advisory_unit_replaces_the_summary():
    text = solve(HS71, "Print Level = 10", "Monitoring File = 6").text
    assert text.count("Merit Function") == 1 and "Nfun" in text


@pytest.mark.parametrize(
    ("level", "iterations", "table"), [(1, False, True), (5, True, False), (10, True, True)]
)
def test_minor_print_levels(level, iterations, table):
    run = solve(HS71, f"Minor Print Level = {level}")
    assert ("Sinf/Objective" in run.text, "Varbl State" in run.text) == (iterations, table)
    assert run.text.count("Exit from QP problem") == run.iter + 1
    assert (run.x == solve(HS71).x).all()


def test_minor_iterations_reach_the_monitoring_file():
    assert "Jdel" in monitored("Minor Print Level = 5")[1]


def test_flags():
    assert flags(solve(HS71, "Print Level = 5").text) == [""] * 6
    assert "C" in flags(solve(HS71, "Print Level = 5", "Derivative Level = 0", given={"f": False}).text)[-1]
    assert "L" in "".join(flags(solve(ROSENBROCK, "Print Level = 5", "Step Limit = 1e-4").text))
    concave = replace(ROSENBROCK, f=lambda x: (-(x @ x), -2 * x), bl=[-2, -9], bu=[9, 9])
    assert "M" in "".join(flags(solve(concave, "Print Level = 5").text))


def test_the_parameter_block_shows_the_options():
    text = solve(
        DECAY, "Print Level = 1", "Unit Initial Hessian", "Reset Frequency = 7", "Hessian = Yes"
    ).text
    assert " Unit initial Hessian...                 Reset frequency........         7" in text
    assert "Hessian................       YES" in text


def test_a_deck_for_other_functions_is_refused(tmp_path):
    deck = tmp_path / "deck"
    deck.write_text("title\n5 1 2\n")
    with pytest.raises(units.UnitError, match="line 2: N is 5"):
        example_listing("e04ucf", deck)
