"""The README and the Python pages run, print what they show, and name only functions that exist."""

import functools
import importlib
import re

import pytest

from tools.doc_examples import PAGES, run_page

LESSONS = [page for page in PAGES if page.name.startswith("lesson")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_print_what_the_page_shows(page, tmp_path):
    pytest.importorskip("matplotlib")
    for difference in run_page(page, tmp_path):
        assert difference.printed == difference.shown, f"line {difference.line}; see tools/doc_examples.py"


def test_a_wrong_output_is_noticed(tmp_path):
    page, example = tmp_path / "page.md", "```python\nprint(1, 2, 3, sep='\\n')\n```\n\n```text\n{}\n```\n"
    page.write_text(example.format("1\n...") + example.format("...\n2"))
    assert [difference.shown for difference in run_page(page, tmp_path)] == ["...\n2\n"]


@pytest.mark.parametrize("page", LESSONS, ids=lambda page: page.name)
def test_the_functions_that_a_lesson_names_exist(page):
    rows = re.findall(r"^\|.*\| (`.*`) \| `([\w/]+)\.py` \|$", page.read_text(), re.M)
    assert len(rows) >= 8
    for functions, file in rows:
        module = importlib.import_module(f"nag_e04.{file.replace('/', '.')}")
        for name in re.findall(r"`([\w.]+)`", functions):
            assert callable(functools.reduce(getattr, name.split("."), module))
