"""What titles, notes and the columns that are not read say of a made-up table is heeded, and nothing else is."""

from decimal import Decimal

import pytest

HEAD, ROW = "编号,支付日期,收款户名,收款账号,金额,用途", "I-1,2026-03-05,甲,000123,8.5,审计费"
DEALS = "成交编号,成交日期,交收日期,证券代码,买卖方向,成交数量,成交金额,对手方"
DEAL = "T1,2026-03-02,2026-03-03,240001,买入,100,1000.00,A"
ABOVE_AND_BELOW = pytest.mark.parametrize(
    "place", [f"{{}}\n{HEAD}\n{ROW}\n", f"{HEAD}\n{ROW}\n{{}}\n"], ids=["above", "below"]
)


def commands(found):
    assert isinstance(found, dict), found
    return found["commands"]


@ABOVE_AND_BELOW
@pytest.mark.parametrize(
    ("words", "amount", "currency"),
    [
        ("RMB'000", 8500, None),
        ("HK$’000", 8500, "HKD"),
        ("人民币万元", 85000, None),
        ("划款汇总（万元）", 85000, None),
        ("(USD millions)", 8500000, "USD"),
        ("in USD millions", 8500000, "USD"),
        ("Payments (EUR m)", 8500000, "EUR"),
        ("(in thousands of USD)", 8500, "USD"),
        ("Amounts in thousands of US dollars", 8500, "USD"),
        ("金额以万元为单位", 85000, None),
        ("注：本表金额以万元计", 85000, None),
        ("以下金额均按万美元列示", 85000, "USD"),
        ("金额以港币计", "8.5", "HKD"),
        ("All amounts in USD", "8.5", "USD"),
        *(
            (words, "8.5", None)
            for words in (
                "单笔超过500万元须提前通知", "万元以上须双人复核", "万家千禧一号基金划款指令", "示例中证1000指数基金", "示例基金(美元)划款指令",
                "基金规模(亿元)：5", "Payments over USD 5 million need notice", "Million Stars Fund", "Batch 000", "每万份收益",
                "本指令涂改作废", "本指令不可撤销", "撤销指令须于15:00前通知", "Void if altered", "作废笔数：0",
            )
        ),
    ],
)  # fmt: skip
def test_a_unit_in_passing_is_read_and_other_words_change_nothing(read, place, words, amount, currency):
    (payment,) = commands(read(place.format(words)))
    assert (Decimal(payment["amount"]), payment.get("currency")) == (Decimal(amount), currency)


@ABOVE_AND_BELOW
@pytest.mark.parametrize(
    "words",
    ["注：手续费以万元计", "金额以分为单位", "in lakhs", "in thousands of pesos", "Amounts in pence", "划款指令（已作废）", "以上指令作废", "CANCELLED"],
)  # fmt: skip
def test_words_that_leave_a_doubt_refuse_the_file(read, place, words):
    assert f"row {1 if place.startswith('{') else 3}:" in read(place.format(words))


def test_a_title_and_a_note_must_agree(read):
    assert "two units" in read(f"单位：元\n{HEAD}\n{ROW}\n金额以万元计\n")


@pytest.mark.parametrize(
    ("heading", "words", "left"),
    [
        ("是否有效", "否", ["I-2"]),
        ("是否有效", "是", ["I-1", "I-2"]),
        ("备注", "作废", ["I-2"]),
        ("备注", "此笔已撤销，勿付", ["I-2"]),
        ("Remarks", "VOID", ["I-2"]),
        ("备注", "原指令作废，以此为准", ["I-1", "I-2"]),
        ("备注", "经理来电要求作废", None),
        ("复核意见", "作废", None),
    ],
)
def test_a_row_is_called_off_in_any_column(read, heading, words, left):
    found = read(f"{HEAD},{heading}\n{ROW},{words}\n{ROW.replace('I-1', 'I-2')},\n")
    assert [each["id"] for each in commands(found)] == left if left else "cell G2" in found


def test_a_table_of_void_rows_says_so(read):
    assert "marked as void" in read("交易日期,交易金额,状态\n2026-03-02,-5.00,作废\n")


