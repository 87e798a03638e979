import zipfile
from contextlib import nullcontext
from datetime import date, datetime
from io import BytesIO

import openpyxl
import pytest

from ledger import MalformedInput
from ledger.formats import limits
from ledger.formats.tables.vocabulary import KINDS, TEMPLATES
from tests.books import said
from tests.formats.files import INSTRUCTION_ROWS, STATEMENT_ROWS, delimited, xls, xlsx

HEAD, *BODY = STATEMENT_ROWS
CLEAN = delimited(STATEMENT_ROWS)
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


def changed(change, *columns):
    return [
        HEAD,
        *([change(cell) if cell and index in columns else cell for index, cell in enumerate(row)] for row in BODY),
    ]


def grouped(amount):
    return f"{float(amount):,.2f}"


def signed(form):
    amounts = [["日期", "金额", "余额", "流水号", "摘要"]]
    return amounts + [[day, credit or form.format(grouped(debit)), *rest] for day, debit, credit, *rest in BODY]


TYPED = [
    HEAD,
    *([date.fromisoformat(row[0]), *(float(cell) if cell else "" for cell in row[1:4]), *row[4:]] for row in BODY),
]
SAME = {
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "gb18030")},
    **{f"separator {mark!r}": delimited(STATEMENT_ROWS, mark) for mark in "\t;|，"},
    "CRLF": delimited(STATEMENT_ROWS, end="\r\n"),
    "CR": delimited(STATEMENT_ROWS, end="\r"),
    "no last line end": CLEAN.rstrip(),
    "Excel's separator line": "sep=;\n" + delimited(STATEMENT_ROWS, ";"),
    "title rows": "[HISTORYDETAIL]\n示例银行对账单,,\n打印日期：2026-04-01\n\n" + CLEAN,
    "empty rows and columns": delimited([["", *row, ""] for row in STATEMENT_ROWS], end="\n,,,\n\n"),
    "total rows": CLEAN + "合计,2005.50,1234.50,,,\n借方合计笔数：2\nTotal,2005.50\n制表人：甲,,复核人：乙\n",
    "headings on each page": delimited([HEAD, BODY[0], HEAD, *BODY[1:]]),
    "a balance brought forward": delimited([HEAD, ["2026-03-02", "", "", "1000.00", "", "期初余额"], *BODY]),
    "English": delimited([[" Booking DATE", "debit", "Credit ", "BALANCE", "Reference", "Description"], *BODY]),
    "bilingual": delimited([["交易日期[ Transaction Date ]", "借方发生额/元(支取)", "贷方发生额（收入）", "余额\nBalance", *HEAD[4:]], *BODY]),
    "stray spaces and tabs": delimited([[f" {cell}\u3000\t" for cell in row] for row in STATEMENT_ROWS]),
    "full-width": delimited(changed(lambda cell: cell.translate(FULL_WIDTH), 0, 1, 2, 3, 4)),
    "thousands": delimited(changed(grouped, 1, 2, 3)),
    "yuan sign": delimited(changed(lambda cell: f"¥{grouped(cell)}", 1, 2, 3)),
    "decimal commas": delimited(changed(lambda cell: grouped(cell).translate(str.maketrans(",.", ".,")), 1, 2, 3), ";"),
    "万元 in a heading": delimited([[HEAD[0], "借方发生额(万元)", *HEAD[2:]], *changed(lambda cell: f"{float(cell) / 1e4:.6f}", 1)[1:]]),
    "万元 in a title": "单位：万元\n" + delimited(changed(lambda cell: f"{float(cell) / 1e4:.6f}", 1, 2, 3)),
    "2026/3/2": delimited(changed(lambda cell: cell.replace("-0", "-").replace("-", "/"), 0)),
    "20260302": delimited(changed(lambda cell: cell.replace("-", ""), 0)),
    "2026年3月2日": delimited(changed(lambda cell: f"2026年3月{int(cell[-2:])}日", 0)),
    "day first, proved by the 13th": delimited(changed(lambda cell: f"{cell[-2:]}/03/2026", 0)),
    "month first, proved by the 13th": delimited(changed(lambda cell: f"3/{cell[-2:]}/2026 2:30 PM", 0)),
    "a month's name": delimited(changed(lambda cell: f"{cell[-2:]}-Mar-26", 0)),
    "a spreadsheet's day number": delimited(changed(lambda cell: str(46081 + int(cell[-2:])), 0)),
    "codes guarded from Excel": delimited(changed(lambda cell: f'="{cell}"', 4)),
    "zeros for blanks": CLEAN.replace(",,", ",0.00,"),
    "debits with a minus": delimited(changed(lambda cell: f"-{cell}", 1)),
    "one signed column": delimited(signed("-{}")),
    "brackets for minus": delimited(signed("({})")),
    "a column for the way": delimited([[way, *row] for way, row in zip(["借/贷", "贷", "借", "借"], signed("{}"), strict=True)]),
    "newest first": delimited([HEAD, *BODY[::-1]]),
    "newest day first": delimited([HEAD, BODY[2], *BODY[:2]]),
    "xlsx": xlsx([["A title"], [], *TYPED], [["Notes"]]),
    "xls": xls(TYPED),
}  # fmt: skip


