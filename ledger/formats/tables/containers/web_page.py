"""Reading the tables of a web page as one sheet, as a spreadsheet does when the page is named .xls."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from lxml import etree

from ledger.formats import limits
from ledger.formats.tables.containers.number_formats import as_shown
from ledger.formats.tables.containers.sheet import Cell, Merge, Sheet, Unreadable, doubt_of_part, doubtful, uncalculated
from ledger.formats.tables.containers.style_rules import HIDING, RAISING, StyleRules, Traits, traits_of

_UNSEEN = frozenset({"head", "script", "style", "xml", "template", "title"})
_BLOCKS = frozenset({"br", "p", "div", "caption", "h1", "h2", "h3", "h4", "li", "body"})
_OUTER = ("html", "body")
_NUMBER = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,20})?")
_SPACE = re.compile(r"[ \t\r\n]+")
_DEEPEST = 200


class _State(NamedTuple):
    is_hidden: bool = False
    is_struck: bool = False
    is_unseen: bool = False
    is_raised: bool = False


@dataclass(slots=True)
class _Cell:
    attributes: dict[str, str]
    is_hidden: bool
    parts: list[str] = field(default_factory=list)
    doubt: str | None = None

    def span(self, name: str, most: int) -> int:
        given = self.attributes.get(name, "").strip()
        return min(max(int(given), 1), most) if given.isascii() and given.isdigit() and len(given) < 9 else 1

    def value(self) -> Cell:
        text = "".join(self.parts).replace("\xa0", " ").strip()
        if self.doubt:
            return doubtful(text, self.doubt)
        if not text and "x:fmla" in self.attributes and "x:str" not in self.attributes:
            return uncalculated()
        # Spreadsheets put the number that a cell holds beside what it shows, which may be rounded or scaled.
        held = self.attributes.get("x:num") or self.attributes.get("sdval", "")
        is_date = re.search(r"[0-9][-/:年月][0-9A-Za-z]|[0-9]\.[0-9]+\.[0-9]|[A-Za-z]{3} [0-9]{1,2},", text)
        is_padded = text.isdigit() and text.lstrip("0") == held
        return as_shown(float(held), text) if _NUMBER.fullmatch(held) and not is_date and not is_padded else text


@dataclass(slots=True)
class _Table:
    rows: list[tuple[bool, list[_Cell]]] = field(default_factory=list)
    cell: _Cell | None = None
    hidden_columns: set[int] = field(default_factory=set)
    columns: int = 0
    # For each column, the last row that a cell from above covers.
    covered: dict[int, int] = field(default_factory=dict)


def read_web_page(text: str) -> list[Sheet]:
    opened, closed = (len(re.findall(tag, text, re.I)) for tag in (r"<table\b", r"</table\s*>"))
    if not opened:
        raise Unreadable("this is a web page with no table in it: open it in Excel and save it as .xlsx")
    if closed < opened and not re.search(r"</(body|html)\s*>\s*$", text[-200:], re.I):
        raise Unreadable("this is a web page that is cut short")
    reader = _Reader()
    parser = etree.HTMLParser(target=reader, encoding="utf-8", no_network=True)  # type: ignore[arg-type]
    try:
        etree.fromstring(text.encode(errors="replace"), parser)
    except etree.LxmlError:
        raise Unreadable("this is a web page that is damaged") from None
    return [reader.sheet]


class _Reader:
    def __init__(self) -> None:
        self.sheet = Sheet(None)
        self.states, self.tables = [_State()], list[_Table]()
        self.loose: list[str] = []
        self.sheet_of_styles: list[str] | None = None
        self.rules = StyleRules()
        # The open elements, and how many children each has so far.
        self.path, self.children = list[Traits](), [0]
        self.cells_left = limits.CELLS

    def start(self, tag: str, given: dict[str, str]) -> None:
        attributes, state = dict(given), self.states[-1]
        if len(self.states) > _DEEPEST:
            raise Unreadable(f"it is nested over {_DEEPEST} deep")
        if len(self.sheet.rows) > limits.SHEET_ROWS:
            raise Unreadable(f"the table has over {limits.ROWS:,} rows: split it")
        self.children[-1] += 1
        self.path.append(
            traits_of(tag, attributes, self.children[-1]) if self.rules.rules or tag in _OUTER else frozenset()
        )
        self.children.append(0)
        named = self.rules.style_of(self.path) if self.rules.rules else ""
        if named or attributes or tag in _UNSEEN or tag in ("s", "del", "strike", "sup", "sub"):
            style = f"{named};{attributes.get('style', '')}".lower()
            state = _State(
                state.is_hidden or "hidden" in attributes or bool(HIDING.search(style)),
                state.is_struck or tag in ("s", "del", "strike") or "line-through" in style,
                state.is_unseen or tag in _UNSEEN,
                state.is_raised
                or tag in ("sup", "sub")
                or (tag not in ("tr", "td", "th") and bool(RAISING.search(style))),
            )
        self.states.append(state)
        table = self.tables[-1] if self.tables else None
        if tag == "table":
            self._break()
            self.tables.append(_Table())
        elif tag == "style":
            self.sheet_of_styles = []
        elif table and tag == "tr":
            self._next_row(table, state.is_hidden)
        elif table and tag in ("td", "th"):
            if not table.rows:
                self._next_row(table, False)
            table.cell = _Cell(attributes, state.is_hidden)
            table.rows[-1][1].append(table.cell)
            if (column := len(table.rows[-1][1])) > limits.SHEET_COLUMNS:
                raise Unreadable(f"the sheet reaches row {len(self.sheet.rows) + 1:,}, column {column}, over the limit")
        elif table and tag == "col":
            first = table.columns
            table.columns += _Cell(attributes, False).span("span", limits.COLUMNS)
            table.hidden_columns.update(range(first, min(table.columns, limits.COLUMNS)) if state.is_hidden else ())
        elif tag in _BLOCKS:
            self._break()

    def data(self, text: str) -> None:
        state, cell = self.states[-1], self.tables[-1].cell if self.tables else None
        if self.sheet_of_styles is not None:
            self.sheet_of_styles.append(text)
        elif state.is_unseen or state.is_hidden > bool(cell and cell.is_hidden):
            return
        elif cell:
            cell.parts.append(_SPACE.sub(" ", text))
            cell.doubt = cell.doubt or doubt_of_part(text, state.is_struck, state.is_raised)
        elif not text.isspace():
            self.loose.append(_SPACE.sub(" ", text))

    def comment(self, text: str) -> None:
        if self.sheet_of_styles is not None:
            self.sheet_of_styles.append(text)

    def end(self, tag: str) -> None:
        if len(self.states) > 1:
            self.states.pop()
            self.path.pop()
            self.children.pop()
        if tag in ("td", "th") and self.tables:
            self.tables[-1].cell = None
        elif tag == "table" and self.tables:
            self._end_table(self.tables.pop())
        elif tag == "style":
            self.rules.add("".join(self.sheet_of_styles or ()))
            self.sheet_of_styles = None
        elif tag in _BLOCKS and tag != "br":
            self._break()

    def close(self) -> None:
        self._break()

    def _break(self) -> None:
        """Text outside the tables may give the account or the unit, so each line of it is a row."""
        if self.tables and (cell := self.tables[-1].cell):
            cell.parts.append("\n")
        elif self.loose:
            self.sheet.rows.append(["".join(self.loose).replace("\xa0", " ")])
            self.loose = []

    def _next_row(self, table: _Table, is_hidden: bool) -> None:
        self._write(table)
        table.rows.append((is_hidden, []))

    def _end_table(self, table: _Table) -> None:
        outer = self.tables[-1].cell if self.tables else None
        if outer and not table.covered and [len(cells) for _, cells in table.rows] == [1]:
            # A table of one cell only places its text.
            inner = table.rows[0][1][0]
            outer.parts += inner.parts
            outer.doubt = outer.doubt or inner.doubt
        else:
            self._write(table)

    def _write(self, table: _Table) -> None:
        for is_hidden, cells in table.rows:
            row, column = len(self.sheet.rows), 0
            self.sheet.rows.append([])
            self.sheet.hidden_rows.update([row] * is_hidden)
            for cell in cells:
                while table.covered.get(column, -1) >= row:
                    column += 1
                down, across = cell.span("rowspan", limits.ROWS), cell.span("colspan", limits.COLUMNS)
                if down > 1 or across > 1:
                    self.sheet.merges.append(Merge(row, column, row + down - 1, column + across - 1))
                table.covered.update(dict.fromkeys(range(column, column + across), row + down - 1))
                value = cell.value()
                self.cells_left -= across + self.sheet.put(row, column, value) - 1
                if self.cells_left < 0:
                    raise Unreadable(f"it has over {limits.CELLS:,} cells, the limit")
                if value != "" and (cell.is_hidden > is_hidden or column in table.hidden_columns):
                    self.sheet.hidden_columns.add(column)
                column += across
        table.rows = []
