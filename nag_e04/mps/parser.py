"""Read the text of an MPS file, section by section, under strict or lenient rules."""

from typing import NamedTuple

import numpy as np

from nag_e04.mps import fields, limits, matrix
from nag_e04.mps.faults import Fault, Findings, MpsFault
from nag_e04.mps.fields import Cards
from nag_e04.mps.limits import Bounds
from nag_e04.mps.matrix import Columns, Entries, Rows, RowType
from nag_e04.mps.rules import INTEGER_ADVICE, Rules
from nag_e04.mps.sections import HESSIAN_SECTIONS, Layout, lenient_layout, quoted, strict_layout
from nag_e04.mps.tokens import Tokens, tokenize
from nag_e04.sparse_problem import MOST_VARIABLES, Indices

_SENSES = {
    "MIN": False,
    "MINIMIZE": False,
    "MINIMISE": False,
    "MAX": True,
    "MAXIMIZE": True,
    "MAXIMISE": True,
}
_NAME_COLUMNS = slice(14, 22)
_SECTIONS_OF_CARDS = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "HESSIAN")


class Model(NamedTuple):
    """What a file says. The objective is still a row of the matrix."""

    name: str
    maximize: bool
    rows: Rows
    columns: Columns
    entries: Entries
    hessian: Entries
    objective: int  # the number of the row, or -1
    constant: float
    row_bounds: Bounds
    column_bounds: Bounds
    set_names: tuple[str, str, str]  # RHS, RANGES, BOUNDS
    notes: tuple[str, ...]


class _Outline(NamedTuple):
    """What is known of a file before its format is."""

    tokens: Tokens
    layout: Layout
    name: str
    maximize: bool = False
    whole_hessian: bool = False
    has_remarks: bool = True


class _Attempt(NamedTuple):
    """A reading of a file in one format."""

    model: Model
    fault: MpsFault | None
    fixed: bool
    misfit: int  # the first line that does not have the format's layout, or the end
    by_position_only: bool

    def progress(self) -> tuple[int, ...]:
        """Orders readings by how well they suit the file, so that the right fault is reported."""
        if self.fault is None:
            return (1,)
        fault_of_layout = self.fault.line == self.misfit
        return 0, self.misfit, self.fault.line, self.fixed != fault_of_layout

    def result(self) -> Model:
        if self.fault is not None:
            raise self.fault
        return self.model


def parse_strictly(records: list[str], rules: Rules) -> Model:
    """Read the lines of a standard MPSX file. Raises MpsFault for the first line at fault."""
    tokens = tokenize("".join(f"{record[: fields.SEQUENCE_COLUMN]}\n" for record in records), strict=True)
    findings = Findings()
    layout, misplaced = strict_layout(tokens)
    if records:
        blank = tokens.number == 0
        findings.check(blank, np.arange(len(blank)), Fault.ILLEGAL_LINE, lambda _: "the line is blank")
    _refuse_data_lines(tokens, layout("NAME").lines, findings)
    name = tokens.line(layout("NAME").heading)[_NAME_COLUMNS].rstrip() if layout.sections else ""
    outline = _Outline(tokens, layout, name)
    model = _read_sections(outline, _cards(outline, True, rules, findings), rules, findings)
    if misplaced is not None:
        findings.add(misplaced.fault, misplaced.line, misplaced.cause)
    findings.raise_first()
    return model


def parse(text: str, rules: Rules, fixed: bool | None) -> Model:
    """Read a file in fixed or free format; if ``fixed`` is None, in whichever makes sense of it.

    A file that keeps to the fixed fields, one token in each, means the same in both formats. One with
    blanks inside a field is read both ways, and is refused if both succeed.
    """
    findings = Findings()
    outline, rules = _read_outline(tokenize(text, strict=False), rules, findings)
    findings.raise_first()
    if fixed is not None:
        return _attempt(outline, fixed, rules, findings).result()
    by_column = _attempt(outline, True, rules, findings)
    if by_column.fault is None and not by_column.by_position_only:
        return by_column.result()
    by_count = _attempt(outline, False, rules, findings)
    if by_column.fault is None and by_count.fault is None:
        cause = "the file has one meaning in fixed format and another in free: give format= (--format)"
        raise MpsFault(Fault.ILLEGAL_LINE, outline.layout("COLUMNS").heading, cause)
    return max(by_column, by_count, key=_Attempt.progress).result()


def _attempt(outline: _Outline, fixed: bool, rules: Rules, earlier: Findings) -> _Attempt:
    findings = Findings()
    findings.notes += earlier.notes
    cards = _cards(outline, fixed, rules, findings)
    misfit = findings.first.line if findings.first else outline.layout.end
    model = _read_sections(outline, cards, rules, findings)
    by_position_only = any(section.by_position_only for section in cards.values())
    return _Attempt(model, findings.first, fixed, misfit, by_position_only)