def test_a_statement_takes_its_balances_from_the_running_balance(read):
    (statement,) = read(CLEAN)["statements"]
    assert [statement[name] for name in ("opening", "closing", "date")] == ["1000.00", "229.00", "2026-03-13"]
    assert [tuple(entry.values()) for entry in statement["entries"]] == [
        ("2026-03-02", "1234.50", "00077", "申购款"), ("2026-03-02", "-5.50", "00078", "手续费"), ("2026-03-13", "-2000.00", "00079", "赎回款"),
    ]  # fmt: skip


@pytest.mark.parametrize("form", SAME)
def test_it_reads_like_the_clean_file(read, form):
    found = read(SAME[form])
    assert isinstance(found, dict), found
    assert found["statements"] == read(CLEAN)["statements"]


def instructions(old, new):
    return delimited(INSTRUCTION_ROWS).replace(old, new)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (instructions("6222021234567890123", "6.22E+18"), "row 4, cell D4, field payee_account: a spreadsheet has turned this into 6.22E+18, and its digits are lost: format the column as Text"),
        (xlsx([["收款账号", "金额"], [6222021234567890123, 1]]), "sheet Sheet1, row 2, cell A2, field payee_account: a spreadsheet has turned this into 6.22E+18"),
        (xlsx([["收款账号", "金额"], [123, 1]], number_format="000000"), "cell A2, field payee_account: 123 is held as a number"),
        (xlsx([["证券代码", "数量"], [19547, 1]]), "cell A2, field security: 19547 is held as a number, so it may have lost its leading zeros"),
        (xlsx([["收款账号", "金额"], ["1", 12345678901234.56]]), "cell B2, field amount: a spreadsheet keeps only 15 digits"),
        (instructions("2026-03-13", "03/04/2026"), "cell B4, field value_date: '03/04/2026' could be 2026-03-04 or 2026-04-03: write it year first"),
        (instructions("2026-03-13", "2026-02-30"), "cell B4, field value_date: '2026-02-30' is not a date"),
        ("payee,amount\nA,1.234\n", "cell B2, field amount: '1.234' could be 1.234 or 1234: give the decimal mark"),
        (instructions("1234.50", "1.23E+11"), "cell E4, field amount: '1.23E+11' has lost digits"),
        (instructions("1234.50", "12O4"), "cell E4, field amount: '12O4' is not a number"),
        (instructions("1234.50", '"12,34.50"'), "is not a number"),
        (instructions("1234.50", "1,234.50"), "row 4: the row has more cells than there are headings"),
        (instructions("金额", "金额(万元)").replace("1234.50", "2万"), "has a unit, and so has its heading"),
        (instructions("用途", "金额"), "could both be it"),
        (instructions("2026-03-02,示例事务所", '2026-03-02,"示例事务所'), "row 2: a quotation mark is not closed"),
        (delimited(INSTRUCTION_ROWS)[:-15], "row 4: the file is cut short"),
        (instructions("金额", "数额"), "row 1 looks like headings of instructions, but lacks amount"),
        (CLEAN.replace("5.50,,", "5.50,1.00,"), "cell B3, field debit: the row has both a debit and a credit"),
        (delimited(signed("{}")), "does money out lack its sign?"),
        ("日期,金额,余额\n2026-03-02,5,105\n2026-03-02,-5,100\n", "neither the times nor the balances tell which row is the newest"),
        ("证券代码,数量(手)\n019547,5\n", "a lot (手) is not the same in every market"),
        ("证券代码,数量\n019547,5\n", "which day it is for: give --date"),
        ("编号,收款人,金额\nA,甲,1\nA,乙,1\n", "cell A3, field id: row 2 has this id too"),
        (delimited([HEAD]), "headings but no rows"),
        ("<html><table><tr><td>金额", "a web page"),
        (b"%PDF-1.7", "a PDF"),
        (xlsx(STATEMENT_ROWS)[:900], "damaged or cut short"),
        (xls(STATEMENT_ROWS)[:900], "damaged"),
    ],
    ids=lambda value: value[-45:] if isinstance(value, str) else "bytes",
)  # fmt: skip
def test_what_could_be_misread_gets_a_message_that_names_the_cell_and_the_cure(read, content, message):
    assert message in read(content)


