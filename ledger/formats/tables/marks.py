"""What a row's marks do to it: its status, and the words that turn it round."""

import re
from contextlib import suppress

from ledger.domain.values.fields import shown
from ledger.errors import MalformedInput, malformed
from ledger.formats.tables.cells import is_blank, narrow, read_text
from ledger.formats.tables.grid import cell_at
from ledger.formats.tables.table import Record, Table
from ledger.formats.tables.units import HUNDREDTHS, unit_in
from ledger.formats.tables.vocabulary import PATTERNS
from ledger.formats.tables.voids import is_void

_PAYS = {"buy": "out", "reverse_repo": "out", "sell": "in", "repo": "in"}
_MARKS = frozenset(
    {"status", "withdrawn", "valid", "reversal", "direction", "way", "product", "position", "denomination"}
)


def standing_records(table: Table) -> list[Record]:
    """Without those that are void, and with the marks taken off the rest."""
    is_statement, standing = table.layout.kind.name == "statement", []
    for record in table.records:
        if not _MARKS.isdisjoint(values := record.values):
            is_off = is_void(record)
            status, *_ = (values.pop(mark, None) for mark in ("status", "withdrawn", "valid"))
            # An order that is pending is still an order, but a pending entry is not in the balance.
            if is_off or (status == "pending" and is_statement):
                table.notes.append(f"{table.grid.place(record.row)} was passed over: it is marked as void or pending")
                with suppress(MalformedInput):
                    _take_marks(table, record)
                table.voided.append(record)
                continue
            if not is_statement:
                _take_marks(table, record)
        standing.append(record)
    return standing


def check_units(table: Table) -> None:
    """A column of units is heeded only so far as to refuse any but ones. 单位 alone may as well head firms."""
    for column in table.layout.others if table.layout.kind.name != "rates" else ():
        if found := PATTERNS["unit"].fullmatch(column.heading):
            for record in table.records:
                unit = unit_in(text := read_text(cell_at(record.cells, column.position)))
                is_other = (
                    unit.power or unit.currency not in (None, "CNY", record.values.get("currency")) if unit else None
                )
                if table.layout.kind.name == "prices" and HUNDREDTHS.search(text):
                    continue
                if is_other or (unit is None and not is_blank(text) and (found[1] or len(text) < 3)):
                    message = (
                        f"{shown(text)} in a column of units is not applied: put the unit in each figure's heading"
                    )
                    raise malformed(table.grid.place(record.row, column.position), message)


def check_outright(table: Table) -> None:
    """A repo has a buyer and a seller too. Any column or title may be all that tells it from a purchase."""
    titles = [(table.grid.name, table.grid.sheet or "")]
    titles += [(table.grid.place(n), str(cell)) for n, row in table.grid.rows[: table.layout.top] for cell in row]
    titles = [(place, text) for place, text in titles if PATTERNS["financing"].search(text)]
    titles = [(place, text) for place, text in titles if not PATTERNS["not_only_financing"].search(text)]
    legs = [column for column in table.layout.others if PATTERNS["second_leg"].search(column.heading)]
    natures = {column for column in table.layout.others if PATTERNS["nature"].search(column.heading)}
    for record in table.records:
        if record.values.get("side") not in ("buy", "sell") or is_void(record):
            continue
        signs = [] if "product" in record.values else list(titles)
        for column in table.layout.others:
            text = narrow(read_text(cell_at(record.cells, column.position)))
            if column in legs and re.search("[1-9]", text):
                signs.append((table.grid.place(record.row, column.position), column.heading))
            elif (
                PATTERNS["financing"].search(text) if column in natures else PATTERNS["only_financing"].fullmatch(text)
            ):
                signs.append((table.grid.place(record.row, column.position), text))
        for place, words in signs:
            if table.hints.choices.get("product", {}).get(words) != "outright":
                raise malformed(place, _not_outright(words), "product")


def _not_outright(words: str) -> str:
    cure = "If it is one, call it outright under [choices.product] in a mapping file"
    return f"{shown(words)} is not known to be a purchase or a sale. {cure}"


def _take_marks(table: Table, record: Record) -> None:
    values = record.values
    if values.pop("reversal", None) == "yes":
        raise table.fault(record, "reversal", "the row reverses another: take it out, and undo that one by its id")
    stated = values.pop("denomination", None)
    if (
        stated
        and (values.get("currency", stated) if stated == "CNY" else values.setdefault("currency", stated)) != stated
    ):
        raise table.fault(record, "denomination", f"the row is in both {stated} and {values['currency']}")
    if values.pop("position", None) == "short":
        values |= {name: -abs(values[name]) for name in ("quantity", "face_amount") if name in values}
    expected = "out" if table.layout.kind.name == "instructions" else _PAYS.get(values.get("side", ""))
    for mark, name in (("direction", "direction"), ("way", "amount")):
        if (way := values.pop(mark, None)) and way != expected:
            raise table.fault(record, name, "this has the money going the other way than the rest of the row does")
        if way and mark == "way":
            values["amount"] = abs(values["amount"])
    product = values.pop("product", None)
    if product and values.get("side") in ("buy", "sell"):
        is_outright = PATTERNS["outright"].search(product) and not PATTERNS["not_outright"].search(product)
        if not is_outright and table.hints.choices.get("product", {}).get(product) != "outright":
            raise table.fault(record, "product", _not_outright(product))