def _read_outline(tokens: Tokens, rules: Rules, findings: Findings) -> tuple[_Outline, Rules]:
    """Read the sections that are the same in both formats, and set the integer markers aside."""
    layout = lenient_layout(tokens, findings)
    if len(rows := layout("ROWS").lines) > MOST_VARIABLES:
        raise MpsFault(
            Fault.TOO_MANY_ROWS, int(rows[MOST_VARIABLES]), f"more than {MOST_VARIABLES} rows, the limit"
        )
    _refuse_data_lines(tokens, layout("NAME").lines, findings)
    sense = _argument(tokens, layout, "OBJSENSE", findings).upper()
    if "OBJSENSE" in layout.sections and sense not in _SENSES:
        findings.add(
            Fault.ILLEGAL_LINE, layout("OBJSENSE").heading, f"OBJSENSE is {quoted(sense)}, not MAX or MIN"
        )
    rules = rules._replace(objective=rules.objective or _argument(tokens, layout, "OBJNAME", findings))
    quadratic = [keyword for keyword in layout.sections if keyword in HESSIAN_SECTIONS]
    if len(quadratic) > 1:
        findings.add(
            Fault.ILLEGAL_LINE, layout(quadratic[1]).heading, f"{quadratic[0]} has given the Hessian already"
        )
    if quadratic:
        layout.sections["HESSIAN"] = layout(quadratic[0])
    for keyword, fault in (("ROWS", Fault.NO_ROWS), ("COLUMNS", Fault.NO_COLUMNS)):
        if keyword not in layout.sections:
            findings.add(fault, layout.end, f"the file has no {keyword} section")
    columns = layout("COLUMNS")
    layout.sections["COLUMNS"] = columns._replace(
        lines=_without_markers(tokens, columns.lines, rules, findings)
    )
    if not sense:
        _note_sense_in_comment(tokens, layout, findings)
    name = tokens.line(layout("NAME").heading).split()[1:2] if "NAME" in layout.sections else []
    maximize, whole = _SENSES.get(sense, False), quadratic == ["QMATRIX"]
    return _Outline(
        tokens, layout, "".join(name), maximize, whole, not _has_dollar_names(tokens, layout)
    ), rules


def _refuse_data_lines(tokens: Tokens, lines: Indices, findings: Findings) -> None:
    if len(lines):
        findings.add(
            Fault.ILLEGAL_LINE, int(lines[0]), f"expected a section, found {quoted(tokens.line(lines[0]))}"
        )


def _argument(tokens: Tokens, layout: Layout, keyword: str, findings: Findings) -> str:
    """The one word of a section, which may stand on the indicator line or below it."""
    if keyword not in layout.sections:
        return ""
    heading, lines, _ = layout(keyword)
    if argument := tokens.line(heading).split()[1:]:
        _refuse_data_lines(tokens, lines, findings)
        return argument[0]
    _refuse_data_lines(tokens, lines[1:], findings)
    return tokens.line(lines[0]).strip() if len(lines) else ""


def _without_markers(tokens: Tokens, lines: Indices, rules: Rules, findings: Findings) -> Indices:
    if b"'" not in tokens.data:
        return lines
    second = tokens.first[lines] + np.minimum(1, tokens.number[lines] - 1)
    marked = tokens.words(second, 16).upper().index_in(["'MARKER'"]) == 0
    third = np.minimum(second + 1, tokens.first[lines] + tokens.number[lines] - 1)
    kind = tokens.words(third, 16).upper().index_in(["'INTORG'", "'INTEND'"])
    findings.check(
        marked & (kind < 0),
        lines,
        Fault.ILLEGAL_LINE,
        lambda i: f"unsupported marker {quoted(tokens.line(lines[i]))}",
    )
    if rules.relax_integers:
        findings.note(
            marked & (kind == 0), lines, lambda _: "the columns marked as integer are read as continuous"
        )
    else:
        findings.check(marked, lines, Fault.ILLEGAL_LINE, lambda _: f"integer marker: {INTEGER_ADVICE}")
    return lines.compress(~marked)


def _note_sense_in_comment(tokens: Tokens, layout: Layout, findings: Findings) -> None:
    """PuLP records a maximisation only in a comment, which has no force."""
    comments = tokens.data[: tokens.line_start[layout("ROWS").heading]].upper()
    if (place := comments.find(b"\n*SENSE:MAX")) >= 0:
        line = comments.count(b"\n", 0, place + 1)
        findings.notes.append(
            f"line {line}: only a comment says to maximize; without OBJSENSE the file minimizes"
        )


def _has_dollar_names(tokens: Tokens, layout: Layout) -> bool:
    """If a row or column has a name that begins with ``$``, then ``$`` cannot open a remark."""
    if b"$" not in tokens.data:
        return False
    rows = layout("ROWS").lines
    names = [tokens.first[rows[tokens.number[rows] > 1]] + 1, tokens.first[layout("COLUMNS").lines]]
    return bool(tokens.begin_with(np.concatenate(names), "$").any())


