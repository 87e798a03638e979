"""A made-up cell that is struck, raised or hidden by anything but its own font is not read as it is stored."""

import zipfile
from io import BytesIO

import pytest
import xlsxwriter
import xlwt

from ledger.formats.tables.containers import worker
from tests.formats.tables.sheets import RICH, Sheet, Struck, as_ods, as_xml

HEAD = ["编号", "支付日期", "收款户名", "收款账号", "金额", "用途", "状态"]
ROW = ["I-1", "2026-03-05", "甲", "000123", "850", "审计费", "正常"]
OTHER = ["I-2", *ROW[1:6], "作废"]


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr("ledger.formats.tables.reading.workbook_sheets", lambda data, _: worker.sheets(data, 10**6))


def workbook(change, **options):
    with xlsxwriter.Workbook(file := BytesIO(), options) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, HEAD)
        page.write_row(1, 0, ROW)
        change(book, page)
    return file.getvalue()


def page(style="", amount="850"):
    head, row = ("".join(f"<td>{cell}</td>" for cell in cells) for cells in (HEAD, [*ROW[:4], amount, *ROW[5:]]))
    return f"<html><style>{style}</style><table class=t><tr>{head}</tr><tr id=r class=x>{row}</tr></table></html>"


@pytest.mark.parametrize("is_inline", [False, True])
@pytest.mark.parametrize(("font", "why"), [("font_strikeout", "struck"), ("font_script", "raised"), ("bold", None)])
def test_a_part_of_an_xlsx_cell(read, font, why, is_inline):
    found = read(workbook(lambda b, p: p.write_rich_string("E2", "850", b.add_format({font: 1}), "1"), constant_memory=is_inline))  # fmt: skip
    assert why in found if why else found["commands"][0]["amount"] == "8501"


def test_a_part_of_a_cell_in_the_other_kinds_of_file(read):
    sheet, book = Sheet([HEAD, ROW]), xlwt.Workbook("utf-8")
    old = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for column, (heading, cell) in enumerate(zip(HEAD, ROW, strict=True)):
        old.write(0, column, heading)
        old.write(1, column, cell)
    old.write_rich_text(1, 4, [("900", xlwt.easyfont("struck_out on")), ("850", xlwt.easyfont(""))])
    book.save(xls := BytesIO())
    with zipfile.ZipFile(BytesIO(as_ods(sheet))) as plain, zipfile.ZipFile(ods := BytesIO(), "w") as changed:
        for name in plain.namelist():
            part = b'><text:span text:style-name="struck">900</text:span>850<'
            changed.writestr(name, plain.read(name).replace(b">850<", part))
    for file in (xls.getvalue(), ods.getvalue(), as_xml(sheet).replace(b">850<", b"><S>900</S>850<")):
        assert "cell E2, field amount: it is struck out" in read(file)


@pytest.mark.parametrize(
    "amount", ["850<sup>1</sup>", "850¹", "850①", "850<span style='vertical-align: super'>1</span>"]
)
def test_a_footnote_s_mark_is_no_digit(read, amount):
    assert "raised" in read(page(amount=amount))


@pytest.mark.parametrize(
    ("formula", "why"),
    [('$G2="正常"', "is struck"), ("TRUE", "is struck"), ("$E2>AVERAGE($E:$E)", "may strike"), ('$G2="作废"', None)],
)
def test_a_conditional_format_that_strikes(read, formula, why):
    def change(book, page):
        page.write_row(2, 0, OTHER)
        rule = {"type": "formula", "criteria": f"={formula}", "format": book.add_format({"font_strikeout": 1})}
        page.conditional_format("A2:G999", rule)

    found = read(workbook(change))
    assert why in found if why else [each["id"] for each in found["commands"]] == ["I-1"]


@pytest.mark.parametrize("saved", RICH.values(), ids=RICH)
def test_a_void_row_may_be_struck_out(read, saved):
    found = read(saved(Sheet([HEAD, ROW, list(map(Struck, OTHER))])))
    assert [each["id"] for each in found["commands"]] == ["I-1"]


@pytest.mark.parametrize("effect", ["display: none", "text-decoration: line-through"])
@pytest.mark.parametrize(
    ("selector", "applies"),
    [
        *((selector, True) for selector in ("#r", "tr.x td", ".t > tbody > .x", "p, [id='r']", "tr:nth-child(2)")),
        *((selector, False) for selector in ("#other", "div .x", "td.x", ".x:hover", ".t > td")),
    ],
)
def test_a_rule_of_style_holds_for_what_it_selects(read, selector, applies, effect):
    rule = f"{selector} {{{effect}}}"
    found = read(page(rule))
    assert "row 2" in found if applies else found["commands"][0]["amount"] == "850"
    assert read(page(f"@media print {{ p {{color: red}} {rule} }}"))["commands"][0]["amount"] == "850"


def test_a_format_s_word_for_exactly_is_no_unit(read):
    code = '[DBNum2][$-804]General"元整"'
    found = read(workbook(lambda book, page: page.write_number("E2", 850, book.add_format({"num_format": code}))))
    assert found["commands"][0]["amount"] == "850"
