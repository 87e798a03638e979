"""A statement's rows that are dated like entries, but only give its balance."""

from ledger.formats.tables.table import Record, Table
from ledger.formats.tables.vocabulary import PATTERNS, loosely


def _balance_named(record: Record) -> str | None:
    for cell in record.cells:
        if isinstance(cell, str) and not cell[:1].isdigit() and PATTERNS["balance_row"].search(cell):
            for name in ("opening", "closing"):
                if PATTERNS[name].fullmatch(loosely(cell)):
                    return name
    return None


def take_balance_rows(table: Table) -> None:
    """One at the statement's own beginning or end is its balance there. One between, as on a new page, adds nothing."""
    records = table.records
    named = {record.row: name for record in records if (name := _balance_named(record))}
    if not named:
        return
    table.records = [record for record in records if record.row not in named]
    days = [str(record.values.get("date"))[:10] for record in records]
    for record, day in zip(records, days, strict=True):
        if (name := named.get(record.row)) is None:
            continue
        table.notes.append(f"{table.grid.place(record.row)} was taken for a balance, and not an entry")
        values = record.values
        # Which side of whose books a balance in the debit column is on, the row does not say.
        is_debit = values.get("debit") or table.values.meaning("direction", values.get("direction", "")) == "out"
        figure = values.get("balance", None if is_debit else values.get("credit", values.get("amount")))
        is_at_an_end = record is records[0] or record is records[-1]
        if figure is not None and is_at_an_end and day == (min(days) if name == "opening" else max(days)):
            table.facts.setdefault(name, figure)
            if not table.records and "date" in values:
                table.facts.setdefault("date", values["date"])