@pytest.mark.parametrize(
    ("title", "heading", "cell", "is_refused"),
    [
        ("", "交易方式", "质押式回购", True),
        ("", "交易品种", "R007", True),
        ("", "证券名称", "GC001", True),
        ("", "备注", "买断式回购", True),
        ("", "回购利率", "1.8%", True),
        ("", "到期结算金额", "1000.35", True),
        ("质押式回购成交单", "备注", "", True),
        ("Repo confirmations", "备注", "", True),
        ("", "交易方式", "询价", False),
        ("", "债券类型", "超短期融资券", False),
        ("", "回购利率", "0.00", False),
        ("", "到期收益率", "1.8%", False),
        ("", "备注", "用于回购交收", False),
        ("现券及回购成交汇总", "备注", "", False),
        ("Trade report", "备注", "", False),
    ],
)
def test_a_repo_is_no_purchase(read, title, heading, cell, is_refused):
    found = read(f"{title}\n{DEALS},{heading}\n{DEAL},{cell}\n")
    assert "not known to be a purchase" in found if is_refused else commands(found)[0]["side"] == "buy"


@pytest.mark.parametrize(
    ("table", "lots"),
    [
        ("币种,汇率\n100日元,4.8\n美元,7.1", ["100", None]),
        ("币种,汇率\n百日元,4.8\n1 USD,7.1", ["100", None]),
        ("币种,汇率\nJPY(100),4.8\nUSD,7.1", ["100", None]),
        ("币种,单位,汇率\nJPY,100,4.8\nUSD,1,7.1", ["100", None]),
        ("单位：人民币/100外币\n币种,中间价\nJPY,4.8\nUSD,710", ["100", "100"]),
        ("币种,中间价(每百外币)\nJPY,4.8\nUSD,710", ["100", "100"]),
        ("币种,中间价\nJPY,4.8\nUSD,7.1\n注：日元按每100单位标价", ["100", None]),
        ("Rates per 100 units\nCurrency,Rate\nJPY,4.8\nUSD,710", ["100", "100"]),
        ("示例沪深100基金 2026/10/10\n币种,汇率\nJPY,0.048\nUSD,7.1", [None, None]),
        ("单位：人民币/100外币\n币种,单位,汇率\nJPY,1,4.8", None),
        ("币种,汇率\n50日元,2.4", None),
    ],
)
def test_a_rate_is_for_as_much_as_the_table_says(read, table, lots):
    found = read(table + "\n", values={"date": "2026-03-02"})
    assert [each.get("per") for each in commands(found)[0]["rates"]] == lots if lots else "row" in found


def test_pence_are_not_pounds(read):
    prices = "Date,Security,Price,Currency\n2026-03-02,A,1250,GBp\n2026-03-02,B,1250,GBX\n2026-03-02,C,99.5,GBP\n"
    assert [each["price"] for each in commands(read(prices))[0]["prices"]] == ["12.50", "12.50", "99.5"]
    assert "cell C1" in read("Date,Security,Price (GBp)\n2026-03-02,A,1250\n")
    assert "cell C2" in read("Date,Security,Price\n2026-03-02,A,1250 GBp\n")
    assert "cell I2" in read(f"{DEALS},币种\n{DEAL},GBp\n")


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("first", "last"),
    [("上日余额", "本日余额"), ("Opening balance", "Closing balance"), ("Balance B/F", "Balance C/F")],
)
def test_a_dated_balance_is_no_entry(read, first, last, step):
    rows = [f"2026-03-02,1000.00,{first}", "2026-03-02,-100.00,余额调整", f"2026-03-03,900.00,{last}"]
    (statement,) = read("\n".join(["交易日期,交易金额,摘要", *rows[::step], ""]))["statements"]
    assert [entry["amount"] for entry in statement["entries"]] == ["-100.00"]
    assert (statement["opening"], statement["closing"]) == ("1000.00", "900.00")


@pytest.mark.parametrize(
    ("end", "security"), [("BRK.B US", "BRK.B US"), ("BRK.B.US", "BRK.B US"), ("AAPL.US", "AAPL US"), ("F US", "F US")]
)
def test_a_ticker_keeps_its_class_and_market(read, end, security):
    table = f"估值日期：2026-03-02\n科目代码,科目名称,数量,市值\n1102.05.01.{end},Example,100,1000\n资产净值,,,1000\n"
    assert commands(read(table))[0]["lines"][0]["security"] == security
