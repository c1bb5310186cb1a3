"""Decks as people save and mistype them, through the example command."""

import gzip
import re

import pytest

from nag_e04.cli import main
from nag_e04.examples.harness import example_listing, reference_folder

DECK = (reference_folder() / "e04ndf" / "example.d").read_text()
DATA, BEGIN, OPTIONS = DECK.partition("Begin")
TITLE, _, UNTITLED = DECK.partition("\n")

HARMLESS = {
    "notepad": DECK.replace("\n", "\r\n").encode("utf-16"),
    "old mac": DECK.replace("\n", "\r").rstrip().encode() + b"\x1a",
    "latin-1 comment": DECK.replace(":End of X", ":d\u00e9part").encode("latin-1"),
    "padded": "".join(line.ljust(80) + "\n" for line in DECK.splitlines()).encode(),
    "tabs": (re.sub(" +", "\t", DATA) + BEGIN + OPTIONS).encode(),
    "blank lines": ("\n" + DATA.replace("\n", "\n\n") + BEGIN + OPTIONS).encode(),
    "blank title": ("\n" + UNTITLED).encode(),
    "title with a number": ("9 variables\n" + UNTITLED).encode(),
    "gzip": gzip.compress(DECK.encode()),
}
AMBIGUOUS = {
    "decimal commas": (DECK.replace(".", ","), "line 3: '-4,0' may have a decimal comma"),
    "two titles": (f"{TITLE}\n{DECK}", "line 2: 'E04NDF' is not an integer"),
    "no title": (UNTITLED, "line 1: the program skips this line"),
    "no caption": (re.sub(" +:End of BL\n", "", DECK), "line 17: the program skips this line"),
    "cut short": (DECK[: DECK.index("  1.0   2.0   1.0")], "line 5: end of file"),
    "value missing": (DECK.replace("-0.1  -0.3", "-0.1"), "line 3: ':End' is not a real"),
    "null value": (DECK.replace("-0.1  -0.3", ",, -0.3"), "line 3: a null value"),
    "huge size": (DECK.replace("9   9   3", "9   9999999999   3"), "line 2: N is 9999999999"),
}


@pytest.mark.parametrize("form", HARMLESS)
def test_harmless_forms_give_the_clean_listing(tmp_path, form):
    (tmp_path / "deck").write_bytes(HARMLESS[form])
    assert example_listing("e04ndf", tmp_path / "deck").split() == example_listing("e04ndf").split()


@pytest.mark.parametrize("form", AMBIGUOUS)
def test_ambiguous_decks_are_refused_with_file_line_and_cause(tmp_path, capsys, form):
    text, message = AMBIGUOUS[form]
    (tmp_path / "deck").write_text(text)
    assert main(["example", "e04ndf", str(tmp_path / "deck")]) == 2
    assert f"deck, {message}" in capsys.readouterr().err
