"""Finding a table's heading row, and with it the kind of table and the meaning of each column."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from ledger.domain.values.money import currency_decimals
from ledger.errors import malformed
from ledger.formats.options import Hints
from ledger.formats.tables.cells import Cell, narrow
from ledger.formats.tables.grid import Grid, column_letters
from ledger.formats.tables.vocabulary import CURRENCIES, KINDS, TYPES, UNITS, Kind, loosely

ROWS_SEARCHED = 100
_BRACKETS = re.compile(r"[(\[【]([^)\]】]*)[)\]】]")
_UNIT = re.compile(
    rf"(?:单位|in)?(?:人民币|rmb|[a-z]{{3}})??({'|'.join(UNITS)})?(人民币|美元|港元|港币|欧元|日元|元|股|份|张|手|s|[a-z]{{3}})?"
)


class Column(NamedTuple):
    position: int
    heading: str
    # The power of ten that the heading's unit stands for, and its currency.
    power: int | None = None
    currency: str | None = None


class Layout(NamedTuple):
    kind: Kind
    # How many of the grid's rows come before the data.
    start: int
    width: int
    columns: dict[str, Column]


def unit_in(text: str) -> tuple[int | None, str | None] | None:
    """The power and currency that words such as 万元 or USD stand for, or None if they are not a unit."""
    words = loosely(text)
    match = _UNIT.fullmatch(words)
    if not words or match is None:
        return None
    noun = match[2] or ""
    currency = (
        None if noun == "元" else CURRENCIES.get(noun) or (noun.upper() if currency_decimals(noun.upper()) else None)
    )
    if len(noun) == 3 and noun.isascii() and currency is None:
        return None
    return (UNITS[match[1]] if match[1] else 0 if noun in ("元", "股", "份", "张") else None), currency


@lru_cache(maxsize=4096)
def _readings(heading: str) -> tuple[tuple[str, ...], int | None, str | None]:
    """What a heading may be looked up by, most exact first, and its unit."""
    text, power, currency = narrow(heading), None, None
    marked = [(found[0], found[1]) for found in _BRACKETS.finditer(text)]
    marked += [(found[0], found[1]) for found in re.finditer(r"/([^/(\[]+)", text)]
    if suffix := re.search(r"[ _]?([万亿千]?元|[万亿][股份张]| [A-Z]{3})$", text):
        marked.append((suffix[0], suffix[1]))
    for whole, words in marked:
        if (unit := unit_in(words or "")) and loosely(words) != "手":
            text, power, currency = text.replace(whole, ""), unit[0] if power is None else power, currency or unit[1]
    # A bilingual heading has one language in brackets, on another line, or just after the other.
    halves = re.split(r"\n|(?<=[\u4e00-\u9fff]) *(?=[A-Za-z])", _BRACKETS.sub("", text))
    keys = (text, _BRACKETS.sub("", text), *halves, *re.findall(r"\[([^\]]*)\]", text))
    return tuple(filter(None, map(loosely, keys))), power, currency


def _ranks(kind: Kind, hints: Hints) -> dict[str, tuple[str, int]]:
    ranks: dict[str, tuple[str, int]] = {}
    for field, headings in kind.columns.items():
        if field not in hints.columns:
            ranks |= {loosely(heading): (field, rank) for rank, heading in enumerate((field, *headings))}
    return ranks | {
        _readings(heading)[0][0]: (field, -1) for field, heading in hints.columns.items() if loosely(heading)
    }


def _matches(cells: list[Cell], ranks: dict[str, tuple[str, int]]) -> Iterator[tuple[str, int, Column]]:
    for index, cell in enumerate(cells):
        if isinstance(cell, str) and 0 < len(cell) < 100:
            keys, power, currency = _readings(cell)
            if found := next((ranks[key] for key in keys if key in ranks), None):
                yield *found, Column(index, cell, power, currency)


def _kinds(hints: Hints, reconciling: bool) -> list[Kind]:
    if hints.kind is None:
        unwanted = ("trades", "clearing", "instructions", "registrar") if reconciling else ()
        kinds = (k for k in KINDS.values() if k.name not in unwanted)
        return [k for k in kinds if not (k.last_resort if reconciling else k.only_when_asked)]
    if hints.kind not in KINDS:
        raise malformed("", f"{hints.kind!r} is not a kind of table: {', '.join(KINDS)}", "kind")
    if unknown := hints.columns.keys() - KINDS[hints.kind].columns.keys():
        raise malformed(
            "", f"is not a field of {hints.kind}: {', '.join(KINDS[hints.kind].columns)}", f"columns.{min(unknown)}"
        )
    return [KINDS[hints.kind]]


def find_layout(grid: Grid, hints: Hints, reconciling: bool) -> Layout | None:
    """The row and the kind with the most headings that are known."""
    kinds = _kinds(hints, reconciling)
    if hints.first_row:
        return _lettered(grid, hints, kinds)
    best: tuple[int, Layout, list[tuple[str, int, Column]]] | None = None
    for kind in kinds:
        ranks = _ranks(kind, hints)
        for index, (_, cells) in enumerate(grid.rows[:ROWS_SEARCHED]):
            found = sorted(_matches(cells, ranks), key=lambda match: -match[1])
            columns = {field: column for field, _, column in found}
            complete = all(any(f in columns or f in hints.values for f in group) for group in kind.needs)
            if complete and columns.keys() >= hints.columns.keys():
                # A running balance is what tells a statement from a list of payments.
                score = len(columns) + len(kind.needs) + 10 * ("balance" in columns) - 100 * kind.last_resort
                if best is None or score > best[0]:
                    best = score, Layout(kind, index + 1, len(cells), columns), found
    if best is None:
        return None
    _, layout, found = best
    row = grid.rows[layout.start - 1][0]
    for field, rank, column in found:
        chosen = layout.columns[field]
        if column is not chosen and (field, rank, chosen) in found and field != "text":
            raise malformed(
                grid.place(row, column.position),
                f"{column.heading!r} and {chosen.heading!r} could both be it: name one in a mapping file",
                field,
            )
        if column is chosen and TYPES.get(field) == "quantity" and "手" in column.heading:
            raise malformed(
                grid.place(row, column.position), "a lot (手) is not the same in every market: give units", field
            )
    return layout


def _lettered(grid: Grid, hints: Hints, kinds: list[Kind]) -> Layout:
    positions = {column_letters(index): index for index in range(702)}
    if len(kinds) != 1 or not all(letters.upper() in positions for letters in hints.columns.values()):
        raise malformed("", "needs `kind`, and a column's letter for each of `columns`", "first_row")
    columns = {field: Column(positions[letters.upper()], letters) for field, letters in hints.columns.items()}
    start = sum(number < (hints.first_row or 0) for number, _ in grid.rows)
    return Layout(kinds[0], start, max((len(cells) for _, cells in grid.rows), default=0), columns)


def nearest_miss(grid: Grid, hints: Hints) -> str:
    """What the likeliest heading row lacks."""
    misses = []
    for kind in _kinds(hints, False):
        ranks = _ranks(kind, hints)
        for number, cells in grid.rows[:ROWS_SEARCHED]:
            fields = {field for field, _, _ in _matches(cells, ranks)}
            lacking = [f"{g[0]} ({kind.columns[g[0]][0]})" for g in kind.needs if not fields.intersection(g)]
            lacking += [f"{field} ({heading})" for field, heading in hints.columns.items() if field not in fields]
            if len(fields) > 1 and lacking:
                misses.append(
                    (len(fields), f"row {number} looks like headings of {kind.name}, but lacks {' and '.join(lacking)}")
                )
    return max(misses)[1] if misses else "no row has headings that are known"
