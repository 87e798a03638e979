"""What stands around a valuation table's accounts: its day, its totals and its classes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from ledger.errors import malformed
from ledger.formats.tables import cells, figures
from ledger.formats.tables.containers.sheet import Cell
from ledger.formats.tables.grid import Row
from ledger.formats.tables.headings import Column
from ledger.formats.tables.table import Table
from ledger.formats.tables.units import unit_in
from ledger.formats.tables.vocabulary import PATTERNS

_TOTALS = "|".join(
    f"(?P<{name}>{PATTERNS[name].pattern})" for name in ("per_unit", "net_assets", "assets", "liabilities")
)
# A row's number may come first, and a class either before the label or after it.
_LABEL = re.compile(
    rf"[-\s]*(?:[0-9]{{3}})?(?:其中 ?:? ?)?(?P<before>[A-Za-z0-9]{{1,8}} ?[类级]|[优劣]先?后?级)?"
    rf"{PATTERNS['product_words'].pattern}"
    rf"(?:{_TOTALS})(?P<after>\s*(?:[:(\[_-]|其中|[A-Z] ?[类级]?$).*)?\s*",
    re.I | re.S,
)


@dataclass(slots=True)
class Foot:
    totals: dict[str, Decimal] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    classes: dict[str, dict[str, Any]] = field(default_factory=dict)


def _match(cell: Cell) -> re.Match[str] | None:
    if not isinstance(cell, str) or len(cell) > 200:
        return None
    return _LABEL.fullmatch(re.sub(r"(?<=[\u4e00-\u9fff]) +(?=[\u4e00-\u9fff])", "", cells.narrow(cell)))


def is_foot(row: list[Cell]) -> bool:
    return any(map(_match, row))


def read_foot(table: Table, rows: list[Row]) -> Foot:
    foot = Foot()
    for number, row in rows:
        for name, share_class, index, cell, power in _stated(table, row):
            place, column = table.grid.place(number, index), table.layout.columns["value"]
            try:
                if name == "per_unit":
                    if why := cells.doubt_of(cell):
                        raise ValueError(why)
                    figure = figures.read_number(cell, table.values.mark or ".").value
                else:
                    figure = table.values.read(
                        "value", Column(index, "", column.power if power is None else power), cell, {}
                    )
            except ValueError as error:
                if name in ("assets", "liabilities"):
                    continue
                raise malformed(place, str(error), name) from None
            if not share_class:
                foot.totals.setdefault(name, figure)
                foot.places.setdefault(name, place)
            elif name in ("net_assets", "per_unit"):
                foot.classes.setdefault(share_class, {"class": share_class}).setdefault(name, figure)
    return foot


def _stated(table: Table, row: list[Cell]) -> Iterator[tuple[str, str, int, Cell, int | None]]:
    """Each label of a row: what it names, its class, where its figure is, the figure and its unit."""
    filled = {index: cell for index, cell in enumerate(row) if not cells.is_blank(cell)}
    labels = {index: match for index, cell in filled.items() if (match := _match(cell))}
    own, code = (table.layout.columns[name].position for name in ("value", "code"))
    for place, match in labels.items():
        name = next(name for name in ("per_unit", "net_assets", "assets", "liabilities") if match[name])
        end = min((index for index in labels if index > place and filled[index] != filled[place]), default=len(row))
        after = [index for index in filled if place < index < end and index not in labels]
        if not after and len(labels) == 1:
            after = [index for index in filled if index < place and figures.is_figure(filled[index]) and index != code][
                ::-1
            ]
        rest, power = re.sub("^其中", "", (match["after"] or "").strip()), None
        if (bracketed := re.match(r"\(([^)]*)\)", rest)) and (unit := unit_in(bracketed[1])):
            rest, power = rest[bracketed.end() :], unit.power
        rest = rest.strip(":_ ")
        # What follows the colon is the figure, or else the class, whose code may be all digits.
        is_inline = (
            not re.search(r"[^-0-9.,() ]", rest)
            and rest.strip("-() ")
            and not (rest.isdigit() and after and after[0] > place)
        )
        words = "" if is_inline else " ".join(re.sub(r"[\[\]():]", " ", rest).split()).strip("- ")
        share_class = " ".join(filter(None, (match["before"], words)))
        if is_inline:
            yield name, share_class, place, rest, power
        elif name != "per_unit" and own in filled and own not in labels and len(labels) == 1:
            # Net assets stand under the market value as well as under the cost.
            yield name, share_class, own, filled[own], power
        elif after:
            index = own if name != "per_unit" and own in after else after[0]
            yield name, share_class, index, filled[index], power


def fund_in_title(table: Table) -> str | None:
    """The title of most systems is the manager, the fund and 专用表."""
    titles = (str(cell) for _, row in table.grid.rows[: table.layout.top] for cell in row)
    return next(
        (title.rpartition("_")[0].rstrip("_").rpartition("_")[2] for title in titles if title.endswith("_专用表")), None
    )


def valued_on(table: Table, foot: list[Row]) -> date | None:
    """The day that a label says was valued, else the one day that the titles give and that is not that of printing."""
    titles = table.grid.rows[: table.layout.top]
    found: list[tuple[int, str, date]] = []
    for number, row in (*titles, *foot):
        text = " ".join(f"{cell:%Y-%m-%d}" if isinstance(cell, date) else cells.read_text(cell) for cell in row)
        found += [(number, words.strip()[-20:], day) for words, day in cells.dates_in(text)]
    named = [
        (number, day)
        for number, words, day in found
        if re.search(rf"(?:{PATTERNS['valued_on'].pattern})期?[\s:：\[]*$", words, re.I)
    ]
    named += [(record.row, record.values["date"]) for record in table.records if "date" in record.values]
    for number, day in named:
        if day != named[0][1]:
            raise malformed(table.grid.place(number), f"the table is for both {named[0][1]} and {day}", "date")
    labelled = table.facts.get("date")
    if named or labelled:
        first: date = named[0][1] if named else labelled  # type: ignore[assignment]
        return first.date() if isinstance(first, datetime) else first
    last_title = titles[-1][0] if titles else 0
    days = {
        day for number, words, day in found if number <= last_title and not PATTERNS["printed_on"].search(words[-8:])
    }
    return days.pop() if len(days) == 1 else None
