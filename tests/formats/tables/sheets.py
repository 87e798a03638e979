"""One made-up sheet, saved in each kind of file."""

import csv
import zipfile
from dataclasses import dataclass, field
from html import escape
from io import BytesIO, StringIO
from typing import NamedTuple

import openpyxl
import xlwt
from openpyxl.styles import Font


class Shown(NamedTuple):
    """A number with its format, and the text that a spreadsheet shows for the two."""

    value: float
    code: str
    text: str


class Struck(NamedTuple):
    value: object


ERROR, UNCALCULATED = "#N/A", "=1+2"


@dataclass
class Sheet:
    """Rows and columns count from 1. A merge is its top row, left column, bottom row and right column."""

    rows: list
    merges: list = field(default_factory=list)
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()

    def cells(self, number):
        """Each cell of a row, with its span down and across, or None if it lies under another."""
        for column, cell in enumerate(self.rows[number - 1], 1):
            over = next((m for m in self.merges if m[0] <= number <= m[2] and m[1] <= column <= m[3]), None)
            span = (1, 1) if over is None else (over[2] - number + 1, over[3] - column + 1)
            yield column, cell, span if over is None or over[:2] == (number, column) else None

    def numbers(self):
        return range(1, len(self.rows) + 1)


def rows_of(text):
    return list(csv.reader(text.strip("\n").splitlines()))


def _held(cell):
    return cell.value if isinstance(cell, Shown | Struck) else cell


def _text(cell):
    return cell.text if isinstance(cell, Shown) else str(_held(cell))


def as_csv(sheet):
    csv.writer(text := StringIO()).writerows([map(_text, row) for row in sheet.rows])
    return text.getvalue().encode("gb18030")


def as_xlsx(sheet):
    book, file = openpyxl.Workbook(), BytesIO()
    page = book.active
    for number in sheet.numbers():
        for column, cell, _ in sheet.cells(number):
            written = page.cell(number, column, None if cell == "" else _held(cell))
            written.number_format = cell.code if isinstance(cell, Shown) else "General"
            written.font = Font(strike=isinstance(cell, Struck))
        page.row_dimensions[number].hidden = number in sheet.hidden_rows
    for column in sheet.hidden_columns:
        page.column_dimensions[chr(64 + column)].hidden = True
    for top, left, bottom, right in sheet.merges:
        page.merge_cells(None, top, left, bottom, right)
    book.save(file)
    return file.getvalue()


def as_xls(sheet):
    book, file = xlwt.Workbook("utf-8", style_compression=2), BytesIO()
    page = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for number in sheet.numbers():
        for column, cell, span in sheet.cells(number):
            style = xlwt.easyxf(f"font: struck_out {isinstance(cell, Struck)}", getattr(cell, "code", "General"))
            value = xlwt.Formula(cell[1:]) if cell == UNCALCULATED else _held(cell)
            if cell == ERROR:
                page.row(number - 1).set_cell_error(column - 1, "#N/A!")
            elif span == (1, 1):
                page.write(number - 1, column - 1, value, style)
            elif span:
                page.write_merge(number - 1, number + span[0] - 2, column - 1, column + span[1] - 2, value, style)
        page.row(number - 1).hidden = number in sheet.hidden_rows
    for column in sheet.hidden_columns:
        page.col(column - 1).hidden = True
    book.save(file)
    return file.getvalue()


def _ods_cell(cell, span):
    if span is None:
        return "<table:covered-table-cell/>"
    about = f'table:number-rows-spanned="{span[0]}" table:number-columns-spanned="{span[1]}"'
    about += ' table:style-name="struck"' * isinstance(cell, Struck)
    if cell in ("", UNCALCULATED):
        return f"""<table:table-cell {about}{' table:formula="of:=1+2"' * bool(cell)}/>"""
    if cell == ERROR:
        about += (
            ' table:formula="of:=NA()" office:value-type="string" office:string-value="" calcext:value-type="error"'
        )
    elif isinstance(_held(cell), str):
        about += ' office:value-type="string"'
    else:
        about += f' office:value-type="float" office:value="{_held(cell)}"'
    return f"<table:table-cell {about}><text:p>{escape(_text(cell))}</text:p></table:table-cell>"


def as_ods(sheet):
    hidden = ' table:visibility="collapse"'
    columns = "".join(f"<table:table-column{hidden * (n in sheet.hidden_columns)}/>" for n in range(1, 20))
    rows = "".join(
        f"<table:table-row{hidden * (n in sheet.hidden_rows)}>{''.join(_ods_cell(*c[1:]) for c in sheet.cells(n))}</table:table-row>"
        for n in sheet.numbers()
    )
    spaces = " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text", "style", "calcext"))  # fmt: skip
    with zipfile.ZipFile(file := BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:automatic-styles><style:style style:name="struck">'
            '<style:text-properties style:text-line-through-style="solid"/></style:style></office:automatic-styles>'
            f'<office:body><office:spreadsheet><table:table table:name="Sheet">{columns}{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def as_html(sheet):
    hidden, rows = ' style="display:none"', []
    for number in sheet.numbers():
        rows.append(f"<tr{hidden * (number in sheet.hidden_rows)}>")
        for column, cell, span in sheet.cells(number):
            about = f' x:num="{cell.value}"' if isinstance(cell, Shown) else ' x:fmla="=1+2"' * (cell == UNCALCULATED)
            about += hidden * (column in sheet.hidden_columns) + " class=xl1" * isinstance(cell, Struck)
            text = "&nbsp;" if cell in ("", UNCALCULATED) else escape(_text(cell))
            rows.append(f"<td rowspan={span[0]} colspan={span[1]}{about}>{text}</td>" if span else "")
        rows.append("</tr>\n")
    head = '<meta charset="gb2312"><style><!-- .xl1 {text-decoration: line-through} --></style>'
    return f"<html><head>{head}</head><body><table>{''.join(rows)}</table></body></html>".encode("gb18030")


def as_xml(sheet):
    styles, rows = ['<Style ss:ID="struck"><Font ss:StrikeThrough="1"/></Style>'], []
    rows += [f'<Column ss:Index="{column}" ss:Hidden="1"/>' for column in sheet.hidden_columns]
    for number in sheet.numbers():
        rows.append(f'<Row ss:Hidden="{int(number in sheet.hidden_rows)}">')
        for column, cell, span in sheet.cells(number):
            about = ' ss:StyleID="struck"' * isinstance(cell, Struck)
            if isinstance(cell, Shown):
                about = f' ss:StyleID="s{len(styles)}"'
                styles.append(f'<Style ss:ID="s{len(styles)}"><NumberFormat ss:Format="{escape(cell.code)}"/></Style>')
            kind = "Error" if cell == ERROR else "String" if isinstance(_held(cell), str) else "Number"
            data = f'<Data ss:Type="{kind}">{escape(str(_held(cell)))}</Data>' * (cell not in ("", UNCALCULATED))
            about += ' ss:Formula="=1+2"' * (cell == UNCALCULATED)
            if span:
                rows.append(f'<Cell ss:Index="{column}" ss:MergeDown="{span[0] - 1}" ss:MergeAcross="{span[1] - 1}"{about}>{data}</Cell>')  # fmt: skip
        rows.append("</Row>\n")
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}"><Styles>{"".join(styles)}</Styles>'
        f'<Worksheet ss:Name="Sheet"><Table>{"".join(rows)}</Table></Worksheet></Workbook>'
    ).encode()


# Those that keep more than text, and all.
RICH = {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods, "html": as_html, "xml": as_xml}
SAVED = {**RICH, "csv": as_csv}
