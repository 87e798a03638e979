"""Finding a table's heading rows, and with them the kind of table and the meaning of each column."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ledger.errors import malformed
from ledger.formats.options import Hints
from ledger.formats.tables.cells import doubt_of
from ledger.formats.tables.containers.sheet import Cell
from ledger.formats.tables.grid import Grid, cell_at, column_letters
from ledger.formats.tables.heading_words import Heading, read_heading, stacked
from ledger.formats.tables.units import unit_in
from ledger.formats.tables.vocabulary import KINDS, TYPES, Kind, loosely

ROWS_SEARCHED = 100
_MOST_HEADING_ROWS = 3
# An account book heads each digit of an amount.
_RULER = re.compile("[十百千万亿]{3,}元角分")

Ranks = dict[str, tuple[str, int]]


class Column(NamedTuple):
    position: int
    heading: str
    # The power of ten that the heading's unit stands for, and its currency.
    power: int | None = None
    currency: str | None = None


class Layout(NamedTuple):
    kind: Kind
    # How many of the grid's rows come before the headings, and before the data.
    top: int
    start: int
    width: int
    columns: dict[str, Column]
    # Those that have a heading, but are no field's.
    others: tuple[Column, ...] = ()


def _ranks(fields: dict[str, list[str]], hints: Hints) -> Ranks:
    ranks: Ranks = {}
    for field, headings in fields.items():
        if field not in hints.columns:
            ranks |= {loosely(heading): (field, rank) for rank, heading in enumerate((field, *headings))}
    return ranks | {key: (field, -1) for field, text in hints.columns.items() for key in read_heading(text).keys[:1]}


def _column(index: int, heading: Heading) -> Column:
    return Column(index, heading.text, heading.power, heading.currency)


def _headings(cells: list[Cell]) -> dict[int, Heading]:
    return {i: read_heading(cell) for i, cell in enumerate(cells) if isinstance(cell, str) and 0 < len(cell) < 100}


def _matches(headings: dict[int, Heading], ranks: Ranks) -> Iterator[tuple[str, int, Column]]:
    for index, heading in headings.items():
        if found := next((ranks[key] for key in heading.keys if key in ranks), None):
            field, rank = found
            # A few banks write debit and credit as their customer's books do, and say so: 借方金额(收).
            if rank >= 0 and field in ("amount", "debit", "credit") and "debit" in ranks and (way := heading.way()):
                meant = "debit" if way == "out" else "credit"
                field, rank = meant, rank + len(ranks) * (meant != field)
            elif rank >= 0 and field == "quantity" and "faceamount" in ranks and _is_face(heading):
                field, rank = "face_amount", rank + len(ranks)
            yield field, rank, _column(index, heading)


def _is_face(heading: Heading) -> bool:
    return heading.is_money or bool({"面额", "面值"}.intersection(heading.remarks))


def _is_wordy(cells: list[Cell]) -> bool:
    return all(
        isinstance(cell, str)
        and len(cell) < 100
        and not re.search("[0-9]", cell.replace("'000", ""))
        and not doubt_of(cell)
        for cell in cells
    )


def _stack(grid: Grid, top: int, start: int) -> dict[int, Heading]:
    """One heading for each column from several rows, in which a cell may stand over several columns."""
    rows = grid.rows[top:start]
    width = max(len(cells) for _, cells in rows)
    shown = [
        [
            str(merged.cell if (merged := grid.covered.get(number, {}).get(i)) else cell_at(cells, i))
            for i in range(width)
        ]
        for number, cells in rows
    ]
    uppers = shown[0]
    for index in range(1, width):
        # Saved as text, a merged cell is in the first of its columns.
        if not uppers[index] and shown[1][index] and shown[1][index - 1] not in ("", uppers[index - 1]):
            uppers[index] = uppers[index - 1]
    headings = {}
    for index, column in enumerate(zip(*shown, strict=True)):
        parts = [part for part in dict.fromkeys(column) if 0 < len(part) < 100 and not _RULER.fullmatch(loosely(part))]
        if parts:
            is_shared = bool(uppers[index]) and uppers[max(index - 1, 0) : index + 2].count(uppers[index]) > 1
            headings[index] = stacked(parts, is_shared)
    return headings


def _goes_on(grid: Grid, top: int, start: int, ranks: Ranks) -> bool:
    """Whether the last of these rows has more of the headings. No record is without a digit and has such words."""
    if start > len(grid.rows) or not _is_wordy(cells := grid.rows[start - 1][1]):
        return False
    above = _headings(grid.rows[top][1])
    figures = {
        column.position for field, _, column in _matches(above, ranks) if TYPES.get(field) in ("money", "quantity")
    }
    joined = _stack(grid, top, start)
    uppers = {key for heading in above.values() for key in heading.keys}
    return any(
        _RULER.fullmatch(loosely(heading.text))
        or (index in figures and (unit_in(heading.text) or not heading.keys))
        or any(key in ranks for key in heading.keys)
        or (index in joined and any(key in ranks and key not in uppers for key in joined[index].keys))
        for index, heading in _headings(cells).items()
        if loosely(heading.text)
    )


def _candidates(
    grid: Grid, by_row: list[dict[int, Heading]], ranks: Ranks
) -> Iterator[tuple[int, int, dict[int, Heading]]]:
    """Each row or run of rows that may be the headings."""
    taken = 0
    for top, headings in enumerate(by_row):
        cells, start = grid.rows[top][1], top + 1
        known = len(list(_matches(headings, ranks)))
        if top < taken or not headings:
            continue
        # One cell alone is a title, and a label has a colon.
        if len(set(cells) - {""}) > 1 and not any(":" in str(cell) or "：" in str(cell) for cell in cells if not known):
            while (
                (known or _is_wordy(cells))
                and start - top < _MOST_HEADING_ROWS
                and _goes_on(grid, top, start + 1, ranks)
            ):
                start += 1
        if start > top + 1:
            joined = _stack(grid, top, start)
            yield top, start, joined
            # The rows below are headings by themselves, unless this one has a part in them.
            below = list(_matches(_headings(grid.rows[top + 1][1]), ranks))
            is_label = known < 2 or not _is_wordy(cells) or len(list(_matches(joined, ranks))) < len(below) - 2
            taken = top if is_label else start
        if known and start == top + 1:
            yield top, start, headings


def _kinds(hints: Hints, reconciling: bool) -> list[Kind]:
    if hints.kind is None:
        unwanted = ("trades", "clearing", "instructions", "registrar") if reconciling else ()
        kinds = (k for k in KINDS.values() if k.name not in unwanted)
        return [k for k in kinds if not (k.last_resort if reconciling else k.only_when_asked)]
    if hints.kind not in KINDS:
        raise malformed("", f"{hints.kind!r} is not a kind of table: {', '.join(KINDS)}", "kind")
    if unknown := hints.columns.keys() - {*KINDS[hints.kind].columns, *KINDS[hints.kind].marks}:
        raise malformed(
            "", f"is not a field of {hints.kind}: {', '.join(KINDS[hints.kind].columns)}", f"columns.{min(unknown)}"
        )
    return [KINDS[hints.kind]]


def _score(
    kind: Kind, headings: dict[int, Heading], columns: dict[str, Column], hints: Hints, reconciling: bool
) -> int:
    telling = kind.columns | {mark: words for mark, words in kind.marks.items() if mark == "business"}
    told = {field for field, _, _ in _matches(headings, _ranks(telling, hints))}
    # A running balance is what tells a statement from a list of payments, but a broker's list of deals has one too.
    is_of_deals = not reconciling and columns.keys() >= {"side", "security"}
    return len(told) + len(kind.needs) + 10 * ("balance" in columns or is_of_deals) - 100 * kind.last_resort


def find_layout(grid: Grid, hints: Hints, reconciling: bool) -> Layout | None:
    """The rows and the kind with the most headings that are known."""
    kinds = _kinds(hints, reconciling)
    if hints.first_row:
        return _lettered(grid, hints, kinds)
    by_row = [_headings(cells) for _, cells in grid.rows[:ROWS_SEARCHED]]
    best: tuple[int, Layout, dict[int, Heading]] | None = None
    for kind in kinds:
        ranks = _ranks(kind.headings(), hints)
        for top, start, headings in _candidates(grid, by_row, ranks):
            columns = _best(list(_matches(headings, ranks)))
            complete = all(any(f in columns or f in hints.values for f in group) for group in kind.needs)
            if complete and columns.keys() >= hints.columns.keys():
                score = _score(kind, headings, columns, hints, reconciling)
                if best is None or score > best[0] or (score == best[0] and _is_plainer(columns, start, best[1])):
                    width = max(len(cells) for _, cells in grid.rows[top:start])
                    best = score, Layout(kind, top, start, width, columns), headings
    return None if best is None else _completed(grid, best[1], best[2], hints)


def _is_plainer(columns: dict[str, Column], start: int, other: Layout) -> bool:
    """Whether the row above adds nothing to these headings, and so is a title."""
    meant = {field: (column.position, column.power) for field, column in other.columns.items()}
    return start == other.start and meant == {field: (c.position, c.power) for field, c in columns.items()}


def _best(found: list[tuple[str, int, Column]]) -> dict[str, Column]:
    return {field: column for field, _, column in sorted(found, key=lambda match: -match[1])}


def _completed(grid: Grid, layout: Layout, headings: dict[int, Heading], hints: Hints) -> Layout:
    """With its marks and its other columns, once no heading leaves a doubt."""
    ranks, row = _ranks(layout.kind.headings(), hints), grid.rows[layout.top][0]
    # A heading that is merged across columns may be written in each.
    merged = grid.covered.get(row, {}) if layout.start == layout.top + 1 else {}
    headings = {index: heading for index, heading in headings.items() if index not in merged}
    found = list(_matches(headings, ranks))
    taken = {column.position for column in _best(found).values()}
    free = {index: heading for index, heading in headings.items() if index not in taken}
    found += [match for match in _matches(free, _ranks(layout.kind.marks, hints)) if match[1] >= 0]
    columns = _best(found)
    for field, rank, column in found:
        chosen, place = columns[field], grid.place(row, column.position)
        if column is not chosen and (field, rank, chosen) in found and field not in ("text", "business"):
            message = f"{column.heading!r} and {chosen.heading!r} could both be it: name one in a mapping file"
            raise malformed(place, message, field)
        if column is chosen and TYPES.get(field) == "quantity" and "手" in column.heading:
            raise malformed(place, "a lot (手) is not the same in every market: give units", field)
        if column is chosen and rank >= 0 and (TYPES.get(field) == "money" or field in ("quantity", "units")):
            for remark in headings[column.position].strange_remarks():
                if loosely(remark) not in ranks:
                    cure = "If it is no unit, name the column in a mapping file"
                    raise malformed(place, f"{remark!r} in the heading is not a unit that is known. {cure}", field)
    taken = {column.position for column in columns.values()}
    others = tuple(_column(index, heading) for index, heading in headings.items() if index not in taken)
    return layout._replace(columns=columns, others=others)


def _lettered(grid: Grid, hints: Hints, kinds: list[Kind]) -> Layout:
    positions = {column_letters(index): index for index in range(702)}
    if len(kinds) != 1 or not all(letters.upper() in positions for letters in hints.columns.values()):
        raise malformed("", "needs `kind`, and a column's letter for each of `columns`", "first_row")
    columns = {field: Column(positions[letters.upper()], letters) for field, letters in hints.columns.items()}
    start = sum(number < (hints.first_row or 0) for number, _ in grid.rows)
    return Layout(kinds[0], start, start, max((len(cells) for _, cells in grid.rows), default=0), columns)


def nearest_miss(grid: Grid, hints: Hints) -> str:
    """What the likeliest heading row lacks."""
    misses = []
    for kind in _kinds(hints, False):
        ranks = _ranks(kind.headings(), hints)
        for number, cells in grid.rows[:ROWS_SEARCHED]:
            fields = {field for field, _, _ in _matches(_headings(cells), ranks)}
            lacking = [f"{g[0]} ({kind.columns[g[0]][0]})" for g in kind.needs if not fields.intersection(g)]
            lacking += [f"{field} ({heading})" for field, heading in hints.columns.items() if field not in fields]
            if len(fields) > 1 and lacking:
                misses.append(
                    (len(fields), f"row {number} looks like headings of {kind.name}, but lacks {' and '.join(lacking)}")
                )
    return max(misses)[1] if misses else "no row has headings that are known"
