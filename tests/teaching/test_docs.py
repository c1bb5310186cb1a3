"""The manual's examples print what it shows, and its links and the functions that it names exist."""

import functools
import importlib
import re

import pytest

from tools.doc_examples import MANUAL, PAGES, ROOT, run_page

LESSONS = [page for page in PAGES if page.name.startswith("lesson")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_print_what_the_page_shows(page, tmp_path):
    for package in "matplotlib", "cvxpy", "pulp", "qpsolvers":
        if package == "matplotlib" or re.search(rf"^import .*\b{package}\b", page.read_text(), re.M):
            pytest.importorskip(package)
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


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def broken_links(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


def test_every_link_resolves():
    pages = [*MANUAL, ROOT / "reference/README.md"]
    assert [(page.name, link) for page in pages for link in broken_links(page)] == []


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# 1. The `top`\n[a](#1-the-top) [b](page.md#end) [c](gone.md) [d](https://example.org)\n"
    )
    assert broken_links(page) == ["page.md#end", "gone.md"]


def test_the_pages_that_the_source_names_exist():
    sources = [source for folder in ("nag_e04", "units", "tools") for source in (ROOT / folder).rglob("*.py")]
    named = {
        (source, page) for source in sources for page in re.findall(r"docs/[\w-]+\.md", source.read_text())
    }
    assert named
    assert [(source, page) for source, page in named if not (ROOT / page).exists()] == []
