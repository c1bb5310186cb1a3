"""The solution tables: their headings, and which cell of a line stands under which."""

from typing import NamedTuple

from nag_e04.comparer.fields import Field, Kind

STATES = ("FR", "LL", "UL", "EQ", "TF", "BS", "SBS", "--", "++")
HEADINGS = {  # the end of a heading, and the real columns that follow the state
    "State Value Lower Bound Upper Bound Lagr Mult Slack": "Value|Bound|Bound|Lagr Mult|Slack",
    "State Value Lower Bound Upper Bound Lagr Mult Residual": "Value|Bound|Bound|Lagr Mult|Slack",
    "Istate Value Lagr Mult": "Value|Lagr Mult",
    "Dual Activity i": "Value|Slack|Bound|Bound|Lagr Mult",
    "Reduced Gradnt m+j": "Value|Obj Gradient|Bound|Bound|Lagr Mult",
    "Value Gradient value": "Value|Gradient",
}
_TITLES_OF_ROWS = ("L Con", "N Con", "Constrnt", "Number Row")


class Table(NamedTuple):
    """What a heading says of the lines below it."""

    columns: list[str]
    of_rows: bool
    """Whether they are about constraints rather than variables."""

    @property
    def has_states(self) -> bool:
        """E04DGF's table has only a number before its cells."""
        return "Lagr Mult" in self.columns


def table_headed(words: str) -> Table | None:
    """The table that a line opens, if it is a heading."""
    titles = " ".join(words.replace(".", " ").split())
    for end, columns in HEADINGS.items():
        if titles.endswith(end):
            return Table(columns.split("|"), titles.startswith(_TITLES_OF_ROWS))
    return None


def name_cells(fields: list[Field], table: Table) -> int | None:
    """Name the cells of a line, and return the place of the first; None if the line is not of this table.

    They are counted from the right, because a row's name may be anything.
    """
    columns = table.columns
    if len(columns) > 2 and fields[-1].kind is Kind.INTEGER:
        fields = fields[:-1]
    if [field.text for field in fields[-2:]] == ["None", "None"]:  # the dense tables end a free line there
        columns = columns[:3]
    first = len(fields) - len(columns)
    if first < 2:
        return None
    state, cells = fields[first - 1], fields[first:]
    if not (state.text in STATES or state.text == "+" or state.kind is Kind.INTEGER):
        return None
    if not all(cell.kind is Kind.REAL or cell.text in (".", "None") or "*" in cell.text for cell in cells):
        return None
    for cell, column in zip(cells, columns, strict=True):
        cell.column = column
        if cell.text == ".":  # the table's way to write an exact zero
            cell.kind = Kind.REAL
    if table.has_states:
        state.column = "State"
    return first
