"""The comparer on pairs of NAG's own listings, and our example programs against all of them."""

import pytest

from nag_e04 import Verdict, compare
from nag_e04.comparer import Cause
from nag_e04.examples.harness import example_listing
from tools.conformance import BY_ANOTHER_METHOD, COMPLETE, OPENINGS, Counts, survey


@pytest.mark.parametrize(
    ("expected", "actual", "verdict"),
    [
        ("e04ncf/mark17-aix", "e04ncf/mark24-flat", Verdict.OTHER_PATH),
        ("e04ndf/mark17-aix", "e04ndf/mark19-base-flat", Verdict.NOISE),
        ("e04upf/mark17-aix", "e04upf/mark18-base", Verdict.NOISE),
        ("e04uca/mark31.1-cpp", "e04uca/mark31.1-cpp-variant1", Verdict.NOISE),
        ("e04usa/mark26.2", "e04usa/mark27.1", Verdict.DIFFERENT),
        ("e04mzf/mark26", "e04mzf/mark30", Verdict.IDENTICAL),
    ],
)
def test_nags_builds_against_each_other(shared, expected, actual, verdict):
    assert compare(shared / f"listings/{expected}.r", shared / f"listings/{actual}.r").verdict is verdict


def test_lines_are_counted(tmp_path):
    listing = example_listing("e04ndf", dialect="mark24")
    lines = sum(bool(line.strip()) for line in listing.splitlines())
    (tmp_path / "e04ndf").mkdir()
    for name, text in {
        "mark24.r": listing.replace("7.5E-01", "7.5D-01").replace("-0.8000", "-0.7000"),
        "mark24-trunc.r": listing[: listing.index("1.05E-08")],
        "mark24-flat.r": " ".join(listing.split()),
        "mark24-java.r": "",
    }.items():
        (tmp_path / "e04ndf" / name).write_text(text)
    flat, java, truncated, whole = survey(tmp_path)
    assert (whole.counts, whole.failed) == (Counts(lines - 2, 1, 1), True)
    assert (flat.counts, flat.failed) == (Counts(lines, 0, 0), False)
    assert truncated.comparison.verdict is Verdict.IDENTICAL
    assert 0 < truncated.counts.identical < 20
    assert java.comparison is None
    assert [entry.group for entry in (flat, truncated, whole)] == [COMPLETE, OPENINGS, COMPLETE]


def test_the_example_programs_print_nags_listings(shared):
    entries = [entry for entry in survey(shared / "listings") if not entry.note.startswith("skipped")]
    assert len(entries) >= 39
    others = {entry.name: entry.comparison for entry in entries if not entry.comparison}
    assert others.pop("e04ncf/mark17-aix.r").verdict is Verdict.OTHER_PATH
    by_another_method = {entry.name for entry in entries if entry.group == BY_ANOTHER_METHOD}
    by_second_differences = {"e04xaa/mark25.r", "e04xaa/mark26.2.r"}  # whose noise the listing does not show
    assert others.keys() <= by_another_method | by_second_differences
    for name, comparison in others.items():  # only NAG's doubts and the last digits differ
        allowed = 0.03 if name in by_second_differences else 1e-6
        for each in comparison.differences:
            if each.cause is Cause.VALUE:
                numbers = [float(text.replace("D", "E")) for text in (each.expected, each.actual)]
                assert numbers[0] == pytest.approx(numbers[1], rel=1e-3, abs=allowed), name


def test_two_paths_of_the_sparse_solver_reach_the_same_solution(tmp_path):
    listings = []
    for crash in (0, 3):
        (tmp_path / "opt").write_text(
            f"Begin\nNolist\nPrint File 6\nSolution Yes\nCrash Option {crash}\nEnd\n"
        )
        listings.append(example_listing("e04nrf", options=tmp_path / "opt"))
    assert "Reduced Gradnt" in listings[0]
    result = compare(*listings)
    assert result.verdict is Verdict.OTHER_PATH, result.report(None)
    assert compare(listings[0], listings[1].replace("49.23160", "49.23161")).verdict is Verdict.DIFFERENT
