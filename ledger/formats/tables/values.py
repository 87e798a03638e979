"""A cell as the value of a field, by the unit, decimal mark and order of dates that its table has."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from ledger.domain.values.fields import shown
from ledger.errors import malformed
from ledger.formats.options import Hints
from ledger.formats.tables import cells, figures
from ledger.formats.tables.containers.sheet import Cell, Formatted
from ledger.formats.tables.grid import Grid, Row
from ledger.formats.tables.headings import Column, Layout
from ledger.formats.tables.titles import labelled_units, mentioned_units
from ledger.formats.tables.units import HUNDREDTHS, Unit, read_currency, stated_units
from ledger.formats.tables.vocabulary import CHOICES, TYPES, loosely, meaning_of

NUMERIC = ("money", "quantity")
# The digits of a code on China's exchanges. A shorter number has probably lost its zeros.
_SECURITY_DIGITS = 6
_FOOT_ROWS = 10
_AS_A_NUMBER = re.compile(r"[1-9][0-9]*\.0{1,2}|[1-9][0-9]{0,2}(?:(?:,[0-9]{3})+|(?:\.[0-9]{3}){2,})")
_DOLLARS = ("USD", "HKD", "AUD", "CAD", "SGD", "NZD", "TWD")


class Values:
    def __init__(self, grid: Grid, layout: Layout, hints: Hints) -> None:
        self.grid, self.layout, self.hints = grid, layout, hints
        # The powers of ten of money and of what is counted, and the currency, where a title gives them.
        self.powers: dict[bool, int] = {}
        self.currency: str | None = None
        self._first_row = grid.rows[layout.top][0] if layout.top < len(grid.rows) else 0
        foot = grid.rows[max(layout.start, len(grid.rows) - _FOOT_ROWS) :]
        remarks = [row for row in foot if not any(map(figures.is_figure, filter(self._is_plain, row[1])))]
        for row in (*grid.rows[: layout.top], *remarks):
            self.take_units(row)
        for _, title in grid.rows[: layout.top]:
            for unit in labelled_units(title):
                self._take(unit)
        for name, column in layout.columns.items():
            if (
                TYPES.get(name) in NUMERIC
                and name not in hints.columns
                and (small := HUNDREDTHS.search(column.heading))
            ):
                message = f"{shown(small[0])} is not a unit that is known, such as 元 or 万元"
                raise malformed(grid.place(self._first_row, column.position), message, name)
        self.mark = hints.decimal or self._decimal_mark(self._cells_of(*NUMERIC))
        # Chinese tables never use a decimal comma, but one that was saved abroad may have points for thousands.
        headings = "".join(column.heading for column in layout.columns.values())
        self.is_chinese = self.mark is None and bool(re.search(r"[\u4e00-\u9fff]", headings))
        if self.is_chinese:
            self.mark = self._decimal_mark(
                cell for _, row in grid.rows[layout.start :] for cell in row if "." in str(cell)
            )
        self.order = hints.date_order or self._date_order()
        self._own_choices = {
            name: {loosely(word): meaning for word, meaning in words.items()} for name, words in hints.choices.items()
        }

    @staticmethod
    def _is_plain(cell: Cell) -> bool:
        return not isinstance(cell, str) or not re.search("单位|unit|(?<![0-9])['’]000", cell, re.I)

    def take_units(self, row: Row, *, is_late: bool = False) -> None:
        """`is_late` if figures have been read already."""
        try:
            units = list(stated_units(row[1]))
            # A rate's 每万 says what it is for. Below the headings, a row of many cells is no note.
            is_note = row[0] < self._first_row or sum(cell != "" for cell in row[1]) <= 2
            units += mentioned_units(row[1]) if is_note and self.layout.kind.name != "rates" else ()
        except ValueError as error:
            message = f"{shown(str(error))} is not a unit that is known, such as 元 or 万元"
            raise malformed(self.grid.place(row[0]), message) from None
        for unit in units:
            if unit.power is not None and self.powers.get(unit.counts, 0 if is_late else unit.power) != unit.power:
                raise malformed(self.grid.place(row[0]), "the table states two units: put each in its column's heading")
            self._take(unit)

    def _take(self, unit: Unit) -> None:
        if unit.power is not None:
            self.powers.setdefault(unit.counts, unit.power)
        self.currency = self.currency or unit.currency

    def _cells_of(self, *types: str) -> Iterator[Cell]:
        positions = [column.position for name, column in self.layout.columns.items() if TYPES.get(name) in types]
        body = self.grid.rows[self.layout.start :]
        return (row[position] for _, row in body for position in positions if position < len(row))

    @staticmethod
    def _decimal_mark(numbers: Iterator[Cell]) -> str | None:
        """The one mark that the table's own numbers prove."""
        proved = {marks[0] for marks in map(figures.decimal_marks, set(numbers)) if len(marks) == 1}
        return proved.pop() if len(proved) == 1 else None

    def _date_order(self) -> str | None:
        fitting = list(filter(None, map(cells.date_orders, set(self._cells_of("date", "moment", "clock")))))
        common = set.intersection(*fitting) if fitting else set()
        return common.pop() if len(common) == 1 else None

    def read(self, name: str, column: Column, cell: Cell, row: dict[str, Any]) -> Any:
        """Raises ValueError. What a figure shows beside its number, a currency or Dr or Cr, is put in `row`."""
        # A statement's narrative moves nothing, and a spreadsheet makes an error of one that begins with a minus.
        if name != "text" and isinstance(cell, str) and (why := cells.doubt_of(cell)):
            raise ValueError(why)
        match TYPES.get(name):
            case "money" | "quantity":
                return self._number(name, column, cell, row)
            case "percent":
                return figures.read_percent(cell, self.mark or ".")
            case "count":
                number = figures.read_number(
                    cell.removesuffix("笔") if isinstance(cell, str) else cell, self.mark or "."
                ).value
                return int(number) if number == int(number) else number
            case "rating":
                rating = cells.narrow(cells.read_text(cell)).upper()
                return rating.replace("UNRATED", "unrated").replace("无评级", "unrated")
            case "month":
                return cells.read_month(cell)
            case "date":
                day = cells.read_moment(cell, self.order)
                # A statement's rows are ordered by the time too.
                return day.date() if isinstance(day, datetime) and self.layout.kind.name != "statement" else day
            case "moment":
                return cells.read_moment(cell, self.order)
            case "clock":
                return self._clock(cell)
            case "code":
                if name.endswith(("account", "security")) and isinstance(cell, str) and _AS_A_NUMBER.fullmatch(cell):
                    raise ValueError(f"a spreadsheet has turned this code into {shown(cell)}: {cells.AS_TEXT}")
                return cells.read_code(cell, None if name == "id" else _SECURITY_DIGITS * (name == "security"))
            case "names":
                return [part.strip() for part in re.split(r"[,;/|、，；\n]", cells.read_text(cell))]
        text = cells.read_text(cell)
        if name in ("currency", "denomination"):
            # How much of it a rate is for is read with the rate.
            text = re.sub("^每?一?[百千万]?", "", text) if self.layout.kind.name == "rates" else text
            if (currency := read_currency(text)) is None or HUNDREDTHS.search(text):
                raise ValueError(f"{shown(text)} is not a currency code such as CNY")
            return currency
        # A statement's reader sees for itself whether it can do without knowing these.
        if name in CHOICES and not (self.layout.kind.name == "statement" and name == "direction"):
            return self.choice(name, text)
        return text

    def _clock(self, cell: Cell) -> Any:
        """A column of times may hold whole dates with them."""
        with suppress(ValueError):
            return cells.read_clock(cell)
        if isinstance(cell, date) or len(str(cell)) >= 8 or isinstance(cell, float):
            return cells.read_moment(cell, self.order)
        return cells.read_clock(cell)

    def _number(self, name: str, column: Column, cell: Cell, row: dict[str, Any]) -> Decimal:
        power = column.power
        is_summed = TYPES[name] == "money" or name in ("quantity", "units")
        if power is None:
            power = self.powers.get(TYPES[name] != "money", 0) if is_summed else 0
        # Three decimals are usual in a price or in 万元, and nowhere else.
        is_usual = self.is_chinese and (power or not is_summed or "." not in str(cell))
        figure = figures.read_number(cell, "." if is_usual else self.mark, power)
        if figure.way:
            self._take_way(name, figure.way, cell, row)
        currency = figure.currency or column.currency
        if currency and HUNDREDTHS.search(f"{column.heading} {cell.look if isinstance(cell, Formatted) else cell}"):
            raise ValueError(f"{shown(cell)} is in hundredths of {currency}: give it in whole units")
        if (
            currency == "USD"
            and (cell.look.before if isinstance(cell, Formatted) else str(cell)).lstrip("-(")[:1] == "$"
        ):
            currency = next((each for each in (row.get("currency"), column.currency) if each in _DOLLARS), currency)
        if column.currency not in (None, currency):
            raise ValueError(f"{shown(cell)} is in {currency}, but the row is in {column.currency}")
        if currency and name != "to_amount" and row.setdefault("currency", currency) != currency:
            raise ValueError(f"{shown(cell)} is in {currency}, but the row is in {row['currency']}")
        return figure.value

    def _take_way(self, name: str, way: str, cell: Cell, row: dict[str, Any]) -> None:
        if name == "amount":
            row["way"] = way
        elif (name, way) not in (("debit", "out"), ("credit", "in")) and name not in ("balance", "opening", "closing"):
            raise ValueError(f"{shown(cell)} is marked Dr or Cr, which does not fit this column")

    def meaning(self, name: str, text: str) -> str | None:
        own = self._own_choices.get(name, {}).get(loosely(text))
        return CHOICES[name].get(loosely(own)) if own else meaning_of(text, CHOICES[name])

    def choice(self, name: str, text: str) -> str:
        if (meaning := self.meaning(name, text)) is None:
            known = ", ".join(dict.fromkeys(CHOICES[name].values()))
            raise ValueError(f"{shown(text)} is none of {known}: say what it means under [choices] in a mapping file")
        return meaning
