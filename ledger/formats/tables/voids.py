"""Rows and tables that are called off by a word outside any column of statuses."""

from ledger.domain.values.fields import shown
from ledger.errors import malformed
from ledger.formats.tables.cells import narrow
from ledger.formats.tables.figures import is_figure
from ledger.formats.tables.grid import Row
from ledger.formats.tables.table import Record, Table
from ledger.formats.tables.vocabulary import PATTERNS

_LONGEST_STAMP = 40


def is_void(record: Record) -> bool:
    values = record.values
    return values.get("status") == "void" or values.get("withdrawn") == "yes" or values.get("valid") == "no"


def _calls_off(text: str) -> bool:
    """Not so a rule such as 涂改作废, or a word on an earlier order."""
    return bool(PATTERNS["void"].search(text)) and not PATTERNS["not_void"].search(text)


def mark_void(table: Table, record: Record) -> None:
    """By a remark that says only that. Anywhere else, or among other words, it is left to a person."""
    if is_void(record) or not PATTERNS["void"].search("\n".join(c for c in record.cells if isinstance(c, str))):
        return
    names = {column.position: name for name, column in table.layout.columns.items()}
    remarks = {column.position for column in table.layout.others if PATTERNS["remark"].search(column.heading)}
    doubts = []
    for position, cell in enumerate(record.cells):
        text, name = narrow(str(cell)), names.get(position)
        if PATTERNS["only_void"].fullmatch(text) and (position in remarks or name == "purpose"):
            record.values["status"] = "void"
            return
        if PATTERNS["stamped_void"].search(text) or (
            name is None and (_calls_off(text) if position in remarks else PATTERNS["only_void"].fullmatch(text))
        ):
            doubts.append(position)
    # A mapping that names the column of statuses has settled it.
    if doubts and "status" not in table.hints.columns:
        cure = "Take the words out, or say whether it stands in a column 状态 and name that in a mapping file"
        message = f"{shown(record.cells[doubts[0]])} may call the row off. {cure}"
        raise malformed(table.grid.place(record.row, doubts[0]), message)


def check_not_void(table: Table, asides: list[Row]) -> None:
    """The titles, the notes and the sheet's name."""
    places = [(table.grid.name, [table.grid.sheet or ""])]
    places += [(table.grid.place(number), [str(cell) for cell in row if cell != ""]) for number, row in asides]
    for place, texts in places:
        for text, following in zip(texts, [*texts[1:], ""], strict=True):
            is_a_count = following.isdigit() or (is_figure(following) and "." in following)
            if len(text) <= _LONGEST_STAMP and _calls_off(narrow(text)) and not is_a_count:
                cure = "If they are, cancel any that is recorded. If not, take the words out"
                raise malformed(place, f"{shown(text)} says that rows are called off. {cure}")
