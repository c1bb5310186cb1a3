import csv
import dataclasses
import gzip
import re

import numpy as np
import pytest
import scipy.sparse

from nag_e04 import SparseProblem, read_mps
from tests.mps.decks import FIXED, FREE, LINES, assert_is_small, card, edited

INF = np.inf
SAVED_DIFFERENTLY = {
    "plain": lambda text: text,
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "latin-1 comment": lambda text: ("* Größe\n" + text).encode("latin-1"),
    "tabs": lambda text: re.sub(" +", "\t", text),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n  \n"),
    "padded": lambda text: "".join(f"{line:80}\n" for line in text.splitlines()),
    "no final newline": str.rstrip,
    "ctrl-z": lambda text: text + "\x1a",
    "lower case": str.lower,
    "indented": lambda text: "  " + text.replace("\n", "\n  "),
    "at the margin": lambda text: re.sub("(?m)^ +", "", text),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("text", [FIXED, FREE], ids=["fixed", "free"])
@pytest.mark.parametrize("way", SAVED_DIFFERENTLY)
def test_the_way_a_file_was_saved_does_not_matter(read, text, way):
    problem = read(SAVED_DIFFERENTLY[way](text))
    assert_is_small(problem)
    assert (problem.name.upper(), problem.notes) == ("SMALL", ())


def test_sequence_numbers_belong_to_the_fixed_format(read):
    def numbered(text):
        return "".join(f"{line:72}SEQ{k:05}\n" for k, line in enumerate(text.splitlines()))

    assert_is_small(read(numbered(FIXED)))
    with pytest.raises(ValueError, match="expected a"):
        read(numbered(FREE))


def test_names_may_hold_blanks_in_fixed_format_and_anything_printable_in_free(read):
    spaced = read(FIXED.replace("LIM1", "L  1").replace(" X  ", " X 1"))
    assert_is_small(spaced)
    assert (spaced.row_names[0], spaced.column_names[0]) == ("L  1", "X 1")
    for name in ("débit[1,2]", "流量", "$cash", "%s{0}'(I3)", "n" * 255):
        problem = read(FREE.replace("LIM1", name))
        assert_is_small(problem)
        assert problem.row_names[0] == name


@pytest.mark.parametrize("text", [FIXED, FREE], ids=["fixed", "free"])
def test_set_names_may_be_left_out(read, text):
    assert_is_small(read(re.sub(" (RHS|RNG|BND) ", "     ", text)))


def test_remarks_and_continued_columns(read):
    changes = {9: card("", "", "LIM2", 1.0, "$ remark", "on X"), 4: card("L", "LIM1", "$ a row")}
    assert_is_small(read(edited(changes)))
    assert_is_small(read(FREE.replace("LIM2 1.0\n Y", "LIM2 1.0 $ one two three four\n Y")))


def test_a_free_file_that_happens_to_fit_the_fixed_fields(read):
    text = "ROWS\n N  c\n L  r\nCOLUMNS\n    x r 1     c         2\nRHS\nENDATA\n"
    with pytest.raises(ValueError, match="one meaning in fixed format and another in free"):
        read(text)
    assert read(text, format="free").A.toarray().tolist() == [[1]]
    assert read(text, format="fixed").column_names == ("x r 1",)
    assert read(text.replace("RHS", "BOUNDS\n UP b         x         3")).ub.tolist() == [3]


@pytest.mark.parametrize(
    ("text", "value"), [("1.5D1", 15), ("1.5+1", 15), ("-.5", -0.5), ("+2.", 2), ("12345678E-07", 1.2345678)]
)
def test_fortran_numbers(read, text, value):
    assert read(edited({8: card("", "X", "COST", text)})).c[0] == value


@pytest.mark.parametrize(
    ("kind", "width", "bounds"),
    [
        ("L", 2, (5, 7)),
        ("L", -2, (5, 7)),
        ("G", -2, (7, 9)),
        ("E", 2, (7, 9)),
        ("E", -2, (5, 7)),
        ("L", 0, (7, 7)),
    ],
)
def test_ranges(read, kind, width, bounds):
    problem = read(edited({6: card(kind, "MIX"), 17: card("", "RNG", "MIX", width)}))
    assert (problem.row_lb[2], problem.row_ub[2]) == bounds


@pytest.mark.parametrize(
    ("cards", "bounds"),
    [
        ([("FX", 3)], (3, 3)),
        ([("FR", "")], (-INF, INF)),
        ([("UP", 5), ("MI", "")], (-INF, 5)),
        ([("UP", 5), ("PL", "")], (0, INF)),
        ([("UP", 0)], (0, 0)),
        ([("UP", -2)], (-INF, -2)),
        ([("UP", -2), ("LO", -3)], (-3, -2)),
        ([("LO", "-1e30"), ("UP", "Inf")], (-INF, INF)),
        ([("BV", "")], (0, 1)),
        ([("LI", 2), ("UI", 6)], (2, 6)),
    ],
)
def test_bounds(read, cards, bounds):
    problem = read(
        edited({19: [card(code, "BND", "X", value) for code, value in cards]}), relax_integers=True
    )
    assert (problem.lb[0], problem.ub[0]) == bounds


@pytest.mark.parametrize("sense", ["OBJSENSE\n  MAX", "OBJSENSE MAXIMIZE", "objsense\nmax"])
def test_objective_sense_and_constant(read, sense):
    problem = read(edited({2: [sense, "ROWS"], 15: card("", "RHS", "MIX", 7.0, "COST", -10)}))
    assert (problem.maximize, problem.constant) == (True, 10)


TRIANGLE = [card("", "X", "X", 2), card("", "X", "Z", -1), card("", "Z", "Z", 4)]


@pytest.mark.parametrize(
    "section",
    [["QUADOBJ", *TRIANGLE], ["QSECTION COST", *TRIANGLE], ["QMATRIX", *TRIANGLE, card("", "Z", "X", -1)]],
)
def test_hessian(read, section):
    hessian = read(edited({22: [*section, "ENDATA"]})).H
    assert hessian.toarray().tolist() == [[2, 0, -1], [0, 0, 0], [-1, 0, 4]]


def test_choosing_the_objective_and_the_sets(read):
    text = edited(
        {3: [LINES[2], card("N", "ALT")], 9: card("", "X", "ALT", 9), 15: card("", "RHS2", "MIX", 8)}
    )
    problem = read(text, objective="ALT", rhs="RHS2")
    assert (problem.c.tolist(), problem.row_names[0], problem.row_ub.tolist()) == (
        [9, 0, 0],
        "COST",
        [INF, 0, INF, 8],
    )
    assert read(text.replace("ROWS", "OBJNAME\n ALT\nROWS")).c.tolist() == [9, 0, 0]
    with pytest.raises(ValueError, match="no BOUNDS set called 'B2'"):
        read(text, bounds="B2")


def test_a_column_in_two_groups_is_one_column(read):
    assert_is_small(read(edited({9: [], 12: [LINES[11], LINES[8]]})))


MARKERS = ["    M1        'MARKER'                 'INTORG'", LINES[11], " M2 'MARKER' 'INTEND'"]


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({15: card("", "OTHER", "MIX", 7)}, "line 15: RHS set 'OTHER' is ignored"),
        ({17: card("", "RNG", "COST", 1)}, "line 17: the range of the free row 'COST' is ignored"),
        ({6: card("N", "MIX")}, "line 15: the RHS of the free row 'MIX' is ignored"),
        ({19: card("UP", "BND", "X", -1)}, "line 19: column 'X' has a negative upper bound"),
        ({19: [LINES[18]] * 2}, "line 20: this bound on column 'X' replaces"),
        ({3: card("G", "COST")}, "no N row"),
        ({22: ["ENDATA", "Begin"]}, "line 23: the text after ENDATA is ignored"),
        ({1: "*SENSE:Maximize"}, "line 1: only a comment says to maximize"),
        ({12: MARKERS}, "line 12: the columns marked as integer are read as continuous"),
    ],
)
def test_nothing_is_dropped_silently(read, changes, note):
    with pytest.warns(UserWarning, match=note):
        problem = read(edited(changes), warn=True, relax_integers=True)
    assert len(problem.notes) == 1


