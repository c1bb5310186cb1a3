"""The parser against damaged files, and against files written from a known problem."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from nag_e04.mps.faults import MpsFault
from nag_e04.mps.parser import parse, parse_strictly
from nag_e04.mps.rules import Rules
from nag_e04.mps.words import LONGEST_FIELD, WORD, find, pack
from tests.mps.decks import FIXED, FREE, LINES, card

QUADRATIC = FIXED.replace("ENDATA", f"QMATRIX\n{card('', 'X', 'X', 2.0)}\nENDATA")
PIECES = st.sampled_from(
    [
        *LINES,
        *"\n \t$*-.,1eXé流\x0c",
        *(
            "'MARKER' 'INTORG'",
            "\nOBJSENSE\n",
            "\nOBJNAME\n",
            "\nQSECTION ",
            "\nQUADOBJ\n",
            "1e999",
            "inf",
            " " * 60,
        ),
    ]
) | st.text(max_size=4)
EDITS = st.lists(
    st.tuples(st.integers(0, len(QUADRATIC)), st.sampled_from([0, 1, 2, 9, 70, 300]), PIECES), max_size=4
)


def damaged(text, edits):
    for place, length, piece in edits:
        text = text[:place] + piece + text[place + length :]
    return text


def assert_sound(read, lines):
    """The outcome is a fault on a line of the file, or a consistent model."""
    try:
        model = read()
    except MpsFault as fault:
        assert -1 <= fault.line <= lines
        return
    m, n = model.rows.names.size, model.columns.names.size
    for entries, rows in ((model.entries, m), (model.hessian, n)):
        assert (
            (entries.row >= 0) & (entries.row < rows) & (entries.column >= 0) & (entries.column < n)
        ).all()
        assert np.isfinite(entries.value).all()
        assert len(set(zip(entries.row, entries.column, strict=True))) == len(entries.row)
    assert not np.isnan(np.concatenate([*model.row_bounds, *model.column_bounds])).any()
    assert len(set(model.rows.names.strings())) == m > 0


@given(st.sampled_from([FIXED, FREE, QUADRATIC]), EDITS, st.sampled_from([None, True, False]), st.booleans())
def test_a_damaged_file_is_read_or_refused(text, edits, fixed, relax):
    text = damaged(text, edits)
    assert_sound(lambda: parse(text, Rules(relax_integers=relax), fixed), text.count("\n"))


@given(EDITS)
def test_a_damaged_file_is_read_or_refused_under_the_strict_rules(edits):
    records = damaged(FIXED, edits).split("\n")
    assert_sound(lambda: parse_strictly(records, Rules(strict=True, infinity=1e20)), len(records))


NAMES = st.lists(st.text("ab1.-E", min_size=1, max_size=8), min_size=1, max_size=5, unique=True)


@given(NAMES, NAMES, st.data())
def test_a_written_matrix_comes_back_or_is_called_ambiguous(rows, columns, data):
    values = st.floats(-1e3, 1e3).map(lambda value: float(f"{value:.4g}"))
    matrix = np.array([[data.draw(values) for _ in columns] for _ in rows])
    gaps = st.integers(1, 10).map(lambda width: " " * width)

    def loosely(*items):
        return "".join(data.draw(gaps) + str(item) for item in items if item != "")

    write = data.draw(st.sampled_from([card, loosely]))
    lines = ["ROWS", *(write("L", row) for row in rows), "COLUMNS"]
    for column, entries in zip(columns, matrix.T.tolist(), strict=True):
        pairs = [item for pair in zip(rows, entries, strict=True) for item in pair]
        lines += [write("", column, *pairs[k : k + 4]) for k in range(0, len(pairs), 4)]
    try:
        model = parse("\n".join([*lines, "ENDATA"]), Rules(), None)
    except MpsFault as fault:
        assert write is loosely and "one meaning in fixed format" in fault.cause
        return
    found = np.zeros_like(matrix)
    found[model.entries.row, model.entries.column] = model.entries.value
    assert (model.rows.names.strings(), model.columns.names.strings()) == (rows, columns)
    assert (found == matrix).all()


def as_words(strings):
    lengths = np.array([len(string) for string in strings], np.int64)
    data = "".join(strings).encode() + bytes(LONGEST_FIELD + WORD)
    return pack(data, np.cumsum(lengths) - lengths, lengths, "ascii")


@given(*[st.lists(st.text("ab", max_size=18), max_size=200)] * 2)
def test_the_hash_table_agrees_with_a_list(wanted, among):
    keys = as_words(among)
    assert find(as_words(wanted), keys).tolist() == [among.index(s) if s in among else -1 for s in wanted]
    assert find(keys, keys).tolist() == [among.index(s) for s in among]
