import io
from types import SimpleNamespace

import numpy as np
import pytest

import units
from nag_e04 import HardFailure, e04mzf
from tests.mps.decks import FIXED, LINES, card, edited

BIG = 1e20


def call(text, names=(), infile=7, maxn=9, maxm=9, maxnnz=30, xbldef=0.0, xbudef=BIG, mpslst=False, ifail=1):
    units.attach(7, io.StringIO(text), "deck")
    out = SimpleNamespace(a=np.zeros(30), ha=np.zeros(30, np.int32), ka=np.zeros(10, np.int64))
    out.bl, out.bu, out.xs = np.zeros((3, 18))
    out.names, out.crname, out.istate = [*names, *[""] * (5 - len(names))], [""] * 18, np.zeros(18, np.int32)
    arrays = (out.a, out.ha, out.ka, out.bl, out.bu, out.names, out.crname, out.xs, out.istate)
    vars(out).update(e04mzf(infile, maxn, maxm, maxnnz, xbldef, xbudef, mpslst, *arrays, ifail)._asdict())
    return out


def test_every_output():
    out = call(FIXED + "Begin\n")
    assert (out.n, out.m, out.nnz, out.iobj, out.ncolh, out.start, out.nname, out.ifail) == (
        3,
        4,
        8,
        1,
        0,
        "C",
        7,
        0,
    )
    assert out.a[:8].tolist() == [1, 1, 1, 2, 1, -1, -1, 1]
    assert (out.ha[:8].tolist(), out.ka[:4].tolist()) == ([1, 2, 3, 1, 2, 4, 1, 4], [1, 4, 7, 9])
    assert out.bl[:7].tolist() == [0, -1, 0, -BIG, 1.5, 1, 7]
    assert out.bu[:7].tolist() == [4, 1, BIG, BIG, 4, BIG, 7]
    assert (out.xs[:7].tolist(), out.istate[:7].tolist()) == ([0, 0, 0, 0, 1.5, 1, 7], [0, 0, 0, 0, 0, 0, 1])
    assert out.names == [f"{name:8}" for name in ("SMALL", "COST", "RHS", "RNG", "BND")]
    assert out.crname[:7] == [f"{name:8}" for name in ("X", "Y", "Z", "COST", "LIM1", "LIM2", "MIX")]
    assert units.read_record(7) == "Begin"


def test_default_bounds_reach_the_variables_and_the_objective_row():
    out = call(FIXED, xbldef=-5.0, xbudef=50.0)
    assert (out.bl[:4].tolist(), out.bu[:6].tolist()) == ([-5, -1, -5, -50], [4, 1, 50, 50, 4, BIG])


def test_comments_sequence_numbers_and_e12_values():
    changes = {
        2: ["* anything, \t even #@!", f"{'ROWS':71}000000002 and more past column 80"],
        4: "  L LIM1      $ a remark that runs across the fields",
        8: card("", "X", "COST", "1 2 . 5D-1", "LIM1", "25-1      "),
        9: f"{card('', 'X', 'LIM2', 0.0, '$ zero'):71}123456789",
    }
    out = call(edited(changes))
    assert (out.ifail, out.nnz, out.a[:2].tolist()) == (0, 7, [1.25, 2.5])


def test_names_select_the_objective_and_the_sets():
    changes = {
        5: card("N", "LIM2"),
        15: card("", "RHS2", "LIM1", 9.0),
        17: [LINES[16], card("", "RNG2", "LIM1", 1.0)],
        21: card("FX", "BND2", "Z", 3.0),
    }
    out = call(edited(changes), ["", "LIM2", "RHS2", "RNG2    ", "BND2"])
    assert (out.ifail, out.iobj) == (0, 3)
    assert out.bl[:7].tolist() == [0, 0, 3, -BIG, 8, -BIG, 0]
    assert out.bu[:7].tolist() == [BIG, BIG, 3, BIG, 9, BIG, 0]


def test_an_objective_row_without_entries_gives_iobj_zero():
    out = call(edited({3: [card("N", "DUMMYROW"), LINES[2]]}))
    assert (out.ifail, out.iobj, out.m, out.names[1]) == (0, 0, 5, "DUMMYROW")


def dropped(first, last):
    return {line: [] for line in range(first, last + 1)}


