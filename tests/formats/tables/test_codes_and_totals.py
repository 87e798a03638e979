"""No code, mark or unit is guessed, and what was read gives the table's own totals."""

import pytest

from ledger.formats.document import read_document
from ledger.formats.options import Hints
from tests.formats.tables.kinds import FIGURES, TABLES, options

# Each word that can change what moves, and the row that it first stands in.
CODES = {
    "instructions": {"单位：元": 1, "（元）": 2, "人民币": 3, "费用": 3, ",付,": 3, "已复核": 3, ",否": 3},
    "trades": {"(张)": 1, "(元)": 1, "银行间": 2, "现券买卖": 2, "买入": 2, "CNY": 2, "券款对付": 2, "已成交": 2},
    "clearing": {"(元)": 1, "深圳": 2, "卖出": 2, "人民币": 2, "正常": 2},
    "trade-records": {"(元)": 1, "买入": 2, "已成交": 2},
    "registrar": {"(元)": 1, "人民币": 2, "确认成功": 2},
    "statement": {"人民币": 1, "(元)": 2, ",贷,": 3, "成功": 3, ",否": 3},
    "holdings": {"(股)": 1, ",多,": 2},
    "securities": {",国债": 2, "交易所": 2, "人民币": 2},
    "issuers": {"(亿元)": 1, "AAA": 2},
    "rates": {"美元": 2},
    "nav": {"(元)": 1},
    "income": {"(元)": 1},
    "valuation": {"单位：元": 1},
}


def amounts(found):
    assert isinstance(found, dict), found
    return [entry["amount"] for statement in found["statements"] for entry in statement["entries"]]


@pytest.mark.parametrize("unknown", ["XQZ", "甲乙"])
@pytest.mark.parametrize(("kind", "code"), [(kind, code) for kind, codes in CODES.items() for code in codes])
def test_a_code_that_is_not_known_refuses_the_file_with_its_place(read, kind, code, unknown):
    assert isinstance(read(TABLES[kind], **options(kind)), dict)
    changed = TABLES[kind].replace(code, code.replace(code.removeprefix("单位：").strip(",()（）"), unknown), 1)
    assert f"row {CODES[kind][code]}" in read(changed, **options(kind))


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("mark", ["{}兆", "{} XQ", "XQZ {}", "{}%"])
def test_a_mark_beside_a_figure_that_is_not_known_refuses_the_file(read, kind, mark):
    lines, (row, column) = [line.split(",") for line in TABLES[kind].splitlines()], FIGURES[kind]
    lines[row - 1][column - 1] = mark.format(lines[row - 1][column - 1])
    assert f"cell {chr(64 + column)}{row}" in read("\n".join(map(",".join, lines)) + "\n", **options(kind))


@pytest.mark.parametrize(
    ("heading", "title", "amount", "currency"),
    [
        ("金额(十万元)", "", "150000", None),
        ("金额(万美元)", "", "15000", "USD"),
        ("Amount (USD '000)", "", "1500", "USD"),
        ("Amount (JPY)", "", "1.5", "JPY"),
        ("金额 Amount in thousands", "", "1500", None),
        ("金额(含税)", "", "1.5", None),
        ("金额", "单位：美元", "1.5", "USD"),
        ("金额", "金额单位：人民币万元", "15000", None),
        ("金额", "单位：万份", "1.5", None),
        ("金额", "单位：示例基金管理公司", "1.5", None),
        ("金额", "USD in millions", "1500000", "USD"),
        ("金额", "币种：01-港币", "1.5", "HKD"),
        ("金额", "Currency: US Dollar", "1.5", "USD"),
    ],
)
def test_a_unit_and_a_currency_are_read_from_a_heading_or_a_title(read, heading, title, amount, currency):
    (command,) = read(f"{title}\n收款人,{heading}\n甲,1.5\n")["commands"]
    assert (command["amount"], command.get("currency")) == (amount, currency)


