"""Golden files that version 1 of this package printed, in sparse layouts that have since been mended.

Such lines are rewritten as they would be printed today, so that the old layout counts as a dialect.
"""

import re

from nag_e04.comparer.result import Cause, Difference

_WHY = "layout of version 1"
_HEADING = "    Itn     Step    Ninf  Sinf/Objective    Norm rg"
_ITERATION = re.compile(r" ( {0,5}\d{1,6} +\d\.\d\S+)  ( {0,5}\d{1,6} +\S+)  (  \d\.\d\S+)")
_EQUALITIES = re.compile(r"( Itn +\d+ -- Feasible point found \(for)([ \d]{6} equality constraints\)\.)")
_NEGATIVE_RESIDUAL = re.compile(r"( .{8,} [ AND] +(?:BS|SBS|FR)(?: +\S+){2} +[-\d]\S*(?: +\S+) +)-(\d\S*)")
_DENSITY = re.compile(r"( LU update tolerance.{21})LU density tolerance.{13}")
_SWAP = f"LU swap tolerance......{2.0 ** (-53 / 4):10.2E}       Debug level............         0"
_FILE_READ = (" E04NRZ EXIT 100 -- finished successfully", " E04NRZ INFO 101 -- OPTIONS file read")
_PROGRAMS_SIZES = re.compile(r" QP problem contains +\d+ variables and +\d+ linear constraints")
_PROGRAMS_VALUE = re.compile(r"( Option 'Feasibility tolerance' has the value +\d\.\d{3})(E\S+)")
"""Version 1's example programs printed these two as Mark 26's do, even with an earlier Mark's report."""
_ECHO = re.compile(r"^ OPTIONS file\n -+\n(?:(?: {6}.*)?\n)*? {6} *[Ee][Nn][Dd]\b.*$", re.MULTILINE)


def in_todays_layout(texts: list[str]) -> tuple[list[str], list[Difference]]:
    """Both listings, with their line numbers kept, and a difference of dialect for each line rewritten."""
    mended = list(map(_mended, texts))
    for old, other in ((0, 1), (1, 0)):  # E04NRF used to echo its file only under List
        if _DENSITY.search(texts[old]) and not _ECHO.search(texts[old]) and not _DENSITY.search(texts[other]):
            mended[other] = _ECHO.sub(lambda echo: "\n" * echo[0].count("\n"), mended[other])
    expected, actual = (_changed(before, after) for before, after in zip(texts, mended, strict=True))
    return mended, [
        *(Difference(Cause.DIALECT, number, None, line, "", _WHY) for number, line in expected),
        *(Difference(Cause.DIALECT, None, number, "", line, _WHY) for number, line in actual),
    ]


def _changed(before: str, after: str) -> list[tuple[int, str]]:
    pairs = zip(before.split("\n"), after.split("\n"), strict=True)
    return [(number, was.strip()) for number, (was, now) in enumerate(pairs, 1) if was != now]


def _mended(text: str) -> str:
    lines, in_old_log, in_variables = text.split("\n"), False, False
    old_report = _DENSITY.search(text)
    for k, line in enumerate(lines):
        if "Sinf/Objective" in line or line.endswith("Residual"):
            in_old_log, in_variables = line == _HEADING, line.startswith(" Variable")
        if line == _HEADING:
            lines[k] = "   Itn     Step  Ninf  Sinf/Objective  Norm rg"
        elif in_old_log and (parts := _ITERATION.fullmatch(line)):
            lines[k] = "".join(parts.groups())
        elif parts := _EQUALITIES.fullmatch(line):
            lines[k] = " ".join(parts.groups())
        elif in_variables and len(line) < 400 and (parts := _NEGATIVE_RESIDUAL.fullmatch(line)):
            lines[k] = " ".join(parts.groups())
        elif parts := _DENSITY.fullmatch(line):
            lines[k] = parts[1] + _SWAP
        elif old_report and (parts := _PROGRAMS_VALUE.fullmatch(line)):
            lines[k] = "00".join(parts.groups())
        elif line in _FILE_READ or (old_report and _PROGRAMS_SIZES.fullmatch(line)):
            lines[k] = ""
    return "\n".join(lines)
