"""A cell reads as the person saw it, in every kind of table and file, or the file is refused."""

import zipfile
from io import BytesIO

import pytest
import xlsxwriter

from ledger.formats.tables.containers import worker
from ledger.formats.tables.vocabulary import KINDS
from tests.formats.files import xlsx
from tests.formats.tables.kinds import FIGURES, TABLES, options
from tests.formats.tables.sheets import ERROR, RICH, SAVED, UNCALCULATED, Sheet, Shown, Struck, as_html, as_xml, rows_of

HEAD = ["编号", "付款账号", "收款户名", "金额", "用途"]
rich = pytest.mark.parametrize("saved", RICH.values(), ids=RICH)


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """A process for each of these hundreds of workbooks would take a minute."""
    monkeypatch.setattr("ledger.formats.tables.reading.workbook_sheets", lambda data, _: worker.sheets(data, 10**6))


def payments(*amounts, heading="金额", **about):
    rows = [[f"I-{n}", "", "示例事务所", amount, "审计费"] for n, amount in enumerate(amounts, 1)]
    return Sheet([[*HEAD[:3], heading, HEAD[4]], *rows], **about)


def with_figure(kind, change):
    rows, (row, column) = rows_of(TABLES[kind]), FIGURES[kind]
    rows[row - 1][column - 1] = change(rows[row - 1][column - 1])
    return Sheet(rows), f"cell {chr(64 + column)}{row}"


def meaning(found):
    assert isinstance(found, dict), found
    return found.get("commands") or found["statements"]


def test_there_is_a_table_of_every_kind():
    assert TABLES.keys() == KINDS.keys()


@rich
@pytest.mark.parametrize("kind", TABLES)
def test_every_kind_of_table_reads_alike_in_every_kind_of_file(read, kind, saved):
    assert meaning(read(saved(Sheet(rows_of(TABLES[kind]))), **options(kind))) == meaning(read(TABLES[kind], **options(kind)))  # fmt: skip


@rich
@pytest.mark.parametrize("kind", TABLES)
def test_a_figure_in_doubt_refuses_every_kind_of_table(read, kind, saved):
    for change, words in (
        (lambda _: ERROR, "shows the error #N/A"),
        (lambda _: UNCALCULATED, "never calculated"),
        (lambda cell: Struck(float(cell)), "struck out"),
        (lambda _: Shown(85000, "#,##0,", "85"), "it holds 85000, but its number format shows '85'"),
    ):
        sheet, place = with_figure(kind, change)
        found = read(saved(sheet), **options(kind))
        assert place in found and words in found


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "########", "Err:502"])
def test_an_error_saved_as_text_is_no_account_and_no_name(read, error):
    assert "cell B2, field account: the cell shows the error" in read(f"{','.join(HEAD)}\nI-1,{error},甲,1,x\n")
    assert "cell C2, field payee_name: the cell shows the error" in read(f"{','.join(HEAD)}\nI-1,1,{error},1,x\n")


@rich
def test_a_doubt_in_a_column_that_is_not_read_stops_nothing(read, saved):
    sheet = Sheet([[*HEAD, "增幅", "核对"], ["I-1", "", "甲", 5, "审计费", ERROR, UNCALCULATED]], hidden_columns=[7])
    assert [command["amount"] for command in meaning(read(saved(sheet)))] == ["5"]


def test_the_zero_that_a_program_leaves_in_a_formula_is_no_value(read):
    def book(*value):
        with xlsxwriter.Workbook(file := BytesIO(), {"in_memory": True}) as made:
            sheet = made.add_worksheet()
            sheet.write_row(0, 0, ["申请日期", "申购金额", "赎回金额"])
            sheet.write_row(1, 0, ["2026-03-02", 500])
            sheet.write_formula(1, 2, "=600+200", None, *value)
        return file.getvalue()

    assert "cell C2, field redemptions: its formula was never calculated" in read(book())
    assert meaning(read(book(800)))[0]["redemptions"] == "800"


