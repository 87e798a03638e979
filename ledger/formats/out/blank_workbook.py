"""A workbook to fill in, for each kind of table."""

from ledger.formats.out.sheets import Workbook
from ledger.formats.tables.vocabulary import CHOICES, GUIDE_SHEET, KINDS, TYPES

_FORMATS = {
    "money": "#,##0.00",
    "quantity": "General",
    "date": "yyyy-mm-dd",
    "moment": "yyyy-mm-dd hh:mm",
    "clock": "hh:mm",
}
_HOW = {
    "money": "An amount, such as 1200.50.",
    "quantity": "A number.",
    "date": "A date, such as 2026-03-02.",
    "moment": "A date and time, such as 2026-03-02 10:00. Leave it empty for now.",
    "clock": "A time of day, such as 14:00.",
    "code": "A code, kept as text so that no zero or digit is lost.",
    "percent": "A rate with its sign, such as 3.54%.",
    "count": "A whole number.",
    "month": "A month, such as 2026-02.",
    "rating": "A long-term rating, from AAA to D, or unrated.",
    "names": "One or more names, separated by commas.",
}


def template(kind: str, language: str) -> bytes:
    columns = KINDS[kind].headings()
    headings = {field: aliases[0] if language == "zh" else field for field, aliases in columns.items()}
    workbook = Workbook()
    sheet = workbook.add_sheet(kind, [], list(headings.values()))
    guide = []
    for position, (field, heading) in enumerate(headings.items()):
        sheet.set_column(position, position, 18, workbook.format(_FORMATS.get(TYPES.get(field, ""), "@")))
        choices = ", ".join(dict.fromkeys(CHOICES.get(field, {}).values()))
        how = f"One of: {choices}." if choices else _HOW.get(TYPES.get(field, ""), "Text.")
        guide.append({"Column": heading, "What to write": how, "Also read as": [field, *columns[field]]})
    workbook.add_sheet(GUIDE_SHEET, guide, list(guide[0]))
    return workbook.finish()
