"""What a price or a rate is quoted for: pence and not pounds, a hundred yen and not one."""

import re
from collections.abc import Iterator
from decimal import Decimal

from ledger.domain.values.fields import shown
from ledger.errors import malformed
from ledger.formats.tables.cells import is_blank, narrow, read_text
from ledger.formats.tables.figures import scaled
from ledger.formats.tables.grid import cell_at
from ledger.formats.tables.table import Table
from ledger.formats.tables.units import HUNDREDTHS, currency_named, unit_in
from ledger.formats.tables.vocabulary import CURRENCIES, PATTERNS

_LOTS = {"1": 1, "100": 100, "1000": 1000, "10000": 10000, "百": 100, "一百": 100, "千": 1000, "万": 10000}
_LOT = r"(?<![0-9.])(?:10{2,4}(?![0-9.])|一?百|[千万])"
_NAMES = "|".join(re.escape(name) for name in sorted(CURRENCIES, key=len, reverse=True) if name != "元")
_PER = re.compile(
    rf"(?P<lead>(?:每|/|\bper|\() ?)?(?P<lot>{_LOT}) ?(?P<of>(?:单位)?外[币汇]|单位|units?|foreign|fcy)?"
    rf"(?: of)? ?(?P<currency>{_NAMES}|(?-i:[A-Z]{{3}}))?",
    re.I,
)
_ANY_NAME = re.compile(rf"{_NAMES}|(?-i:\b[A-Z]{{3}}\b)", re.I)


def _lots_in(text: str) -> Iterator[tuple[str | None, int]]:
    """Each currency that some words quote by the hundred or more. None stands for all."""
    for clause in re.split("[;。,]", re.sub("(?<=[0-9]),(?=000)", "", narrow(text)[:1000])):
        for match in _PER.finditer(clause):
            own = currency_named(match["currency"] or "")
            if own or match["of"] or (match["lead"] and not clause[match.end() :][:1].isalnum()):
                named = {own} if own else set(map(currency_named, _ANY_NAME.findall(clause))) - {None, "CNY"}
                yield from ((currency, _LOTS[match["lot"]]) for currency in named or (None,))


def _lot_in_cell(text: str) -> int | None:
    """Raises ValueError for a number that is no usual lot."""
    found = re.findall("[0-9]+(?:[.][0-9]+)?|一?百|[十千万亿]", narrow(text).replace(",", ""))
    if len(found) > 1 or (found and found[0] not in _LOTS):
        raise ValueError(text)
    return _LOTS[found[0]] if found else None


def settle_rates(table: Table) -> None:
    """A title, a note, the rate's heading, a column of units and the currency's cell may each say, and must agree."""
    columns, rows = table.layout.columns, {record.row for record in table.records}
    words = [read_text(cell) for number, row in table.grid.rows if number not in rows for cell in row]
    stated = {lot for text in words if not text.isdigit() for lot in _lots_in(text)}
    telling = [column for column in table.layout.others if PATTERNS["lot"].search(column.heading)]
    for record in table.records:
        currency, lots = record.values.get("currency"), set[Decimal | int]()
        for column in (*telling, *([columns["currency"]] if "currency" in columns else ())):
            text = read_text(cell_at(record.cells, column.position))
            try:
                lot = _lot_in_cell(text)
                if lot is None and column in telling and not is_blank(text) and not unit_in(text):
                    raise ValueError(text)
            except ValueError:
                message = f"{shown(text)} does not say how much the rate is for: give that in a column 外币单位"
                raise malformed(table.grid.place(record.row, column.position), message, "per") from None
            lots |= {lot} if lot else set()
        others = (read_text(cell_at(record.cells, c.position)) for c in table.layout.others if c not in telling)
        lots |= {lot for text in others for named, lot in _lots_in(text) if named in (None, currency)}
        lots |= {record.values["per"]} if "per" in record.values else set()
        lots |= {lot for named, lot in stated if named == currency} or {lot for named, lot in stated if not named}
        if len(lots) > 1:
            raise table.fault(record, "rate", f"the table gives it both for {min(lots)} and for {max(lots)}")
        if lots - {1}:
            record.values.setdefault("per", Decimal(lots.pop()))


def settle_prices(table: Table) -> None:
    columns = [column for column in table.layout.others if PATTERNS["quoted_in"].search(column.heading)]
    for record in table.records if columns else ():
        units = (read_text(cell_at(record.cells, column.position)) for column in columns)
        if "price" in record.values and (unit := next(filter(HUNDREDTHS.search, units), None)):
            record.values["price"] = scaled(record.values["price"], -2)
            table.notes.append(f"{table.grid.place(record.row)}: the price is in {unit}, and was divided by 100")