@rich
@pytest.mark.parametrize(
    ("heading", "cell", "amount"),
    [
        ("金额（万元）", Shown(85000, '0\\.0,"万"', "8.5万"), "85000"),
        ("金额", Shown(85000, '0"."0000"万元"', "8.5000万元"), "85000"),
        ("金额（万元）", Shown(85000, "0\\.0000", "8.5000"), "85000"),
        ("金额（千元）", Shown(85123.5, "#,##0,", "85"), "85123.5"),
        ("金额", Shown(8.5, '0.00"万元"', "8.50万元"), "85000"),
        ("金额（万元）", Shown(8.5, '0.00"万"', "8.50万"), "85000"),
        ("金额（万元）", Shown(8.5, "#,##0.00", "8.50"), "85000"),
        ("金额", Shown(85000, '[>=10000]0\\.0,"万";0', "8.5万"), "85000"),
        ("金额", Shown(850, '[>=10000]0\\.0,"万";0', "850"), "850"),
        ("金额", Shown(1200.5, '_ "¥"* #,##0.00_ ;_ "¥"* \\-#,##0.00_ ;_ "¥"* "-"??_ ;_ @_ ', "¥1,200.50"), "1200.5"),
        ("金额", Shown(1200.5, '#,##0.00"元"', "1,200.50元"), "1200.5"),
        ("金额（亿元）", Shown(85000, '0\\.0,"万"', "8.5万"), None),
        ("金额（元）", Shown(85000, "0\\.0000", "8.5000"), None),
        ("金额", Shown(0.5, "0%", "50%"), None),
        ("金额", Shown(5, ";;;", ""), None),
        ("金额", Shown(5, '0"手"', "5手"), None),
        ("金额", Shown(5, "\\-0", "-5"), None),
    ],
)
def test_a_number_format_is_applied_once_or_refused(read, saved, heading, cell, amount):
    found = read(saved(payments(cell, heading=heading)))
    assert meaning(found)[0]["amount"] == amount if amount else "cell D2, field amount" in found


@rich
def test_a_format_gives_a_currency_a_way_and_a_percentage(read, saved):
    assert meaning(read(saved(payments(Shown(5.5, '"USD" 0.00', "USD 5.50")))))[0]["currency"] == "USD"
    marked = [Shown(7.5, '0.00" Cr"', "7.50 Cr"), Shown(2.5, '0.00" Dr"', "2.50 Dr"), Shown(-1.5, "0.00;[Red]0.00", "1.50"), Shown(-3.5, "0.00;(0.00)", "(3.50)")]  # fmt: skip
    (statement,) = meaning(read(saved(Sheet([["Date", "Amount"], *(["2026-03-02", cell] for cell in marked)]))))
    assert [entry["amount"] for entry in statement["entries"]] == ["7.50", "-2.50", "-1.50", "-3.50"]
    coupon = Sheet([["证券代码", "证券类型", "票面利率"], ["019547", "国债", Shown(0.0365, "0.00%", "3.65%")]])
    assert meaning(read(saved(coupon)))[0]["securities"][0]["coupon_percent"] == "3.65"


@rich
def test_a_merged_word_is_true_of_each_row_and_a_merged_amount_is_refused(read, saved):
    sheet = payments(1, 2, merges=[(2, 2, 3, 2)])
    sheet.rows[1][1] = "11110002"
    assert [command["account"] for command in meaning(read(saved(sheet)))] == ["11110002"] * 2
    assert "cell D3, field amount: it is merged with D2" in read(saved(payments(1, "", merges=[(2, 4, 3, 4)])))
    across = Sheet([["日期", "借方", "贷方"], ["2026-03-02", 5, ""]], merges=[(2, 2, 2, 3)])
    assert "cell C2, field credit: it is merged with B2" in read(saved(across))


def test_a_merge_that_was_saved_as_text_leaves_no_row_in_a_default_currency(read):
    assert "cell C3, field currency: is empty, and the row above is in USD" in read(
        "收款人,金额,币种\n甲,1,USD\n乙,2,\n"
    )
    assert "row 3 names no account" in read("收款人,金额,付款账号\n甲,1,11110002\n乙,2,\n")["notes"][0]


@rich
@pytest.mark.parametrize("kind", TABLES)
def test_what_is_hidden_refuses_a_table_that_moves_money_and_is_named_in_any_other(read, kind, saved):
    rows, (row, column) = rows_of(TABLES[kind]), FIGURES[kind]
    by_row = read(saved(Sheet(rows, hidden_rows=[row])), **options(kind))
    by_column = read(saved(Sheet(rows, hidden_columns=[column])), **options(kind))
    if kind in ("instructions", "trades", "clearing", "registrar"):
        assert f"row {row}: the row is hidden" in by_row and "the column is hidden" in by_column
    else:
        assert meaning(by_row) == meaning(by_column) == meaning(read(TABLES[kind], **options(kind)))
        assert f"row {row} is hidden" in str(by_row["notes"]) and f"column {chr(64 + column)} is hidden" in str(by_column["notes"])  # fmt: skip


@pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)
def test_headings_over_two_rows_are_read_together(read, saved):
    rows = rows_of("交易日期,发生额(万元),,对方,,余额\n,借方,贷方,户名,账号,(元)\n2026-03-02,,1.5,甲,999,16000.00\n2026-03-03,0.2,,乙,888,14000.00")  # fmt: skip
    (statement,) = meaning(read(saved(Sheet(rows, [(1, 1, 2, 1), (1, 2, 1, 3), (1, 4, 1, 5)]))))
    assert [entry["amount"] for entry in statement["entries"]] == ["15000.00", "-2000.00"]
    assert (statement["account"], statement["closing"]) == (None, "14000.00")
    rows = rows_of("编号,付款人,,收款人,,金额\n,户名,账号,户名,账号,万元\nI-1,示例基金,11110002,示例事务所,000123,8.5")
    (command,) = meaning(read(saved(Sheet(rows, [(1, 1, 2, 1), (1, 2, 1, 3), (1, 4, 1, 5)]))))
    assert [command[name] for name in ("account", "payee_name", "payee_account", "amount")] == ["11110002", "示例事务所", "000123", "85000"]  # fmt: skip


def test_a_row_of_units_or_of_translations_is_part_of_the_headings(read):
    assert meaning(read("收款人,金额\n,(万元)\n甲,8.5\n"))[0]["amount"] == "85000"
    assert meaning(read("收款人,金额\nPayee,Amount\n甲,8.5\n"))[0]["amount"] == "8.5"
    assert len(meaning(read("issuer,rating\nExample Bank,A\nOther Bank,B\n"))[0]["issuers"]) == 2
    assert "cell B2, field amount: the cell shows" in read("payee,amount\nA,#REF!\nB,8.5\n")
    assert "cell B2, field amount: '待定' is not a number" in read("收款人,金额\n甲,待定\n乙,8.5\n")


def test_a_sheet_whose_writer_gives_no_addresses_and_its_own_prefix_is_seen_as_well(read):
    cells = '<x:c t="inlineStr"><x:is><x:t>%s</x:t></x:is></x:c>'
    rows = f'<x:row>{cells % "收款人"}{cells % "金额"}</x:row><x:row>{cells % "甲"}<x:c t="e"><x:v>#REF!</x:v></x:c></x:row>'
    with zipfile.ZipFile(BytesIO(xlsx([["a"]]))) as plain, zipfile.ZipFile(file := BytesIO(), "w") as made:
        for name in plain.namelist():
            sheet = f'<x:worksheet xmlns:x="urn:x"><x:sheetData>{rows}</x:sheetData></x:worksheet>'
            made.writestr(name, sheet if name.endswith("sheet1.xml") else plain.read(name))
    assert "cell B2, field amount: the cell shows the error #REF!" in read(file.getvalue())


def test_a_web_page_s_labels_may_stand_outside_its_tables_or_in_one_around_them(read):
    inner = "<table><tr><th>日期<th>金额<tr><td>2026-03-02<td><table><tr><td>-1.5</table></table>"
    page = f"<html><body><p>账号：<b>000111</b></p><table><tr><td>单位：万元<tr><td>{inner}</table><script>'<td>9'</script>"
    (statement,) = meaning(read(page))
    assert (statement["account"], [entry["amount"] for entry in statement["entries"]]) == ("000111", ["-15000.00"])
    packed = f'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="b"\n\n--b\nContent-Type: text/html; charset="utf-8"\n\n{page}\n--b--\n'  # fmt: skip
    assert meaning(read(packed)) == [statement]


def test_a_web_page_s_number_must_be_the_one_that_it_shows(read):
    assert "the cell shows the error #N/A" in read(as_html(payments(Shown(0, "", ERROR))))
    assert "it shows 12.50, but holds 99" in read(as_html(payments(Shown(99, "", "12.50"))))


def test_a_page_that_is_cut_short_or_past_a_limit_is_refused(read, monkeypatch):
    assert "cut short" in read(as_html(payments(1, 2))[:-80])
    assert "cut short" in read(as_xml(payments(1, 2))[:-80])
    assert "damaged in row 2" in read(as_xml(payments(85)).replace(b">85</Data>", b">85</Data><Data>85</Data>"))
    assert "no table" in read("<html><body>Please sign in</body></html>")
    assert "DOCTYPE" in read('<!DOCTYPE w [<!ENTITY a "1">]><Workbook >&a;</Workbook>')
    assert "over the limit" in read('<Workbook ><Worksheet><Row><Cell Index="99999"><Data>1</Data></Cell></Row></Worksheet></Workbook>')  # fmt: skip
    monkeypatch.setattr("ledger.formats.limits.CELLS", 1000)
    assert "over 1,000 cells" in read(f"<table>{'<tr><td colspan=400>x' * 3}</table>")