def test_a_column_of_units_is_not_passed_over(read):
    for heading, unit in (("单位", "万元"), ("单位", "手"), ("单位", "美元"), ("金额单位", "XQZ")):
        assert "cell C2" in read(f"收款人,金额,{heading}\n甲,1.5,{unit}\n")
    for unit in ("元", "示例基金管理公司"):
        assert read(f"收款人,金额,单位\n甲,1.5,{unit}\n")["commands"][0]["amount"] == "1.5"


def test_a_unit_below_the_table_counts_and_two_units_are_refused(read):
    assert read("收款人,金额\n甲,1.5\n注：金额单位为万元\n")["commands"][0]["amount"] == "15000"
    assert "row 4: the table states two units" in read("单位：元\n收款人,金额\n甲,1.5\n单位：万元\n乙,2\n")


@pytest.mark.parametrize(
    "marked",
    [("CR 50.00", "DR 12.00"), ("50.00Cr", "12.00 Dr."), ("50.00 C", "12.00 D"), ("贷50.00", "借12.00"), ("50.00(贷)", "12.00(借)"), ("50.00", "12.00 DR"), ("CNY 50.00 CR", "CNY 12.00 DR")],
)  # fmt: skip
def test_dr_and_cr_beside_a_figure_give_its_way(read, marked):
    assert amounts(read("Date,Amount\n2026-03-02,{}\n2026-03-03,{}\n".format(*marked))) == ["50.00", "-12.00"]


@pytest.mark.parametrize(
    ("heading", "ways"),
    [("借贷", ("贷 Cr", "借 Dr")), ("收支方向", ("收入", "支出")), ("Dr/Cr", ("C", "D")), ("借贷标志", ("2-贷", "1-借")), ("交易类型", ("来账", "往账")), ("标记", ("贷", "借"))],
)  # fmt: skip
def test_a_column_gives_the_way(read, heading, ways):
    assert amounts(read(f"日期,{heading},金额\n2026-03-02,{ways[0]},50\n2026-03-03,{ways[1]},12\n")) == [
        "50.00",
        "-12.00",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("日期,借贷标志,金额\n2026-03-02,1,50\n2026-03-03,2,12\n", "cell B2, field direction: '1' is none of out, in"),
        ("日期,交易类型,金额\n2026-03-02,转账,50\n2026-03-03,收费,12\n", "cell B2, field direction"),
        ("日期,标记,金额\n2026-03-02,X7,50\n2026-03-03,X9,12\n2026-03-03,X9,1\n", "cell B2, field direction"),
        ("日期,借贷,金额\n2026-03-02,贷,50\n2026-03-03,,12\n", "cell B3, field direction"),
        ("日期,借贷,金额\n2026-03-02,贷,50 DR\n", "cell B2, field direction"),
        ("日期,借贷,借方,贷方\n2026-03-02,贷,50,\n", "cell B2, field direction"),
        ("Date,Amount\n2026-03-02,50.00 CR\n2026-03-03,12.00\n", "cell B3, field amount"),
        ("Date,Amount\n2026-03-02,-50.00 CR\n", "has two signs"),
        ("Date,Debit,Credit\n2026-03-02,50.00 CR,\n", "does not fit this column"),
        ("日期,借方,贷方,冲正标志\n2026-03-02,5,,是\n", "cell D2, field reversal"),
        ("收款人,金额\n甲,50.00 CR\n", "going the other way"),
        ("收款人,金额,收付方向\n甲,50.00,收\n", "going the other way"),
        (TABLES["trades"].replace("现券买卖", "质押式回购", 1), "cell D2, field product"),
        ("申请日期,申购金额,赎回总额\n2026-03-02,5,8\n", "cell C2, field redemptions"),
    ],
)
def test_a_way_that_is_in_doubt_is_refused(read, text, words):
    assert words in read(text)


