import io
import re

import pytest

from nag_e04.examples.harness import example_listing, reference_folder, run_example
from nag_e04.examples.sqopt import EXAMPLES

REFERENCE = reference_folder()


def without_noise(text):
    """The items of each line, with a rounding error written as the zero it stands for."""
    text = re.sub(r"-?\d\.\d{4}E-1\d|(?<= )0\.000(?= )", ".", text)
    text = re.sub(r"(?m)\d\.\dE-1\d$", "0.0E+00", text)
    text = re.sub(r".*Hessian numerically indefinite.*\n.*", "", text)  # depends on the sign of an error
    text = re.sub(r"(we need +IZ\().*", r"\1", text)
    return [line.split() for line in text.splitlines() if line.strip()]


def test_the_manuals_listing():
    ours = without_noise(example_listing("e04mzf"))
    manual = without_noise((REFERENCE / "e04mzf/mark20-flat.r").read_text())
    assert ours == manual


@pytest.mark.parametrize("dialect", ["mark20", "mark24", "mark26"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_every_program_solves_its_problem_at_every_mark(name, dialect):
    output = io.StringIO()
    assert run_example(name, dialect=dialect, output=output) == (0, [])
    objective = r"-8\.06(8E|77)" if name == "e04mzf" else r"-1847785\.|-1\.848E\+06"
    assert re.search(objective, output.getvalue())


@pytest.mark.parametrize(
    ("name", "data", "options"),
    [
        ("e04mzf", None, None),
        ("e04mzf", "e04mzf/mark26-rebuilt.opt", None),
        ("e04mzf", None, "e04mzf/mark26-rebuilt.opt"),
        ("e04nqf", None, None),
        ("e04nqf", "e04nqf/mark27-java.d", None),
        ("e04nrf", None, None),
        ("e04nrf", "e04nqf/mark27-java.d", "e04nrf/mark26.opt"),
    ],
)
def test_the_mark_26_listings_are_identical(shared, name, data, options):
    folder = shared / "listings"
    listing = example_listing(name, data and folder / data, options and folder / options, "mark26")
    assert listing == (folder / name / "mark26.r").read_text()


@pytest.mark.parametrize(
    ("name", "dialect", "file"),
    [
        ("e04nkf", "mark26", "mark26-partial.r"),
        ("e04nlf", "mark26", "mark26-partial.r"),
        ("e04mzf", "mark24", "mark25-partial.r"),
    ],
)
def test_the_surviving_openings_are_identical_but_for_the_workspace(shared, name, dialect, file):
    def masked(text):
        return re.sub(r"Z\([ \d]{6}\d\d\)", "Z(########)", text)

    expected = masked((shared / "listings" / name / file).read_text())
    assert masked(example_listing(name, dialect=dialect))[: len(expected)] == expected


@pytest.mark.parametrize(("name", "file"), [("e04nla", "mark26.r"), ("e04nka", "mark27-rebuilt.r")])
def test_the_tables_of_the_a_programs(shared, name, file):
    ours = example_listing(name, shared / "listings/e04nka/mark25-rebuilt.d", dialect="mark26")
    theirs = (shared / "listings" / name / file).read_text()
    assert without_noise(ours) == without_noise(theirs)
    assert [line[:30] for line in ours.splitlines()] == [line[:30] for line in theirs.splitlines()]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("48 8 7", "99 8 7", "line 3: NNZ is 99"),
        ("'C' 15", "'C' 14", "line 3: NNAME is 14"),
        ("0.15  2  1", "0.15  9  1", "line 9: row 9, column 1 lies outside"),
        ("0.15  2  1", "0.15  2  2", "line 10: column 1 follows column 2"),
        ("7 8 ", "7000000 8 ", "line 2: N . M is 7000008"),
    ],
)
def test_a_bad_deck(tmp_path, old, new, cause):
    (path := tmp_path / "bad.d").write_text((REFERENCE / "e04nkf/example.d").read_text().replace(old, new))
    with pytest.raises(Exception, match=cause):
        example_listing("e04nkf", path)


def test_a_fault_in_the_mps_data_is_bad_input(tmp_path):
    (path := tmp_path / "bad.d").write_text((REFERENCE / "e04mzf/mark20.d").read_text().replace(" L ", " X "))
    status, (fault,) = run_example("e04mzf", path, output=io.StringIO())
    assert status == 2 and "bad.d, line 4: row type 'X'" in fault
