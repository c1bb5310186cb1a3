"""Find the external procedures that a Fortran or C source file uses and defines.

This is no compiler. It drops comments and strings, joins continued lines, and knows just enough of
declarations to tell a call from a prototype, an interface or an array.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

FIXED_FORM = (".f", ".for", ".ftn", ".f77", ".fpp", ".inc", ".fh")
FREE_FORM = (".f90", ".f95", ".f03", ".f08", ".f18")
C_FAMILY = (".c", ".h", ".cc", ".cpp", ".cxx", ".c++", ".hh", ".hpp", ".hxx")


class Use(NamedTuple):
    """One use of a procedure."""

    symbol: str
    """In lower case, and with the underscore that gfortran adds."""
    line: int
    imported: bool = False
    """Whether a USE statement takes it from one of NAG's modules; or it is such a module."""


class Contents(NamedTuple):
    """What a file needs and what it provides."""

    uses: list[Use]
    defined: set[str]
    included: list[str]
    """The files that Fortran INCLUDE lines name."""


_STRING_OR_COMMENT = re.compile(r"""('[^']*(?:'|$)|"[^"]*(?:"|$))|!.*""")
_NOT_FIXED = re.compile(r"^(?![cCdD*!#])(?! {0,4}[!#])[ \d]{0,4}[^ \d\t\n]", re.MULTILINE)
_SEQUENCE_NUMBER = re.compile(r"[A-Za-z\d ]{0,7}\d")
_INCLUDE = re.compile(r"""^\s*#?\s*include\s*['"](.+?)['"]""", re.MULTILINE | re.IGNORECASE)


def _fixed_lines(text: str) -> Iterator[tuple[int, bool, str]]:
    """Each line's number, whether it continues the last, and its part of the statement."""
    for number, line in enumerate(text.split("\n"), 1):
        if tabbed := re.match(r"[ \d]{0,5}\t([1-9]?)", line):
            line = f"     {tabbed[1] or ' '}{line[tabbed.end() :]}"
        comment = line[:1] in "cCdD*" or (line.lstrip()[:1] in "!#" and len(line) - len(line.lstrip()) != 5)
        if line.strip() and not comment:
            last = 72 if _SEQUENCE_NUMBER.fullmatch(line[72:].rstrip()) else len(line)
            yield number, line[5:6] not in " 0", line[6:last]


def _free_lines(text: str) -> Iterator[tuple[int, bool, str]]:
    continued = False
    for number, line in enumerate(text.split("\n"), 1):
        line = line.strip()
        if line and line[0] not in "!#":
            body, goes_on = re.subn(r"""&\s*(![^'"]*|!.*)?$""", "", line.removeprefix("&"))
            yield number, continued, body
            continued = bool(goes_on)


def _statements(lines: Iterator[tuple[int, bool, str]]) -> Iterator[tuple[int, str]]:
    """Statements in lower case, without blanks, labels, comments or the insides of strings."""
    first, statement, quote = 0, "", ""
    for number, continues, text in [*lines, (0, False, "")]:
        if not continues:
            for part in "".join(statement.lower().split()).split(";"):
                yield first, part.lstrip("0123456789")
            first, statement, quote = number, "", ""
        text = quote + text
        last = [found[1] or "" for found in _STRING_OR_COMMENT.finditer(text)][-1:]
        quote = last[0][:1] if last and (len(last[0]) == 1 or last[0][-1:] != last[0][:1]) else ""
        statement += _STRING_OR_COMMENT.sub(lambda found: "''" if found[1] else "", text)


_TYPE = r"(?:integer|real|double|complex|logical|character|type\(|class\()"
_HEADING = re.compile(
    rf"(?:pure|impure|elemental|recursive|module|{_TYPE}.*?(?=function|pure|elemental|recursive))*"
    r"(?:subroutine|function|entry)(\w+)(?:\([\w,*]*\).*)?"
)
_DECLARATION = re.compile(
    rf"(?:{_TYPE}(?:precision|complex)?|dimension|common|save|data|external|procedure)(.*)"
)
_USE = re.compile(r"use(?:,\w+)?(?:::)?(nag\w+)(?:,(?:only:)?(.*))?")
_CALL = re.compile(r"(?:^|\))call(\w+)(?=\(|$)")
_NAME = re.compile(r"(?<![\w%])([a-z]\w*)(\(?)")