def test_a_bank_s_own_codes_are_read_by_a_mapping_or_left_aside_where_signs_tell(read, save):
    text = "日期,借贷标志,金额\n2026-03-02,1,50\n2026-03-03,2,12\n"
    assert amounts(read(text, mapping=save('[choices.direction]\n1 = "in"\n2 = "out"', "m.toml"))) == [
        "50.00",
        "-12.00",
    ]
    assert "cell B3" in read(text, mapping=save('[choices.direction]\n1 = "in"\n2 = "uot"', "m.toml"))
    assert amounts(read(text.replace("12", "-12"))) == ["50.00", "-12.00"]
    assert amounts(read("日期,金额(支出)\n2026-03-02,12\n")) == ["-12.00"]


def test_a_void_row_moves_nothing_and_is_named(read):
    found = read(TABLES["instructions"].replace("已复核", "已作废", 1))
    assert ([command["id"] for command in found["commands"]], "row 3 was passed over" in str(found["notes"])) == (["I-2"], True)  # fmt: skip
    assert amounts(read("日期,金额,状态\n2026-03-02,-5,成功\n2026-03-02,-7,失败\n2026-03-02,-9,处理中\n")) == ["-5.00"]
    assert read("日期,证券代码,多空,数量\n2026-03-02,IF2603,空,3\n")["commands"][0]["positions"][0]["quantity"] == "-3"


def test_a_label_part_of_the_way_down_holds_for_the_rows_below_it(read):
    found = read("账号：111\n日期,金额\n2026-03-02,-5\n账号：222\n日期,金额\n2026-03-02,-7\n")
    assert [(each["account"], each["entries"][0]["amount"]) for each in found["statements"]] == [("111", "-5.00"), ("222", "-7.00")]  # fmt: skip


def test_a_paying_account_in_a_label_is_the_one_that_pays(books, save):
    books.do("account.open", "09:00", account="other", currency="CNY", kind="deposit", number="11110002")
    file = save("付款账号：11110002\n收款人,收款账号,金额\n甲,000123,5\n")
    books.ledger.import_file("F", file, values={"at": "2026-03-02T10:00"})
    assert books.pick("instructions", "account") in (["other"], [("other",)])


@pytest.mark.parametrize("kind", [kind for kind, text in TABLES.items() if "合计" in text])
def test_a_row_that_has_dropped_out_is_missed_by_the_total(read, kind):
    lines = TABLES[kind].splitlines(True)
    del lines[-2]
    found = read("".join(lines), **options(kind))
    assert f"row {len(lines)}, cell" in found and "but the rows add up to" in found


PAYMENTS = "日期,收款人,金额,币种\n2026-03-02,甲,100.50,CNY\n2026-03-02,乙,200.00,CNY\n"
ENTRIES = "日期,金额\n2026-03-02,500.00\n2026-03-02,-120.00\n2026-03-03,-30.00\n"


