"""What an .xlsx workbook says of its cells beside their values: formats, errors, formulas and what is hidden."""

import re
from collections import defaultdict
from zipfile import ZipFile

from ledger.formats.tables.containers.markup import Attributes, is_on, unprefixed, walk
from ledger.formats.tables.containers.number_formats import Style, is_plain, styled
from ledger.formats.tables.containers.sheet import Sheet, doubtful, uncalculated
from ledger.formats.tables.containers.xlsx_strikes import Runs, column_number, doubtful_strings, strike_by_rules

# Of the formats that a workbook need not spell out, only these change a number.
_BUILT_IN = {"9": "0%", "10": "0.00%"}
_ADDRESS = re.compile(r"([A-Z]+)([0-9]+)")
_FONTS = [b"strike", b"vertAlign"]
_CHUNK = 1 << 22


def dress_xlsx(archive: ZipFile, sheets: list[Sheet]) -> None:
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def elements(part: str) -> defaultdict[str, list[Attributes]]:
        found: defaultdict[str, list[Attributes]] = defaultdict(list)
        walk(archive.open(members[part]), lambda name, attributes: found[name].append(unprefixed(attributes)))
        return found

    book = elements("xl/workbook.xml")
    targets = {link["Id"]: link["Target"].lower() for link in elements("xl/_rels/workbook.xml.rels")["Relationship"]}
    parts = {entry["name"]: targets.get(entry["id"], "") for entry in book["sheet"]}
    styles, striking = _styles(archive, members["xl/styles.xml"]) if "xl/styles.xml" in members else ({}, set())
    shared = members.get("xl/sharedstrings.xml")
    strings = doubtful_strings(archive.open(shared)) if shared and _has_any(archive, shared, _FONTS) else {}
    # A program that cannot calculate leaves a zero in each formula's cell, and asks for this.
    is_stale = any(is_on(entry.get("fullCalcOnLoad")) for entry in book["calcPr"])
    for sheet in sheets:
        part = members["xl/" + parts[sheet.name or ""].lstrip("/").removeprefix("xl/")] if sheet.rows else None
        if part and (strings or striking or _has_more_than_values(archive, part, styles)):
            dresser = _Dresser(sheet, styles, strings, is_stale)
            walk(archive.open(part), dresser.start, dresser.end, dresser.text)
            strike_by_rules(sheet, [rule for rule in dresser.rules if rule[1].get("dxfId") in striking])