FAULTS = [
    (1, {}, {"maxm": 2}, 5),
    (2, {}, {"maxn": 2}, 12),
    (3, {}, {"maxnnz": 5}, 11),
    (4, {3: card("L", "COST")}, {}, 7),
    (5, {}, {"names": ["", "PROFIT"]}, 7),
    (5, {}, {"names": ["", "LIM1"]}, 7),
    (6, dropped(3, 6), {}, 3),
    (7, {4: card("X", "LIM1")}, {}, 4),
    (7, {4: card("", "LIM1")}, {}, 4),
    (7, {4: card("l", "LIM1")}, {}, 4),
    (8, {4: card("L", "LIM_1")}, {}, 4),
    (8, {4: card("L", " LIM1")}, {}, 4),
    (8, {4: card("L")}, {}, 4),
    (9, {10: card("", "Y#", "COST", 1.0)}, {}, 10),
    (9, {10: card("", " Y", "COST", 1.0)}, {}, 10),
    (9, {10: card("", "", "COST", 1.0)}, {}, 10),
    (10, {20: card("BV", "BND", "Y")}, {}, 20),
    (11, {20: card("LO", "BND", "W", 1.0)}, {}, 20),
    (12, {22: []}, {}, 21),
    (12, dropped(3, 22), {}, 2),
    (12, dropped(15, 22), {"names": ["", "", "", "", "BND"]}, 14),
    (13, {1: []}, {}, 1),
    (13, {1: "NAME SMALL"}, {}, 1),
    (13, {2: " ROWS"}, {}, 2),
    (13, {5: card("G", "LIM1")}, {}, 5),
    (13, {9: ["", LINES[8]]}, {}, 9),
    (13, {9: LINES[8] + "1"}, {}, 9),
    (13, {9: f"{LINES[8]:70}1"}, {}, 9),
    (13, {9: " X LIM2 1.0"}, {}, 9),
    (13, {9: card("", "X", "LIM2", "one")}, {}, 9),
    (13, {9: card("", "X", "LIM1", 1.0)}, {}, 9),
    (13, {12: [LINES[11], card("", "X", "MIX", 1.0)]}, {}, 13),
    (13, dropped(13, 15), {}, 13),
    (13, {22: ["RANGES", "ENDATA"]}, {}, 22),
    (13, {22: ["QUADOBJ", "ENDATA"]}, {}, 22),
    (14, {9: card("", "X", "LIM2", 1.0, "LIM9", 1.0), 10: "junk"}, {}, 9),
    (14, {15: card("", "RHS", "LIM9", 1.0)}, {}, 15),
    (14, {17: card("", "RNG", "LIM9", 1.0)}, {}, 17),
    (15, dropped(8, 12), {}, 8),
    (16, {}, {"names": ["", "", "B"]}, 16),
    (16, {}, {"names": ["", "", "", "R"]}, 18),
    (16, dropped(18, 21), {"names": ["", "", "", "", "BND"]}, 18),
]


@pytest.mark.parametrize(("code", "changes", "choices", "line"), FAULTS)
def test_each_fault_has_its_ifail_and_its_line(capsys, code, changes, choices, line):
    text = edited(changes)
    units.x04aaf(1, 8)
    units.attach(8, errors := io.StringIO())
    out = call(text, mpslst=True, ifail=-1, **choices)
    assert out.ifail == code
    assert [row.strip() for row in capsys.readouterr().out.splitlines()] == [
        row.strip() for row in text.splitlines()[:line]
    ]
    assert f"deck, line {line}:" in errors.getvalue()
    assert (out.iobj == -1) == (code in (4, 5))
    if code <= 3:
        assert (out.n, out.m, out.nnz) == (3, 4, 8)


@pytest.mark.parametrize(
    "choices", [{"infile": -1}, {"infile": 100}, {"maxn": 0}, {"maxm": 0}, {"maxnnz": 0}, {"xbldef": 2 * BIG}]
)
def test_bad_arguments(choices):
    assert call(FIXED, **choices).ifail == 17


def test_the_ifail_convention(capsys):
    assert call("").ifail == 12
    assert capsys.readouterr().out == ""
    with pytest.raises(HardFailure, match="IFAIL = 12"):
        call("", ifail=0)


def test_arrays_shorter_than_declared_are_refused_by_name():
    with pytest.raises(ValueError, match=r"^a has 30 elements"):
        call(FIXED, maxnnz=31)
