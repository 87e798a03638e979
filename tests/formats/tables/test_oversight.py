"""Oversight's data, from the files that it comes in. All figures are made up."""

import csv
from io import BytesIO

import openpyxl
import pytest

from ledger import MalformedInput, inspect_file
from tests.books import Books, said

SECURITIES = """证券代码,证券名称,证券类型,发行人,市场,票面利率,年付息次数,到期日,债项评级,标签
019547,示例国债,国债,财政部,交易所,3.65%,1,2030-02-21,,
102600,示例中票,中期票据,示例公司,银行间,3.65,1,2029-02-20,aa+,restricted
"""
PRICES = "日期,证券代码,估值净价\n2026-03-02,019547,101.5\n2026-03-02,102600,99.2\n"
TABLE = """证券投资基金估值表
示例基金___专用表
估值日期：2026-03-02,,,,,,,单位：元
科目代码,科目名称,数量,单位成本,成本,成本占净值%,市价,市值,市值占净值%,估值增值,停牌信息
1002,银行存款,,,"1,000,000.00",76.9,,"1,000,000.00",76.9,,
1002.01,活期存款,,,"1,000,000.00",76.9,,"1,000,000.00",76.9,,
1103,债券投资,3000,,"300,000.00",23.0,,"302,200.00",23.2,"2,200.00",
1103.01,上交所国债,2000,,"200,000.00",15.3,,"203,000.00",15.6,"3,000.00",
1103.01.01.019547 SH,示例国债,2000,100,"200,000.00",15.3,101.50,"203,000.00",15.6,"3,000.00",正常交易
1103.51,银行间中期票据,1000,,"100,000.00",7.7,,"99,200.00",7.6,-800.00,
1103.51.01.102600,示例中票,1000,100,"100,000.00",7.7,99.20,"99,200.00",7.6,-800.00,正常交易
1204,应收利息,,,300.00,0.02,,300.00,0.02,,
1204.10,应收债券利息,,,300.00,0.02,,300.00,0.02,,
2206,应付管理人报酬,,,30.00,0.00,,30.00,0.00,,
4001,实收基金,1300000,,"1,300,000.00",,,"1,300,000.00",,,
资产类合计,,,,"1,300,300.00",,,"1,302,500.00",,,
负债类合计,,,,30.00,,,30.00,,,
基金资产净值:,,,,"1,300,270.00",,,"1,302,470.00",100,,
基金单位净值:,1.0019
净值日增长率(%):,0.01%
"""


@pytest.fixture
def books(ledger, tmp_path):
    books = Books(ledger, {"fees": {"management_percent": "0.365"}}, cash="1000000.00")

    def load(text, name="file.csv", reconcile=False, **options):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode("gb18030"))
        if reconcile:
            return ledger.reconcile("F", None, tmp_path / name, **options)
        return ledger.import_file("F", tmp_path / name, **options)

    books.load = load
    books.hold("019547", "2000")
    books.hold("102600", "1000")
    for text in (SECURITIES, PRICES, "日期,份额类别,资产净值,份额\n2026-02-27,A,1000000.00,1300000.00\n"):
        assert [result.outcome for result in load(text)] == ["recorded"]
    return books


def breaks(books, text, **options):
    (result,) = books.load(text, reconcile=True, **options)
    return [(row["kind"], row["security"] or row["ref"], row["ledger"], row["external"]) for row in books.view("breaks", id=result.id)]  # fmt: skip


def as_workbook(text):
    workbook, data = openpyxl.Workbook(), BytesIO()
    for row in csv.reader(text.splitlines()):
        plain = [cell.replace(",", "") for cell in row]
        workbook.active.append(["", *(float(p) if p.lstrip("-").replace(".", "", 1).isdigit() else c for p, c in zip(plain, row, strict=True))])  # fmt: skip
    workbook.save(data)
    return data.getvalue()


def without_dots(text):
    return "".join(line.partition(",")[0].replace(".", "") + "".join(line.partition(",")[1:]) for line in text.splitlines(True))  # fmt: skip


@pytest.mark.parametrize("saved", [str, as_workbook, without_dots])
def test_a_valuation_table_that_agrees_is_counted_once_and_has_no_breaks(books, saved):
    assert list(map(said, books.load(saved(TABLE), reconcile=True))) == ["agreed"]