def test_an_option_settles_what_is_ambiguous(read):
    (command,) = read("payee;amount;value date\nA;1.234;03/04/2026\n", decimal=",", date_order="dmy")["commands"]
    assert (command["amount"], command["value_date"]) == ("1234", "2026-04-03")


def test_labels_above_the_table_give_the_account_and_the_balances(read):
    title = '查询账号[ Inquirer account number ],62000001\n币种：人民币\n对账单期初余额,"1,000.00"\n'
    (statement,) = read(title + "交易日,交易金额\n20260302,-5.50\n")["statements"]
    assert [statement[name] for name in ("account", "currency", "opening", "closing")] == [
        "62000001",
        "CNY",
        "1000.00",
        "994.50",
    ]


def test_importing_twice_records_nothing_twice_and_two_honest_rows_stay_two(books, save):
    def outcomes(content, **options):
        return [result.outcome for result in books.ledger.import_file("F", save(content, "指令.csv"), **options)]

    clean = delimited(INSTRUCTION_ROWS)
    assert outcomes(clean, dry_run=True) == ["recorded"] * 3
    assert books.view("instructions") == []
    assert outcomes(clean) + outcomes(clean) == ["recorded"] * 3 + ["duplicate"] * 3
    head, *body = INSTRUCTION_ROWS
    typed = [[datetime.fromisoformat(row[0]), *row[1:4], float(row[4]), *row[5:]] for row in body]
    assert outcomes(xlsx([head, *typed[::-1], typed[0]])) == ["duplicate"] * 3 + ["recorded"]
    assert books.pick("instructions", "kind payee_account signers status")[1:3] == [
        ("expense", "000123", ["甲"], "accepted"), ("redemption", "6222021234567890123", ["甲", "乙"], "accepted"),
    ]  # fmt: skip
    source = books.view("audit")[7]["command"]["origin"]
    assert (source["file"], source["row"], len(source["sha256"])) == ("指令.csv", 4, 64)


@pytest.mark.parametrize("heading", ["Fund", "基金代码"])
@pytest.mark.parametrize(
    ("owners", "values", "fault"),
    [
        (["F", "f", ""], {}, None),
        (["F", "G", "G"], {}, "row 3, cell A3, field fund: is 'G', but the file is being imported into F"),
        (["000123"] * 3, {}, "--set fund=CODE"),
        (["000123", "123", "F"], {"fund": "000123"}, None),
        (["000123", "000124", "F"], {"fund": "000123"}, "is '000124'"),
    ],
)
def test_a_row_of_another_fund_stops_the_import(books, save, heading, owners, values, fault):
    file = save(delimited([[owner, *row] for owner, row in zip([heading, *owners], INSTRUCTION_ROWS, strict=True)]))
    with pytest.raises(MalformedInput, match=fault) if fault else nullcontext():
        books.ledger.import_file("F", file, values=values)
    assert len(books.view("instructions")) == (0 if fault else 3)


def test_one_bad_row_stops_the_whole_import(books, custody, save):
    save(instructions("1234.50", "x"), "a.csv")
    run = custody("import F a.csv")
    assert (run.status, "Nothing was recorded" in run.err, books.view("instructions")) == (2, True, [])


