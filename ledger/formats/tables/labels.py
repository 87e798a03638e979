"""The labels above and below a table, each with its value: the account, the day, the balances and the totals."""

import re
from collections.abc import Iterator

from ledger.formats.tables.cells import narrow
from ledger.formats.tables.containers.sheet import Cell
from ledger.formats.tables.heading_words import read_heading
from ledger.formats.tables.headings import Column
from ledger.formats.tables.vocabulary import LABELS


def _pairs(row: list[Cell], balance: int | None) -> Iterator[tuple[str, int, Cell]]:
    filled = [(index, cell) for index, cell in enumerate(row) if cell != ""]
    for position, (index, cell) in enumerate(filled):
        if not isinstance(cell, str) or len(cell) > 1000:
            continue
        # Brackets hold a label's translation, or else its value.
        text = re.sub(r"\[[^\]]*\]", "", re.sub(r": *\[([^\]]*)\]", r":\1 ", narrow(cell)))
        for label, value in re.findall(
            r"([^\s:][^:]{0,30}?) ?: *([^\s:]+(?i: (?:[cd]r|dollars?|yuan|yen|sterling)\b)?)", text
        ):
            yield label, index, value
        # A balance on a row of its own stands in the balance column.
        following = filled[position + 1 :]
        in_balance = [entry for entry in following if entry[0] == balance]
        for entry in (in_balance if in_balance and label_named(text) in ("opening", "closing") else following)[:1]:
            yield text, *entry


def label_named(text: str) -> str | None:
    keys = read_heading(text).keys if len(text) < 100 else ()
    return LABELS.get(keys[0]) if keys else None


def _is_label(text: str) -> bool:
    return bool(re.search("[:：](?![0-9]{2})", text) or label_named(text))


def is_all_labels(row: list[Cell]) -> bool:
    """Whether their values must be in the row below."""
    filled = [cell for cell in row if cell != ""]
    return len(filled) > 1 and all(isinstance(cell, str) and label_named(cell) for cell in filled)


def labels_over(labels: list[Cell], row: list[Cell]) -> Iterator[tuple[str, Column, Cell]]:
    for index, (label, cell) in enumerate(zip(labels, row, strict=False)):
        for name, column, value in labels_in([label, cell]):
            yield name, column._replace(position=index), value


def labels_in(row: list[Cell], balance: int | None = None) -> Iterator[tuple[str, Column, Cell]]:
    """What each label names, where its value is, and the value. `balance` is the position of that column."""
    for label, index, value in _pairs(row, balance):
        # A label with no value is followed by the next label.
        if (name := label_named(label)) and not (isinstance(value, str) and _is_label(value)):
            heading = read_heading(label)
            yield name, Column(index, label, heading.power, heading.currency), value