@pytest.mark.parametrize(
    ("changes", "line", "cause"),
    [
        ({1: ["My model", LINES[0]]}, 1, "expected NAME or ROWS"),
        ({2: []}, 2, "expected a section"),
        ({4: card("X", "LIM1")}, 4, "row type 'X'"),
        ({5: card("G", "LIM1")}, 5, "defined a second time"),
        ({9: card("", "X", "LIM9", 1)}, 9, "row 'LIM9' is not in the ROWS section"),
        ({9: card("", "X", "LIM1", 1)}, 9, "second entry in row 'LIM1'"),
        ({9: card("", "X", "LIM2")}, 9, "expected a column name"),
        ({9: card("", "X", "LIM2", "1,5")}, 9, "write a decimal point"),
        *(
            ({9: card("", "X", "LIM2", text)}, 9, "number")
            for text in ("1_0", "nan", "inf", "1e999", "1e", "-", "0x1")
        ),
        ({9: f" X {'n' * 256} 1"}, 9, "longer than 255"),
        ({12: MARKERS}, 12, "relax_integers"),
        ({13: "RHX"}, 13, "not the name of a section"),
        ({15: card("", "RHS", "LIM1", 5)}, 15, "second value"),
        ({16: "RHS"}, 16, "a second RHS section"),
        ({16: "SOS"}, 16, "special ordered sets"),
        ({19: card("BV", "BND", "X")}, 19, "relax_integers"),
        ({19: card("SC", "BND", "X", 1)}, 19, "semi-continuous"),
        ({19: card("XX", "BND", "X", 1)}, 19, "bound type 'XX'"),
        ({19: card("UP", "BND", "W", 1)}, 19, "column 'W' is not in the COLUMNS section"),
        ({19: card("UP", "BND", "X")}, 19, "needs a value"),
        ({22: []}, 21, "cut short"),
        ({22: ["ENDATA", "QUADOBJ"]}, 23, "follows ENDATA"),
        ({22: ["QMATRIX", *TRIANGLE, "ENDATA"]}, 24, "no equal across the diagonal"),
        ({22: ["QUADOBJ", *TRIANGLE, card("", "Z", "X", -1), "ENDATA"]}, 26, "given twice"),
        ({22: ["QSECTION LIM1", *TRIANGLE, "ENDATA"]}, 22, "quadratic constraints"),
        ({2: ["OBJSENSE", " UP", "ROWS"]}, 2, "not MAX or MIN"),
    ],
)
def test_a_fault_is_reported_with_file_line_and_cause(read, changes, line, cause):
    with pytest.raises(ValueError, match=rf"p\.mps, line {line}: .*{cause}"):
        read(edited(changes))


