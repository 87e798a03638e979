"""The cash and the quantity of each deal in a table of trades or of clearing lines."""

from decimal import Decimal

from ledger.domain.values.money import ZERO
from ledger.errors import malformed
from ledger.formats.tables.heading_words import read_heading
from ledger.formats.tables.headings import Column
from ledger.formats.tables.table import Record, Table
from ledger.formats.tables.vocabulary import CASH_HEADINGS, PATTERNS

_CURE = "give the cash that moves in a column 结算金额, or name its column in a mapping file"


def one_quantity(table: Table) -> None:
    """A quantity stands as it is. A face amount is turned into one when the security's `face` is known."""
    for record in table.records if "face_amount" in table.layout.columns else ():
        if "quantity" in record.values:
            record.values.pop("face_amount", None)


def settle_deals(table: Table) -> None:
    one_quantity(table)
    for record in table.records:
        # The depository signs what leaves the fund: a purchase's cash and a sale's securities.
        leaving = {"buy": ("amount",), "sell": ("quantity", "face_amount")}.get(record.values.get("side", ""), ())
        record.values |= {name: record.values[name].copy_abs() for name in leaving if name in record.values}
    column = table.layout.columns.get("amount")
    if column is None or "amount" in table.hints.columns:
        return
    meaning = next(filter(None, map(CASH_HEADINGS.get, read_heading(column.heading).keys)), None)
    charges, interest = table.others("charge"), table.others("interest")
    if meaning == "net" or not (charges or interest):
        return
    charges = [each for each in charges if PATTERNS["all_charges"].search(each.heading)] or charges
    added = False
    for record in table.records:
        owed = {each: figure for each in (*charges, *interest) if (figure := table.figure(record, each))}
        if owed and "amount" in record.values:
            if meaning != "gross" or owed.keys() & {*interest} or not _are_apart(table, record, owed):
                first = next(iter(owed))
                message = (
                    f"whether {first.heading!r} is in {column.heading!r}, or is paid with it, is not known: {_CURE}"
                )
                raise malformed(table.grid.place(record.row, first.position), message, "amount")
            record.values["amount"] += sum(owed.values(), ZERO) * (1 if record.values["side"] == "buy" else -1)
            added = True
    if added:
        names = ", ".join(each.heading for each in charges)
        table.notes.append(f"{table.grid.name}: each amount is {column.heading} with the charges in {names}")


def _are_apart(table: Table, record: Record, owed: dict[Column, Decimal]) -> bool:
    """Whether the charges are each counted once, and settle with the deal. Off the exchanges they are billed later."""
    is_on_exchange = table.layout.kind.name == "clearing" or record.values.get("market") in (
        "exchange_gross",
        "overseas",
    )
    # A broker's gross commission takes in its net commission and the exchange's levies.
    overlap = max(
        sum(bool(PATTERNS[kind].search(each.heading)) for each in owed) for kind in ("commission", "all_charges")
    )
    return is_on_exchange and record.values.get("side") in ("buy", "sell") and overlap < 2 and min(owed.values()) > 0