def _cards(outline: _Outline, fixed: bool, rules: Rules, findings: Findings) -> dict[str, Cards]:
    tokens = fields.without_remarks(outline.tokens, fixed=fixed) if outline.has_remarks else outline.tokens
    cards = {}
    for kind in _SECTIONS_OF_CARDS:
        lines = outline.layout(kind).lines
        lines = lines[tokens.number[lines] > 0]
        if findings.first is not None and not rules.strict:
            lines = lines[lines < findings.first.line]  # nothing later can be the first fault
        if fixed:
            cards[kind] = fields.fixed_cards(tokens, lines, findings, strict=rules.strict)
        else:
            cards[kind] = fields.free_cards(tokens, lines, kind, findings)
        remarked = tokens.number[lines] < outline.tokens.number[lines]
        fields.check_shapes(cards[kind], kind, remarked, findings, strict=rules.strict)
    return cards


def _read_sections(outline: _Outline, cards: dict[str, Cards], rules: Rules, findings: Findings) -> Model:
    layout = outline.layout
    rows = matrix.read_rows(cards["ROWS"], rules, findings)
    objective = _objective_row(rows, outline, rules, findings)
    columns, entries = matrix.read_columns(cards["COLUMNS"], rows, rules, findings)
    if "COLUMNS" in layout.sections and not columns.names.size:
        findings.add(Fault.NO_COLUMNS, layout("COLUMNS").end, "the COLUMNS section is empty")
    wanted = {"RHS": rules.rhs, "RANGES": rules.ranges, "BOUNDS": rules.bounds}
    sets = {
        keyword: limits.choose_set(
            cards[keyword], keyword, name, _closing_line(outline, keyword), rules, findings
        )
        for keyword, name in wanted.items()
    }
    rhs = limits.read_row_values(cards["RHS"], sets["RHS"].cards, rows, rules, findings)
    ranges = limits.read_row_values(cards["RANGES"], sets["RANGES"].cards, rows, rules, findings)
    return Model(
        name=outline.name,
        maximize=outline.maximize,
        rows=rows,
        columns=columns,
        entries=entries,
        hessian=matrix.read_hessian(cards["HESSIAN"], columns, outline.whole_hessian, rules, findings),
        objective=objective,
        constant=_objective_constant(rows, rhs, objective, findings),
        row_bounds=limits.row_bounds(rows, rhs, ranges, rules, findings),
        column_bounds=limits.column_bounds(cards["BOUNDS"], sets["BOUNDS"].cards, columns, rules, findings),
        set_names=(sets["RHS"].name, sets["RANGES"].name, sets["BOUNDS"].name),
        notes=tuple(findings.notes),
    )


def _closing_line(outline: _Outline, keyword: str) -> int:
    """The line after a section; past the end of the file if an indicator line is at fault before that."""
    end = outline.layout(keyword).end
    reached = end < outline.layout.end or (
        end < len(outline.tokens.number) and outline.tokens.line(end).upper().split()[:1] == ["ENDATA"]
    )
    return end if reached else len(outline.tokens.number)


def _objective_row(rows: Rows, outline: _Outline, rules: Rules, findings: Findings) -> int:
    end = _closing_line(outline, "ROWS")
    free = rows.types == RowType.N
    candidates = free & (rows.names.index_in([rules.objective]) == 0) if rules.objective else free
    if not rows.names.size:
        findings.add(Fault.NO_ROWS, end, "the ROWS section is empty")
    elif rules.objective and not candidates.any() and (free.any() or not rules.strict):
        findings.add(
            Fault.UNKNOWN_OBJECTIVE, end, f"the ROWS section has no N row called {rules.objective!r}"
        )
    elif not free.any() and rules.strict:
        findings.add(Fault.NO_OBJECTIVE, end, "the ROWS section has no row of type N for the objective")
    elif not free.any():
        findings.notes.append(
            f"line {end + 1}: the ROWS section has no N row, so there is no linear objective"
        )
    objective = int(candidates.argmax()) if candidates.any() else -1
    if "HESSIAN" in outline.layout.sections:
        heading = outline.layout("HESSIAN").heading
        keyword, *row = outline.tokens.line(heading).split()
        if keyword.upper() == "QSECTION" and row and (objective < 0 or row != [rows.names.text(objective)]):
            cause = f"QSECTION for row {quoted(row[0])}: quadratic constraints are not supported"
            findings.add(Fault.ILLEGAL_LINE, heading, cause)
    return objective


def _objective_constant(rows: Rows, rhs: limits.RowValues, objective: int, findings: Findings) -> float:
    """The right-hand side of the objective row is minus the constant term."""
    is_objective = np.arange(rows.names.size) == objective
    findings.note(
        (rows.types == RowType.N) & ~is_objective & (rhs.value != 0),
        rhs.lines,
        lambda i: f"the RHS of the free row {rows.names.text(i)!r} is ignored",
    )
    infinite = is_objective & np.isinf(rhs.value)
    findings.check(infinite, rhs.lines, Fault.ILLEGAL_LINE, lambda _: "the objective's constant is infinite")
    return 0.0 - float(rhs.value[objective]) if objective >= 0 else 0.0