@pytest.mark.parametrize(
    ("text", "right", "wrong"),
    [
        (PAYMENTS + "合计,,{}\n", "300.50", "310.50"),
        (PAYMENTS + "合计：{}\n", "300.50", "310.50"),
        (PAYMENTS + "合计金额,,{}\n", "300.50", "310.50"),
        ("日期,方向,代码,数量,金额\n2026-03-02,买,600901,5,70.00\nTotal,,,5,{}\n", "70.00", "71.00"),
        (PAYMENTS + ",,{}\n", "300.50", "310.50"),
        (PAYMENTS + "合计（大写）,人民币{}\n", "叁佰元伍角", "叁佰壹拾元伍角"),
        (PAYMENTS + "Total,{}\n", "300.50", "310.50"),
        (PAYMENTS + ",合 计,{}\n", "300.50", "100.50"),
        (PAYMENTS + "合计,{}笔,300.50\n", "2", "3"),
        (PAYMENTS + "共{}笔\n", "2", "3"),
        (PAYMENTS + "2026-03-02,小计,300.50\n2026-03-03,丙,7,CNY\n2026-03-03,小计,{}\n合计,,307.50\n", "7", "8"),
        (PAYMENTS + "2026-03-03,丙,7,USD\n人民币合计,,300.50\n美元合计,,{}\n", "7", "8"),
        (PAYMENTS.replace("\n", "\n合计,,{}\n", 1), "300.50", "200.00"),
        ("总笔数：{},总金额：300.50\n" + PAYMENTS, "2", "1"),
        ("总笔数：2,总金额：{}\n" + PAYMENTS, "300.50", "300.00"),
        (ENTRIES + "合计,{}\n", "350.00", "380.00"),
        (ENTRIES + "支出合计,{}\n收入合计,500.00\n", "150.00", "500.00"),
        (ENTRIES + "支出合计,{}\n", "150.00", "350.00"),
        ("借方发生总笔数[ Debits ],2\n借方发生总额[ Debits ],{}\n" + ENTRIES, "150.00", "120.00"),
        (ENTRIES + "借方笔数,{},贷方笔数,1\n本年累计,99999.00\n", "2", "3"),
    ],
)
def test_each_way_to_state_a_total_is_checked(read, text, right, wrong):
    assert isinstance(found := read(text.format(right)), dict), found
    assert "missing or added?" in read(text.format(wrong))


@pytest.mark.parametrize(
    "text",
    [
        "日期,证券代码,数量,市值\n2026-03-02,600901,20,640.00\n合计,,,640.00\n",
        "日期,币种,汇率\n2026-03-02,美元,7.1012\n合计金额,7.1012\n",
        "收款人,用途,金额(万元)\n甲,审计费,1.5\n合计,1.5\n",
    ],
)
def test_a_total_of_what_is_not_read_or_in_the_heading_s_unit_is_no_alarm(read, text):
    assert len(read(text)["commands"]) == 1


def test_thousands_with_points_and_codes_saved_as_numbers_are_not_guessed_at(read):
    holding = "日期,证券代码,数量,市价\n2026-03-02,600901,{},{}\n"
    assert "'2.500' could be 2.500 or 2500" in read(holding.format("2.500", "12"))
    for quantity, price, meant in (('"2,500"', "12", "2500"), ("2.500", "12.25", "2.500")):
        assert read(holding.format(quantity, price))["commands"][0]["positions"][0]["quantity"] == meant
    for account in ("11110002.0", '"11,110,002"', "11.110.002"):
        assert "cell B2, field payee_account: a spreadsheet has turned" in read(f"金额,收款账号\n5,{account}\n")


def test_a_total_that_proves_nothing_is_named(read):
    assert "row 4: the total has no value" in str(read(PAYMENTS + "合计,,#REF!\n")["notes"])
    assert "row 4 is the last total" in str(read(PAYMENTS + "合计,,300.50\n2026-03-03,丙,7,CNY\n")["notes"])
    assert len(read("收款人,金额\n示例汇总账户,5\n乙,5\n")["commands"]) == 2


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("收款人,金额（人民币元）\n甲,5\n", "instruction-b01d1229f28a5050-1"),
        ("单位：人民币元,币种：人民币(CNY)\n收款人,金额,付款币种\n甲,5,人民币\n", "instruction-b01d1229f28a5050-1"),
        ("收款人,金额(RMB)\n甲,5\n", "instruction-abb66c61e5a25322-1"),
        ("日期,收款人,金额,方向,货币,交易摘要\n2026-03-02,甲,5,付,CNY,x\n", "instruction-563b518a165ff351-1"),
        (
            "日期,申购金额,赎回金额,转入金额,转出金额,账号,币种,摘要,流水号\n2026-03-02,1,2,3,4,1,CNY,x,7\n",
            "registrar-d7ab290edded7a7c-1",
        ),
    ],
)
def test_a_row_keeps_the_id_that_the_first_release_gave_it(read, text, name):
    assert read(text)["commands"][0]["id"] == name


