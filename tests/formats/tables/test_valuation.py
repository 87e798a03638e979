"""Made-up valuation tables in the layouts of several systems. Each is of the same fund."""

from decimal import Decimal

import pytest

from tests.books import Books
from tests.formats.tables.sheets import Sheet, as_csv, as_xml, rows_of

HEAD = "科目代码,科目名称,数量,成本,市价,市值\n"
CASH, FEE = "1002,银行存款,,400,,400\n", "2206,应付管理人报酬,,15,,15\n"
STOCK = (
    "1102,股票投资,,500,,640\n110201,上交所,,500,,640\n11020101,成本,,500,,640\n11020101600901,示例电气,20,500,32,640\n"
)
GAIN = "11020199,估值增值,,140,,140\n11020199600901,示例电气,,140,,140\n"
FOOT = "资产类合计:,,,,,1040\n负债类合计:,,,,,15\n基金资产净值:,,,885,,1025\n基金单位净值：,1.0250\n"
DAY = "估值日期：2026-03-02\n"
BODY = CASH + STOCK + FEE
PLAIN = DAY + HEAD + BODY + FOOT
LAYOUTS = {
    "plain": PLAIN,
    "the gain repeated": DAY + HEAD + CASH + STOCK + GAIN + FEE + FOOT,
    "the gain repeated under another number": DAY + HEAD + CASH + STOCK + GAIN.replace("0199", "0103") + FEE + FOOT,
    "the gain repeated, with no parents": DAY + HEAD + CASH + "1102.01.01.600901 SH,示例电气,20,500,32,640\n1102.01.99.600901 SH,示例电气,,140,,140\n" + FEE + FOOT,
    "cost and gain apart": DAY + HEAD + CASH + STOCK.replace("成本,,500,,640", "成本,,500,,500").replace("32,640", "32,500") + GAIN + FEE + FOOT,
    "the newer chart": DAY + HEAD + CASH + "1101,交易性金融资产,,500,,640\n110101,股票,,500,,640\n1101010101,成本,,500,,640\n1101010101600901,示例电气,20,500,32,640\n" + FEE + FOOT,
    "codes with hyphens": DAY + HEAD + CASH + "1102,股票投资,,500,,640\n1102-01-01,成本,,500,,640\n1102-01-01-600901,示例电气,20,500,32,640\n" + FEE + FOOT,
    "a trust's chart": DAY + HEAD + CASH + "1503,可供出售金融资产,,500,,640\n1503.01.600901,示例电气,20,500,32,640\n" + FEE + "4001,实收信托,1000,1000,,1000\n" + FOOT.replace("基金", "信托"),
    "liabilities with a minus": PLAIN.replace(",15", ",-15"),
    "numbered totals": DAY + HEAD + BODY + "811实收资本,,1000\n831资产合计,,,,,1040\n832负债合计,,,,,15\n841资产净值,,,,,1025\n901今日单位净值,1.0250\n904累计单位净值,1.9\n",
    "totals with codes of their own": DAY + HEAD + BODY + "604,资产类合计：,,,,1040\n701,基金资产净值：,,885,,1025\n9010,基金单位净值：,,,,1.0250\n",
    "a mandate": "业务日期:,20260302\n" + HEAD + BODY + "昨日资产净值,,,,,999\n委托资产净值:,,,,,1025\n期初单位净值,1.1\n资产单位净值：,1.0250\n",
    "the day in the title": "示例一号_资产估值表_20260302\n打印日期：2026-03-04\n" + HEAD + BODY + "今日资产净值,,,,,1025\n今日单位净值,1.0250\n",
    "the day alone": "示例一号__估值表\n2026 年 3 月 2 日\n" + HEAD.replace("市价", "行情收市价") + BODY + FOOT + "制表：甲,日期：2026-03-04\n",
    "the day at the foot": HEAD + BODY + FOOT + "估值日：2026/3/2,打印日期：2026-03-04\n",
    "the day in a column": HEAD.replace("\n", ",估值日期\n") + BODY.replace("\n", ",2026-03-02\n") + FOOT,
    "figures in their labels": DAY + HEAD + BODY + "基金资产净值(元):1025,,单位净值:1.0250,,累计单位净值:1.9\n",
    "two labels in a row": DAY + HEAD + BODY + "资 产 净 值,1025,单位净值,1.0250\n",
    "the figure before its label": DAY + "市值,数量,科目名称,科目代码\n400,,银行存款,1002\n640,20,示例电气,1102.600901\n15,,应付管理人报酬,2206\n1025,,,资产净值\n,,1.0250,单位净值\n",
    "no net assets": PLAIN.replace("基金资产净值:,,,885,,1025\n", ""),
    "in thousands": "估值日期：2026-03-02,单位：千元\n" + HEAD + "1002,银行存款,,,,0.4\n1102.01.01.600901,示例电气,20,,32,0.64\n2206,应付管理人报酬,,,,0.015\n基金资产净值,,,,,1.025\n基金单位净值,1.0250\n",
    "two currencies": DAY + "科目代码,科目名称,数量,市值,,行情\n,,,原币,本币,\n1002,银行存款,,400,400,\n1102.65.01.600901 HG,示例电气,20,700,640,35\n2206,应付管理人报酬,,15,15,\n资产净值,,,,1025\n今日单位净值,1.0250\n",
    "English": "Valuation date: 2026-03-02\nAccount code,Account name,Quantity,Cost,Market price,Market value\n1002,Cash,,,,400\n1102.01.600901,Example,20,,32,640\n2206,Management fee,,,,15\nTotal net assets,,,,,1025\nNAV per share,1.0250\n",
}  # fmt: skip


