"""Run the Python examples of a Markdown page, and check or rewrite the output that it shows.

    python -m tools.doc_examples [PAGE ...] [--update]

The ```python blocks of a page run in order, in one namespace and in an empty folder. A ```text block
straight after one is its output, in which a line of three dots stands for any lines. With --update, such
blocks are rewritten if they differ, and so are the pictures that the page both makes and shows. The ```text
block after a ```fortran one is the data on unit 5.
"""

import argparse
import contextlib
import io
import re
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import units
from nag_e04.routines.option_routines import start_afresh

ROOT = Path(__file__).resolve().parents[1]
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = [page for page in MANUAL if "```python" in page.read_text(encoding="utf-8")]

_EXAMPLE = re.compile(r"^```python\n(?P<code>.*?)^```\n(?:\n*```text\n(?P<shown>.*?)^```\n)?", re.M | re.S)
_DECK = re.compile(r"^```fortran\n.*?^```text\n(.*?)^```", re.M | re.S)


class Difference(NamedTuple):
    """An example whose output is not what the page shows."""

    line: int
    span: tuple[int, int]
    shown: str
    printed: str


def run_page(page: Path, folder: Path) -> list[Difference]:
    """Run the examples with `folder` as the working directory."""
    text, differences = page.read_text(encoding="utf-8"), []
    namespace: dict[str, Any] = {"__name__": "__main__"}
    start_afresh()
    for example in _EXAMPLE.finditer(text):
        line, output = text.count("\n", 0, example.start("code")), io.StringIO()
        with contextlib.chdir(folder), contextlib.redirect_stdout(output), units.scope():
            units.attach(5, io.StringIO("".join(_DECK.findall(text))))
            exec(compile("\n" * line + example["code"], str(page), "exec"), namespace)
        printed = "".join(f"{each.rstrip()}\n" for each in output.getvalue().splitlines())
        if example["shown"] is not None and not _shows(example["shown"], printed):
            differences.append(Difference(line, example.span("shown"), example["shown"], printed))
    return differences


def _shows(shown: str, printed: str) -> bool:
    lines = (r"(.*\n)*" if line == "..." else re.escape(line.rstrip()) + "\n" for line in shown.splitlines())
    return re.fullmatch("".join(lines), printed) is not None


def _update(page: Path, folder: Path, differences: list[Difference]) -> None:
    text = page.read_text(encoding="utf-8")
    for _, (start, end), _, printed in reversed(differences):
        text = text[:start] + printed + text[end:]
    page.write_text(text, encoding="utf-8")
    for picture in folder.glob("*.png"):
        if f"]({picture.name})" in text:
            from PIL import Image  # comes with matplotlib

            small = Image.open(picture).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
            small.save(page.parent / picture.name, optimize=True)


def main() -> int:
    """Exit 1 if a page is out of date."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("pages", metavar="PAGE", nargs="*", type=Path, default=PAGES)
    parser.add_argument("--update", action="store_true", help="rewrite what is out of date")
    arguments, stale = parser.parse_args(), False
    for page in arguments.pages:
        with tempfile.TemporaryDirectory() as folder:
            differences = run_page(page, Path(folder))
            if arguments.update:
                _update(page, Path(folder), differences)
        for line, _, _, printed in differences:
            print(f"{page}, line {line}, prints:\n{printed}")
            stale = not arguments.update
    return int(stale)


if __name__ == "__main__":
    sys.exit(main())