def _is_assignment(statement: str) -> bool:
    while (flatter := re.sub(r"\([^()]*\)", "", statement)) != statement:
        statement = flatter
    return re.match(r"[\w%]+=", statement) is not None


def read_fortran(text: str, free: bool) -> Contents:
    """Read free-form source; or fixed-form, unless it cannot be that."""
    uses, defined = list[Use](), set[str]()
    arrays, external, references = set[str](), set[str](), list[tuple[str, int, str]]()
    interfaces, sees_library = 0, False
    for line, statement in _statements(
        (_free_lines if free or _NOT_FIXED.search(text) else _fixed_lines)(text)
    ):
        keyworded = "" if _is_assignment(statement) else statement
        if re.fullmatch(r"(?:end|abstract)?interface.*", keyworded):
            interfaces += -1 if statement.startswith("end") else 1
        elif found := _HEADING.fullmatch(keyworded):
            (external if interfaces else defined).add(found[1])
        elif found := _USE.fullmatch(keyworded):
            sees_library |= "only:" not in statement
            names = [item.rpartition("=>")[2] for item in (found[2] or "").split(",") if item]
            uses += [Use(f"{name}_", line, imported=True) for name in (found[1], *names)]
        elif found := _DECLARATION.fullmatch(keyworded):
            attributes, _, names_text = found[1].rpartition("::")
            for name, bracket in _NAME.findall(re.sub(r"^\*\d+", "", names_text)):
                if statement.startswith(("external", "procedure")) or "external" in attributes:
                    external.add(name)
                elif bracket or "dimension" in attributes:
                    arrays.add(name)
        elif not keyworded.startswith(("format(", "end")):
            uses += [Use(f"{name}_", line) for name in _CALL.findall(keyworded)]
            references += [(name, line, bracket) for name, bracket in _NAME.findall(statement)]
    uses += [
        Use(f"{name}_", line)
        for name, line, bracket in references
        if name in external or ((bracket or sees_library) and name not in arrays)
    ]
    return Contents(uses, {f"{name}_" for name in defined}, _INCLUDE.findall(text))


_C_TEXT = re.compile(
    r"""/\*.*?\*/|//(?:\\\n|[^\n])*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'"""
    r"|^[ \t]*#[ \t]*(?:if[ \t]+0\b.*?^[ \t]*#[ \t]*(?:else|endif)|include[^\n]*)",
    re.DOTALL | re.MULTILINE,
)
_MANGLED = re.compile(r"\b(?:F77_|FC_|FORTRAN_|FTN_)\w*\s*\(\s*(\w+)\s*(?:,\s*\w+\s*)?\)")
_C_BODY = re.compile(r"\w*\s*\((?:[^(){};]|\([^(){};]*\))*\)\s*\{")


def read_c(text: str) -> Contents:
    """Read C or C++. A name with a final underscore counts even where it is not called."""
    text = _C_TEXT.sub(lambda found: " " + "\n" * found[0].count("\n"), text)
    text = _MANGLED.sub(lambda found: f"{found[1]}_" + "\n" * found[0].count("\n"), text)
    uses, defined, line, counted = list[Use](), set[str](), 1, 0
    before = ""
    for token in re.finditer(r"\w+|->|\S", text):
        word, previous, before = token[0], before, token[0]
        if not word[0].isalpha() or previous in (".", "->"):
            continue
        line, counted = line + text.count("\n", counted, token.start()), token.start()
        called = re.match(r"\s*\(", text[token.end() : token.end() + 80]) is not None
        follows_type = previous.isidentifier() and previous not in ("return", "else", "do")
        if called and _C_BODY.match(text, token.end()):
            defined.add(word.lower())
        elif not follows_type if called else word.endswith("_"):
            uses.append(Use(word.lower(), line))
    return Contents(uses, defined, [])
