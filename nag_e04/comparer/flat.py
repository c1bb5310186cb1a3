"""Text that has lost its blanks, as a copy from a web page does: where its lines must have been."""

import re

from nag_e04.comparer.tables import HEADINGS, STATES

BANNER_START = "*** Start of NAG Library implementation details ***"
BANNER_END = "*** End of NAG Library implementation details ***"
SPARSE_WORKSPACE = r"(?:Workspace provided is|To start solving the problem we need) IZ\( ?\d+\), Z\( ?\d+\)\."

_SHORT = r"-?\d\.\d[EDe][+-]\d\d"
_LONG = r"-?\d\.\d{6}[EDe][+-]\d\d"
_CELL = r"(?:-?\d*\.\d*(?:[EDe]?[+-]\d+)?|None)"
_ROW_NAME = r"(?:[VLNC] \d+|\S+)"
WHOLE_LINE = re.compile(
    "(?<![^ ])("
    + "|".join(
        [
            re.escape(BANNER_START),
            re.escape(BANNER_END),
            r"\*\*\* [Ee]04\w+",
            r"Parameters -{10}",
            rf"Start point(?: {_LONG})+",
            r"Workspace provided is \w+\( ?\d+\), \w+\( ?\d+\)\.",
            SPARSE_WORKSPACE,
            rf"Square of diag, min diag = {_SHORT} {_SHORT}\.",
            r"Itn Step Ninf Sinf/Objective Norm \w+",
            r"Maj Mnr Step (?:Merit Function|Objective) Norm Gz(?: Violtn)? Cond Hz",
            rf"\d+ (?:\d+ )?{_SHORT} (?:\d+ )?{_LONG}(?: {_SHORT}){{1,3}}(?: [MICLR]{{1,5}}(?= |$))*",
            r"Itn \d+ -- [^.]{1,80}\.",
            r"Exit from (?:\w+ )?(?:problem )?after \d+ (?:major )?iterations[.,]"
            r"(?: \d+ minor iterations\.)?",
            rf"(?:[LN] Con|\S+) (?:{'|'.join(map(re.escape, HEADINGS))})",
            rf"{_ROW_NAME} (?:[ADIN] )?(?:{'|'.join(map(re.escape, STATES))})(?: {_CELL}){{5}}",
            rf"[VLN] \d+ (?:[ADIN] )?(?:FR|TF) {_CELL} None None",
            rf"Varbl \d+ {_CELL} {_CELL}",
            r"Variable Value Gradient value",
            r"Itn Step Nfun Objective Norm G Norm X Norm \(X\(k-1\)-X\(k\)\)",
            rf"\d+ (?:{_SHORT} )?\d+ {_LONG}(?: {_SHORT}){{2,3}}",
            r"Strategy Auto: [^.]{1,120}\.",
            rf"[VLN] \d+ -?\d(?: {_CELL}){{2}}",
            rf"Final (?:\w+ )?objective value = {_CELL}",
        ]
    )
    + ")(?![^ ])"
)


def has_lost_blanks(text: str) -> bool:
    """Say whether a text has neither an indented line nor two blanks in a row."""
    return not re.search(r"^ |  ", text, re.MULTILINE)