def test_the_rows_of_each_fund_make_commands_of_their_own():
    def owners(text):
        return [draft.fund for draft in read_document(text.encode(), "file", Hints()).content.drafts]

    assert owners(
        "基金代码,日期,证券代码,数量\nF,2026-03-02,600901,1\nG,2026-03-02,600901,2\nf,2026-03-02,600902,3\n"
    ) == ["F", "G"]
    assert owners("基金代码,编号,收款人,金额\nF,1,甲,1\nG,1,乙,2\n") == ["F", "G"]
    assert owners("产品代码：000123\n收款人,金额\n甲,1\n") == ["000123"]
    assert owners("示例基金管理公司___示例一号___专用表\n" + TABLES["valuation"]) == ["示例一号"]


def test_a_foreign_currency_is_never_dropped(read):
    for kind in ("clearing", "registrar"):
        assert {command["currency"] for command in read(TABLES[kind].replace("人民币", "港币"))["commands"]} == {"HKD"}
    assert read("收款人,金额,付款币种\n甲,5,美元\n")["commands"][0]["currency"] == "USD"


def test_a_total_that_is_not_met_says_by_how_much(read):
    assert "the total is 310.50, but the rows add up to 300.50, which is 10.00 out" in read(PAYMENTS + "合计,,310.50\n")


DEALS = "成交日期,证券代码,操作,成交数量,成交金额,佣金,印花税,过户费,费率\n20260302,600901,卖出,100,1200.00,2.80,0.60,0.01,3\n20260302,600902,买入,20,600.00,1.50,0,0.01,3\n"  # fmt: skip


def test_a_deal_s_cash_takes_in_its_charges(read):
    def cash(text, **options):
        (command,) = read(text, **options)["commands"]
        return [line["amount"] for line in command.get("lines") or command["trades"]]

    assert cash(DEALS) == ["1196.59", "601.51"]
    net = (
        DEALS.replace("费率", "发生金额,余额")
        .replace(",3\n", ",1196.59,5000\n", 1)
        .replace(",3\n", ",-601.51,4398.49\n")
    )
    assert (
        cash(net) == cash(net.replace("成交日期", "日期")) == cash(net, kind="trade-records") == ["1196.59", "601.51"]
    )


@pytest.mark.parametrize(
    "text",
    [
        DEALS.replace("成交金额", "金额"),
        DEALS.replace("印花税", "净佣金"),
        DEALS.replace("佣金", "应计利息"),
        DEALS.replace("费率", "对手方"),
    ],
)
def test_a_charge_that_may_be_in_the_amount_already_or_be_billed_later_is_refused(read, text):
    assert "row 2, cell" in read(text) and "give the cash that moves" in read(text)


def test_a_statement_s_balances_tell_whether_a_charge_is_in_the_amount(read):
    text = "日期,金额,手续费,余额\n2026-03-02,100,,1100\n2026-03-03,-50,2,{}\n"
    assert (amounts(read(text.format(1050))), amounts(read(text.format(1048)))) == (["100.00", "-50.00"], ["100.00", "-52.00"])  # fmt: skip
    assert "cell C3: no balance shows" in read(text.format(""))


@pytest.mark.parametrize("heading", ["券面总额(万元)", "数量(万元)", "面额(万元)"])
def test_a_face_amount_is_no_quantity(books, save, heading):
    books.do(
        "securities.describe", "09:00", securities=[{"security": "269901", "type": "government_bond", "face": "100"}]
    )
    file = save(
        f"成交编号,方向,债券代码,{heading},结算金额,对手方,结算日\nT1,买入,269901,3,30150,示例银行,2026-03-03\n"
    )
    books.ledger.import_file("F", file, values={"at": "2026-03-02T10:00", "seal": "S1", "signers": ["甲"]})
    assert books.pick("dvp", "id quantity") == [("T1", "300")]
    books.hold("269901", "300")
    (result,) = books.ledger.reconcile("F", None, save(f"日期,债券代码,{heading}\n2026-03-02,269901,3\n"))
    assert result.status == "agreed"