@pytest.mark.parametrize(
    ("was", "now", "found"),
    [
        ('99.20,"99,200.00"', '99.30,"99,300.00"', ("price_differs", "102600", "99.2", "99.30")),
        ('99.20,"99,200.00"', '99.20,"99,201.00"', ("value_differs", "102600", "99200.00", "99201.00")),
        ("示例国债,2000", "示例国债,2100", ("quantity_differs", "019547", "2000", "2100")),
        ("应付管理人报酬,,,30.00,0.00,,30.00", "应付管理人报酬,,,3.00,0.00,,3.00", ("value_differs", "management_fee", "-30.00", "-3.00")),
        ("1.0019", "1.0020", ("per_unit_differs", None, "1.0019", "1.0020")),
        ('"1,302,470.00"', '"1,302,471.00"', ("net_assets_differs", None, "1302470.00", "1302471.00")),
    ],
)  # fmt: skip
def test_a_difference_points_to_its_holding(books, was, now, found):
    assert breaks(books, TABLE.replace(was, now)) == [found]


def test_a_holding_on_one_side_only_or_with_no_price_is_a_break(books):
    assert breaks(books, TABLE.replace("01.102600", "01.102699")) == [
        ("missing_in_statement", "102600", "99200.00", None), ("missing_in_ledger", "102699", None, "99200.00"),
    ]  # fmt: skip
    books.do("securities.describe", "09:00", securities=[{"security": "102600", "currency": "USD"}])
    assert breaks(books, TABLE) == [("not_valued", "102600", None, "99200.00"), ("not_valued", "interest", None, "300.00")]  # fmt: skip


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TABLE[: TABLE.index("2206")], "cut short"),
        (TABLE.replace('101.50,"203,000.00"', "101.50,abc"), "row 9, cell H9, field value"),
        (TABLE.replace("1103.01.01.019547 SH", "国债"), "row 9, cell A9, field code"),
        (TABLE.replace("估值日期：2026-03-02", ""), "give --date"),
        (PRICES + "2026-03-02,102600,99.3\n", "row 4, cell B4, field security: row 3 has this too"),
        (PRICES.replace("99.2", "-1"), "row 3, cell C3, field price"),
        (PRICES.replace("99.2", ""), "row 3, cell C3, field price: is required"),
        (SECURITIES.replace("aa+", "A-1"), "row 3, cell I3, field rating"),
        (SECURITIES.replace("3.65%", "0.0365"), "could be 0.0365% or 3.65%"),
        (SECURITIES.replace("中期票据", "期货"), "row 3, cell C3, field type"),
    ],
)
def test_a_bad_file_is_named_by_row_and_field(books, text, words):
    with pytest.raises(MalformedInput, match=words):
        books.load(text)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("日期,证券代码,证券类型,数量,市价\n2026-03-02,019547,国债,10,101\n", "statement.holdings"),
        ("日期,币种,汇率\n2026-03-02,美元,7.1012\n", "rates.record"),
        ("发行人,主体评级,净资产(亿元)\n示例银行,AAA,350\n", "issuers.describe"),
        ("日期,份额类别,净收益,份额\n2026-03-02,A,45.10,1000000\n", "income.report"),
    ],
)
def test_each_table_is_told_by_its_headings(books, tmp_path, text, kind):
    assert [result.outcome for result in books.load(text)] == ["recorded"]
    assert inspect_file(tmp_path / "file.csv")["commands"][0]["type"] == kind


@pytest.mark.parametrize(
    ("purpose", "told"),
    [
        ("支付2026年2月管理费", ("fee", "management", "2026-02")),
        ("托管费 202602", ("fee", "custody", "2026-02")),
        ("Sales service fee 2026-02", ("fee", "sales_service", "2026-02")),
        ("2026-03-02 支付托管费", ("fee", "custody", None)),
        ("2026年11月30日支付托管费", ("fee", "custody", None)),
        ("银行账户管理费", ("expense", None, None)),
    ],
)
def test_a_payment_file_s_fee_is_checked_as_a_fee(tmp_path, purpose, told):
    (tmp_path / "pay.csv").write_text(f"金额,收款户名,用途\n100.00,示例公司,{purpose}\n", "utf-8")
    (command,) = inspect_file(tmp_path / "pay.csv")["commands"]
    assert tuple(map(command.get, ("kind", "fee", "period"))) == told
