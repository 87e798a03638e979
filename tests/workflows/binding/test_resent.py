"""A made-up sheet that comes again in another form, or with a row marked as void, pays nothing twice or unasked."""

import pytest

from ledger.journal.reading import Reading
from tests.books import moment

HEAD = "支付日期,收款户名,收款账号,金额,用途,预留印鉴,签发人"
ONE, TWO = (f"2026-03-02,Payee,000123,{amount},审计费,S1,甲" for amount in (10, 20))


def sheet(*rows, title="", more=""):
    return "\n".join([title, HEAD + more, *rows, ""])


def marked(*statuses, ids=("", "")):
    rows = (f"{row},{status},{name}" for row, status, name in zip((ONE, TWO), statuses, ids, strict=False))
    return sheet(*rows, more=",状态,编号")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (sheet(ONE), sheet(ONE, title="币种：人民币")),
        (sheet(ONE, title="币种：人民币"), sheet(ONE)),
        (sheet(ONE), sheet(f"{ONE},CNY", more=",币种")),
        (sheet(ONE), sheet(f"{ONE},62000001", more=",付款账号")),
        (sheet(ONE), sheet(f"{ONE},费用", more=",指令类型")),
    ],
)
def test_what_was_understood_may_be_spelt_out(books, load, first, second):
    assert load(first) + load(second, at="11:00") == ["accepted", "duplicate"]


def test_another_currency_is_a_correction(books, load):
    assert load(sheet(ONE)) + load(sheet(ONE, title="币种：美元")) == ["accepted", "refused id_reused"]


def test_an_equal_row_that_is_added_with_the_title_is_new(books, load):
    load(sheet(ONE))
    assert load(sheet(ONE, ONE, title="币种：人民币")) == ["duplicate", "accepted +possible_duplicate"]
    assert load(sheet(ONE, ONE)) == ["duplicate", "duplicate"]


@pytest.mark.parametrize("ids", [("", ""), ("I-1", "I-2")])
@pytest.mark.parametrize("again", [("作废", "正常"), ("作废",)])
def test_a_row_that_comes_again_as_void_is_not_paid(books, load, ids, again):
    load(marked("正常", "正常", ids=ids))
    assert load(marked(*again, ids=ids), at="10:30")[-1] != "duplicate"
    assert set(load(marked(*again, ids=ids), at="10:40")) == {"duplicate"}
    books.run("11:00")
    assert books.balance() == "4980.00"


def test_a_void_row_finds_its_fund_by_its_account(books, load, tmp_path):
    load(sheet(f"{ONE},62000001,正常", more=",付款账号,状态"))
    (file := tmp_path / "again.csv").write_text(sheet(f"{ONE},62000001,作废", more=",付款账号,状态"), "utf-8")
    books.ledger.import_files([file], values={"at": moment("10:30")})
    books.run("11:00")
    assert books.balance() == "5000.00"


@pytest.mark.parametrize("name", ["", "I-1"])
def test_a_void_row_beside_its_equal_that_stands_stops_nothing(books, load, name):
    file = sheet(f"{ONE},作废,{name}", f"{ONE},正常,{name}", more=",状态,编号")
    assert load(file) + load(file) == ["accepted", "duplicate"]
    books.run("11:00")
    assert books.balance() == "4990.00"


def test_a_row_that_an_earlier_release_misread_is_not_recorded_beside_it(books, load, monkeypatch):
    file = sheet(ONE, "单位：万元").replace(",10,", ",0.1,")
    with monkeypatch.context() as earlier:
        earlier.setattr("ledger.formats.tables.values.Values.take_units", lambda *_, **__: None)
        assert load(file) == ["accepted"]
    opening = Reading.opening.func
    monkeypatch.setattr(Reading, "opening", property(lambda fund: opening(fund).model_copy(update={"version": 1})))
    assert load(file) == ["refused id_reused"]
    ((misread,),) = books.pick("instructions", "id")
    books.do("instruction.cancel", "10:30", instruction=misread, seal="S1", signers=["甲"])
    assert load(file, at="10:40") + load(file, at="10:50") == ["accepted", "duplicate"]
    books.run("11:00")
    assert books.balance() == "4000.00"