@pytest.mark.parametrize("folder", ["netlib", "infeasible", "maros"])
def test_the_public_problems_have_their_published_sizes(shared, folder):
    with (shared / "problems" / folder / "answers.tsv").open() as table:
        answers = {row["name"]: row for row in csv.DictReader(table, delimiter="\t")}
    for path in (shared / "problems" / folder).glob("*.gz"):
        problem, answer = read_mps(path, warn=False), answers[path.name.rsplit(".", 2)[0]]
        binds = np.isfinite(problem.row_lb) | np.isfinite(problem.row_ub)
        sizes = [binds.sum(), len(problem.c), binds[problem.A.indices].sum(), problem.constant]
        assert sizes == pytest.approx(
            [float(answer[key]) for key in ("rows", "cols", "nonzeros", "constant")]
        )
        if folder == "maros":
            assert (problem.H.indices > problem.H.columns()).sum() == int(answer["hessian_offdiag"])


def test_a_problem_made_by_hand_is_checked_and_copied():
    cost, dense = np.array([1.0, 2.0]), [[1, 0], [3, 4]]
    problem = SparseProblem(cost, scipy.sparse.coo_array(dense), row_ub=[1, 1e20], lb=0, H=np.eye(2))
    cost[0] = 9
    assert (problem.c[0], problem.A.toarray().tolist(), problem.row_ub[1]) == (1, dense, INF)
    assert dataclasses.replace(problem, ub=5).ub.tolist() == [5, 5]
    for name, bad in [
        ("c", [1, np.nan]),
        ("A", [[1, 2, 3]]),
        ("A", problem.A._replace(indices=np.array([0, 0, 1]))),
        ("lb", [0, 0, 0]),
        ("row_ub", np.nan),
        ("H", [[1, 1], [0, 1]]),
        ("column_names", ["x", "x"]),
    ]:
        with pytest.raises(ValueError, match=f"^{name} "):
            dataclasses.replace(problem, **{name: bad})
