"""What strikes out a cell of an .xlsx workbook beside its own font: a part of its text, or a conditional format."""

import re
from typing import IO

from ledger.formats import limits
from ledger.formats.tables.containers.markup import Attributes, is_on, walk
from ledger.formats.tables.containers.sheet import STRUCK_OUT, Cell, Sheet, Unreadable, doubt_of_part, doubtful

_MAY_BE_STRUCK = "a conditional format may strike it out: delete the rows that it strikes, and clear that rule"
_RANGE = re.compile(r"([A-Z]{1,3})([0-9]+)(?::([A-Z]{1,3})([0-9]+))?")
_REFERENCE = r"(?P<across>\$?)(?P<column>[A-Z]{1,3})(?P<down>\$?)(?P<row>[0-9]+)"
_TESTS = (
    re.compile(rf'{_REFERENCE} ?(?P<test>=|<>) ?(?:"(?P<text>[^"]*)"|(?P<number>[0-9]+))'),
    re.compile(rf'(?:NOT\(ISERROR|ISNUMBER)\((?P<test>SEARCH)\("(?P<text>[^"*?]*)", ?{_REFERENCE}\)\)\)?'),
)


def column_number(letters: str) -> int:
    column = 0
    for letter in letters:
        column = 26 * column + ord(letter) - ord("A") + 1
    return column - 1


class Runs:
    """Follows the parts of one text, each of which may have a font of its own."""

    def __init__(self) -> None:
        self.why: str | None = None
        self.is_struck = self.is_raised = False

    def start(self, name: str, attributes: Attributes) -> None:
        if name in ("si", "is"):
            self.why = None
        if name in ("si", "is", "r"):
            self.is_struck = self.is_raised = False
        elif name == "strike":
            self.is_struck = is_on(attributes.get("val", "1"))
        elif name == "vertAlign":
            self.is_raised = attributes.get("val") != "baseline"

    def text(self, text: str) -> None:
        self.why = self.why or doubt_of_part(text, self.is_struck, self.is_raised)


def doubtful_strings(source: IO[bytes]) -> dict[str, str]:
    """Why, by each one's number among the workbook's shared strings."""
    runs, found, count = Runs(), dict[str, str](), 0

    def end(name: str) -> None:
        nonlocal count
        if name == "si":
            found.update({str(count): runs.why} if runs.why else {})
            count += 1

    walk(source, runs.start, end, runs.text)
    return found


def _holds(sheet: Sheet, formula: str, down: int, across: int) -> bool | None:
    """For a cell so far from the first of the rule's range. None if the formula is not a plain comparison."""
    if formula in ("TRUE", "FALSE"):
        return formula == "TRUE"
    match = next(filter(None, (test.fullmatch(formula) for test in _TESTS)), None)
    if match is None:
        return None
    row = int(match["row"]) - 1 + down * (not match["down"])
    cell: Cell | None = sheet.at(row, column_number(match["column"]) + across * (not match["across"]))
    text = "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell).casefold()
    if match["test"] == "SEARCH":
        return match["text"].casefold() in text
    return (text == (match["number"] if match["text"] is None else match["text"].casefold())) == (match["test"] == "=")


def strike_by_rules(sheet: Sheet, rules: list[tuple[str, Attributes, str]]) -> None:
    """Each rule that strikes out comes with its ranges and its formula."""
    struck, cells_left = dict[tuple[int, int], str](), limits.CELLS
    for ranges, rule, formula in rules:
        spans = _RANGE.findall(ranges.replace("$", ""))
        if not spans:
            continue
        first_column, first_row = spans[0][:2]
        test = {"equal": "=", "notEqual": "<>"}.get(rule.get("operator", ""), "?")
        formula = f"{first_column}{first_row}{test}{formula}" if rule.get("type") == "cellIs" else formula
        for left, top, right, bottom in spans:
            for row in range(max(int(top) - 1, 0), min(int(bottom or top), len(sheet.rows))):
                columns = range(column_number(left), min(column_number(right or left) + 1, len(sheet.rows[row])))
                if (cells_left := cells_left - len(columns) - 1) < 0:
                    raise Unreadable(f"it has over {limits.CELLS:,} cells, the limit")
                for column in columns:
                    holds = _holds(sheet, formula, row - int(first_row) + 1, column - column_number(first_column))
                    if holds is not False and sheet.rows[row][column] != "":
                        struck[row, column] = STRUCK_OUT if holds else _MAY_BE_STRUCK
    for (row, column), why in struck.items():
        sheet.put(row, column, doubtful(sheet.rows[row][column], why))