def test_each_kind_of_table_becomes_its_commands(books, save):
    def load(text, **options):
        return list(map(said, books.ledger.import_file("F", save(text), **options)))

    signed_at = {"values": {"at": "2026-03-02T10:00", "seal": "S1", "signers": ["甲"]}}
    # A face amount needs the face. With a security described, the fund tries its limits, and has no NAV to go by.
    books.do("securities.describe", "09:00", securities=[{"security": "019547", "face": "100"}])
    trades = "成交编号,买卖方向,债券代码,券面总额(万元),结算金额,对手方,结算方式,结算日\nT1,买入,019547,3,301.50,Bank A,见券付款,2026/3/3\n"
    assert load(trades, **signed_at) == ["unmatched +limits_not_checked"]
    assert books.pick("dvp", "id security quantity method") == [("T1", "019547", "300", "pay_after_delivery")]
    assert load(
        "清算日期：2026-03-02\n市场,买卖标志,证券代码,清算数量,收付净额\n深圳,卖出,101234,-10,1005.00\n上海,买入,019600,4,-402.00\n"
    ) == ["pending +limits_not_checked"]
    assert books.pick("clearing", "net lines") == [("603.00", 2)]
    assert load("申请日期,申购金额,赎回金额,交收日\n2026-03-02,500,120,2026-03-04\n") == ["confirmed"]
    assert books.pick("netting", "net") == [("380.00",)]
    assert load("Security,Quantity\n019547,5\nTotal,5\n", values={"date": "2026-03-02"}) == ["breaks"]
    assert [
        said(result) for result in books.ledger.reconcile("F", None, save(trades), values={"date": "2026-03-02"})
    ] == ["breaks"]
    assert books.pick("breaks", "kind security")[:2] == [
        ("quantity_differs", "019547"),
        ("missing_in_statement", "101234"),
    ]


def test_a_mapping_file_covers_any_other_layout(read, save):
    mapping = 'kind = "trades"\n[columns]\nside = "Sens"\nsecurity = "Titre"\nquantity = "Nombre"\n[choices.side]\nAchat = "buy"\n[values]\ncounterparty = "Bank A"'
    (command,) = read("Sens;Titre;Nombre\nAchat;019547;3\n", mapping=save(mapping, "m.toml"))["commands"]
    assert [command[name] for name in ("side", "security", "counterparty")] == ["buy", "019547", "Bank A"]
    lettered = 'kind = "statement"\nfirst_row = 1\n[columns]\ndate = "A"\namount = "C"\nbalance = "D"'
    assert read("20260302,x,-5,95\n", mapping=save(lettered, "m.toml"))["statements"][0]["opening"] == "100.00"
    assert "m.toml, field colums" in read(CLEAN, mapping=save("[colums]", "m.toml"))


EXAMPLE_CELLS = {
    "side": "buy",
    "security": "019547",
    "quantity": 3,
    "amount": 1.5,
    "payee_name": "甲",
    "counterparty": "乙",
    "subscriptions": 1,
    **dict.fromkeys(("price", "rate", "net_assets", "units", "net_income"), 1),
    "currency": "CNY",
    "issuer": "丙",
    "rating": "AAA",
    "class": "A",
}


@pytest.mark.parametrize("language", ["zh", "en"])
@pytest.mark.parametrize("kind", TEMPLATES)
def test_a_template_that_is_filled_in_reads_back(custody, tmp_path, read, kind, language):
    assert custody(f"template {kind} --language {language}").status == 0
    book = openpyxl.load_workbook(tmp_path / f"{kind}.xlsx")
    cells = EXAMPLE_CELLS | dict.fromkeys(("date", "trade_date"), date(2026, 3, 2))
    book.active.append([cells.get(field) for field in KINDS[kind].columns])
    book.save(file := BytesIO())
    found = read(file.getvalue(), kind=kind if KINDS[kind].only_when_asked else None)
    assert (len(found.get("commands") or found["statements"]), found["notes"]) == (1, [])
    assert "already there" in custody(f"template {kind}").err


def test_input_past_a_limit_is_refused(read, monkeypatch):
    assert "line 2: the line is over" in read("a,b\n" + "x" * (limits.LINE_CHARACTERS + 1))
    assert "over 500 columns" in read("x," * 600)
    far = openpyxl.Workbook()
    far.active["A1"], far.active["XFD1048576"] = 1, 1
    far.save(file := BytesIO())
    assert "limit" in read(file.getvalue())
    with zipfile.ZipFile(bomb := BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b"0" * 3_000_000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2 * limits.MEGABYTE)
    assert "unpacks to over 2 MB" in read(bomb.getvalue())
    monkeypatch.setattr(limits, "ROWS", 3)
    assert "over 3 rows" in read(CLEAN)