def sums(command):
    found = {}
    for line in command["lines"]:
        key = line["security"].split()[0][-6:] if line.get("security") else line["heading"]
        found[key] = found.get(key, 0) + Decimal(line["value"])
    return found


@pytest.mark.parametrize("saved", [as_csv, as_xml])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_fund_and_adds_up(read, layout, saved):
    found = read(saved(Sheet(rows_of(LAYOUTS[layout]))))
    assert isinstance(found, dict), found
    (command,) = found["commands"]
    assert sums(command) == {"cash": 400, "600901": 640, "management_fee": -15}
    assert (command["date"], Decimal(command["net_assets"]), command["per_unit"], found["notes"]) == ("2026-03-02", 1025, "1.0250", [])  # fmt: skip


@pytest.mark.parametrize(
    ("rows", "heading"),
    [
        ("1111,买入返售金融资产,,,,7\n1111.01.R007,R007,1,,,7", "reverse_repo"),
        ("1111.01.R007,R007,1,,,7", "reverse_repo"),
        ("1132,应收利息,,,,7\n113201,示例银行,,,,7", "interest"),
        ("1131,应收股利,,,,7\n1131600902,示例食品,,,,7", "other"),
        ("1108,其他投资,,,,7\n110803,应计信托产品利息,,,,7\n110803X1,示例一号,,,,7", "interest"),
        ("1103,债券投资,,,,7\n1103.01.112601,示例银行存款凭证,1,,7,7", "112601"),
        ("2221,应交税费,,,,-7\n222101,利息收入增值税,,,,-7", "other"),
        ("3102,衍生工具,,,,7\n310201,互换,,,,7\n31020199,估值增值,,,,7", "other"),
    ],
)
def test_an_account_goes_under_the_heading_that_its_names_give(read, rows, heading):
    found = read(f"{DAY}{HEAD}{CASH}{rows}\n资产净值,,,,,407\n")
    assert (sums(found["commands"][0]), found["notes"]) == ({"cash": 400, heading: 7}, [])


def test_a_table_that_does_not_add_up_says_by_how_much_and_where(read):
    notes = [note.partition(", ")[2] for note in read(PLAIN.replace("32,640", "32,600"))["notes"]]
    assert notes == [
        "row 11, cell F11: the sum of the accounts is 985, but the table says 1,025, which is 40 out",
        "row 6: the sum of the accounts under 11020101 is 600, but the table says 640, which is 40 out",
    ]
    assert "assets less liabilities is 1,035" in read(PLAIN.replace("1040", "1050"))["notes"][0]
    assert "for both 2026-03-02 and 2026-03-03" in read(PLAIN + "估值日期：2026-03-03\n")


CLASSES = {
    "after a colon": "基金资产净值:SX1A示例一号{0},,,,,{1}\n基金单位净值：SX1A示例一号{0},{2}\n累计单位净值:示例一号{0},9\n",
    "in brackets": "－－资产净值其中[600001][示例一号{0}级],,,,,{1}\n－－今日单位净值其中[600001][示例一号{0}级],{2}\n",
    "before the label": "{0}类基金资产净值,,,,,{1}\n其中：{0}类基金单位净值：,{2}\n",
    "after the label": "基金资产净值({0}类),,,,,{1}\n基金单位净值{0},{2}\n",
}


@pytest.mark.parametrize("form", CLASSES)
def test_each_class_is_compared_with_the_ledger_s(ledger, save, form):
    books = Books(ledger, {"fees": {}}, cash="1000.00")
    lines = [
        {"class": "A", "net_assets": "600.00", "units": "500"},
        {"class": "C", "net_assets": "400.00", "units": "400"},
    ]
    books.do("nav.report", "09:00", date="2026-02-27", source="manager", classes=lines)

    def breaks(per_unit):
        classes = CLASSES[form].format("A", 600, "1.2000") + CLASSES[form].format("C", 400, per_unit)
        (result,) = ledger.reconcile(
            "F", None, save(f"{DAY}{HEAD}1002,银行存款,,,,1000\n{classes}资产净值,,,,,1000\n单位净值:\n")
        )
        return [(row["kind"], row["ref"], row["ledger"], row["external"]) for row in books.view("breaks", id=result.id)]

    assert breaks("1.0000") == []
    assert breaks("1.0001") == [("per_unit_differs", "C", "1.0000", "1.0001")]