def _styles(archive: ZipFile, part: str) -> tuple[dict[str, Style], set[str]]:
    """Those that are not plain, by their number, and the numbers of the conditional formats that strike out."""
    conditional: list[bool] = []
    codes, struck, used, within = dict(_BUILT_IN), list[bool](), list[Attributes](), [""]

    def start(name: str, attributes: Attributes) -> None:
        if name in ("numFmts", "fonts", "fills", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs"):
            within[0] = name
        match within[0], name:
            case "numFmts", "numFmt":
                codes[attributes["numFmtId"]] = attributes["formatCode"]
            case "fonts", "font":
                struck.append(False)
            case "fonts", "strike":
                struck[-1] = is_on(attributes.get("val", "1"))
            case "dxfs", "dxf":
                conditional.append(False)
            case "dxfs", "strike" if conditional:
                conditional[-1] = is_on(attributes.get("val", "1"))
            case "cellXfs", "xf":
                used.append(attributes)

    walk(archive.open(part), start)
    fonts = {str(number) for number, is_struck in enumerate(struck) if is_struck}
    styles = (Style(codes.get(entry.get("numFmtId", ""), "General"), entry.get("fontId") in fonts) for entry in used)
    striking = {str(number) for number, is_struck in enumerate(conditional) if is_struck}
    return {str(number): style for number, style in enumerate(styles) if not is_plain(style)}, striking


def _has_more_than_values(archive: ZipFile, part: str, styles: dict[str, Style]) -> bool:
    """Most large sheets have not, and searching their bytes is far quicker than parsing them."""
    values = [
        b'hidden="1',
        b'hidden="t',
        b' t="e"',
        b' ht="0',
        b' width="0',
        *(b' s="%b"' % n.encode() for n in styles),
    ]
    # Any other way to write an attribute is left to the parser.
    signs = [
        *values,
        b"<f>",
        b"<f ",
        b"<f/",
        b":f>",
        b":f ",
        b":f/",
        b"='",
        b" =",
        b"= ",
        b'\tt="',
        b'\nt="',
        b'\ts="',
        b'\ns="',
    ]
    return "0" in styles or _has_any(archive, part, signs + _FONTS)


def _has_any(archive: ZipFile, part: str, signs: list[bytes]) -> bool:
    with archive.open(part) as stream:
        tail = b""
        while chunk := stream.read(_CHUNK):
            # Some writers put single quotes in the declaration alone.
            window = tail + chunk if tail else chunk.partition(b"?>")[2] or chunk
            if any(sign in window for sign in signs):
                return True
            tail = chunk[-100:]
    return False


class _Dresser:
    def __init__(self, sheet: Sheet, styles: dict[str, Style], strings: dict[str, str], is_stale: bool) -> None:
        self.strings, self.runs = strings, Runs()
        # Each conditional format's ranges, attributes and first formula.
        self.ranges, self.rules = "", list[tuple[str, Attributes, str]]()
        self.sheet, self.styles, self.is_stale = sheet, styles, is_stale
        self.row = -1
        # The last cell that had an address, and how many have followed it.
        self.address, self.past = "", 0
        self.cell: Attributes = {}
        self.has_formula, self.stored = False, ""

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            self.cell, self.has_formula, self.runs.why = attributes, False, None
            self.address, self.past = (attributes["r"], 0) if "r" in attributes else (self.address, self.past + 1)
        elif name == "f":
            self.has_formula = True
        elif name == "row":
            self.row, self.address, self.past = int(attributes.get("r", self.row + 2)) - 1, "", 0
            if is_on(attributes.get("hidden")) or float(attributes.get("ht", 1)) < 1:
                self.sheet.hidden_rows.add(self.row)
        elif name == "col" and (is_on(attributes.get("hidden")) or float(attributes.get("width", 1)) < 0.1):
            width = len(self.sheet.rows[0])
            self.sheet.hidden_columns.update(range(int(attributes["min"]) - 1, min(int(attributes["max"]), width)))
        elif name == "conditionalFormatting":
            self.ranges = attributes.get("sqref", "")
        elif name == "cfRule":
            self.rules.append((self.ranges, attributes, ""))
        elif name != "v":
            self.runs.start(name, attributes)
        self.stored = ""

    def text(self, text: str) -> None:
        self.stored = text.strip() or self.stored
        if self.cell.get("t") == "inlineStr":
            self.runs.text(text)

    def end(self, name: str) -> None:
        if name == "formula" and self.rules and not self.rules[-1][2]:
            self.rules[-1] = (*self.rules[-1][:2], self.stored)
        if name != "c":
            return
        kind, style = self.cell.get("t"), self.styles.get(self.cell.get("s", "0"))
        why = self.strings.get(self.stored) if kind == "s" else self.runs.why
        if not (style or why or self.has_formula or kind == "e"):
            return
        row, column = self._position()
        cell = self.sheet.at(row, column)
        is_empty = cell in (None, "")
        if kind == "e":
            cell = self.stored if self.stored.startswith("#") else "#N/A"
        elif self.has_formula and ((is_empty and kind != "str") or (self.is_stale and (is_empty or cell == 0))):
            cell = uncalculated()
        elif why and cell is not None:
            cell = doubtful(cell, why)
        elif style and cell is not None and not is_empty:
            cell = styled(cell, style)
        else:
            return
        self.sheet.put(row, column, cell)

    def _position(self) -> tuple[int, int]:
        match = _ADDRESS.fullmatch(self.address.upper())
        return (int(match[2]) - 1, column_number(match[1]) + self.past) if match else (self.row, self.past - 1)
