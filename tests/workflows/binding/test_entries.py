import pytest

from ledger import MalformedInput
from tests.formats.messages import VALID, camt, entry, mt56x


@pytest.mark.parametrize("first", ["mt910", "camt.054"])
@pytest.mark.parametrize("second", ["mt910", "camt.054"])
def test_a_credit_is_booked_once_on_its_day_and_the_statement_agrees(books, load, first, second):
    assert load(VALID[first], at="03-03T08:00") + load(VALID[second], at="03-03T09:00") == ["posted", "duplicate"]
    assert load(VALID["camt.053"], at="03-03T10:00") == ["agreed"]
    assert books.balance(as_of="03-02") == "5250.00"


@pytest.mark.parametrize(
    ("ref", "balance"), [("B1", "5250.00"), ("SUB-7", "5250.00"), (None, "5250.00"), ("X", "5500.00")]
)
def test_a_credit_that_a_clerk_keyed_is_not_booked_again(books, load, ref, balance):
    books.credit("250.00", "09:00", ref=ref)
    load(VALID["mt910"])
    assert books.balance() == balance


@pytest.mark.parametrize("references", [("B1", "B2"), ("", "")])
def test_two_equal_credits_are_two_however_often_they_are_told(books, load, references):
    both = camt(54, *(entry(250, banks) for banks in references))
    assert load(both) + load(both, at="11:00") == ["posted", "posted", "duplicate", "duplicate"]
    assert books.balance() == "5500.00"


@pytest.mark.parametrize(
    ("name", "payers", "balance"),
    [("camt.054", "SUB-7", "5250.00"), ("camt.054", "SUB-8", "5500.00"), ("mt910", "SUB-7", "5500.00")],
)
def test_another_kind_of_message_may_give_the_same_credit_another_reference(books, load, name, payers, balance):
    load(VALID["mt910"])
    load(VALID[name].replace("B1", "B2").replace("SUB-7", payers), at="11:00")
    assert books.balance() == balance


def test_a_bank_may_use_its_reference_again_on_another_day(books, load):
    load(VALID["mt910"])
    load(VALID["mt910"].replace("260302CNY", "260303CNY"), at="03-03T10:00")
    assert books.balance() == "5500.00"


def test_a_credit_settles_the_receipt_that_it_quotes(books, load):
    awaited = {"kind": "subscription", "account": "custody", "due_date": "2026-03-02"}
    books.do("receipt.expect", "09:00", id="E1", amount="250", **awaited)
    books.do("receipt.expect", "09:00", id="E2", amount="300", ref="SUB-7", **awaited)
    load(VALID["mt910"])
    assert books.pick("receipts", "id received") == [("E1", "0.00"), ("E2", "250.00")]


@pytest.mark.parametrize("quoted", ["T1", "NONREF"])
def test_the_proceeds_of_a_settled_sale_are_not_booked_again(books, load, quoted):
    books.hold("260001", "300")
    books.matched("T1", side="sell", amount="250.00", settle_date="2026-03-02")
    books.settle("T1", "11:00")
    load(VALID["mt910"].replace("SUB-7", quoted), at="12:00")
    assert books.balance() == "5250.00"


def test_a_credit_for_a_later_day_waits_and_one_for_no_account_is_refused(books, load):
    assert load(VALID["mt910"].replace("260302CNY", "260304CNY")) == []
    with pytest.raises(MalformedInput, match="no one account of the fund fits 999"):
        load(VALID["mt910"].replace("62000001", "999"), account="custody")
    with pytest.raises(MalformedInput, match="in USD, but account custody is in CNY"):
        load(VALID["mt910"].replace("CNY", "USD"))
    assert books.balance() == "5000.00"


@pytest.mark.parametrize("is_executed", [True, False])
def test_a_confirmed_debit_takes_a_payment_out_once(books, load, is_executed):
    books.submit("P1")
    if is_executed:
        books.execute("P1", "09:30")
    assert load(VALID["mt900"]) + load(VALID["mt900"], at="10:30") == ["executed", "duplicate"]
    assert (books.run("11:00"), books.balance()) == ([], "4900.00")


def test_each_debit_of_a_batch_finds_its_payment(books, load):
    books.submit("P1")
    books.submit("P2", amount="50.00")
    books.execute("P2", "09:30")
    assert load(camt(54, entry(-150, "B7", ("P1", 100), ("P2", 50)))) == ["executed", "executed"]
    assert books.balance() == "4850.00"


def test_a_charge_is_booked_and_a_debit_that_nothing_explains_is_refused(books, load):
    assert load(camt(54, entry(-9, "B8", family="CHRG"), entry(-70, "B9"))) == ["posted", "refused unknown_subject"]
    assert books.balance() == "4991.00"


def test_the_bank_s_reversal_undoes_its_credit(books, load):
    load(VALID["camt.054"])
    taken_back = camt(54, entry(-250, "B1", reversal="true", day="2026-03-03"))
    assert load(taken_back, at="03-03T10:00") + load(taken_back, at="03-03T11:00") == ["reversed", "duplicate"]
    assert books.balance() == "5000.00"


@pytest.mark.parametrize("name", ["mt942", "camt.052"])
def test_an_intraday_report_records_nothing_and_says_what_the_ledger_lacks(books, custody, tmp_path, name):
    (tmp_path / "report").write_text(VALID[name])
    events = len(books.view("audit"))
    run = custody("reconcile F custody report")
    assert (run.status, len(books.view("audit"))) == (0, events)
    assert "no movement of 250 on 2026-03-02" in run.err
    books.credit("250.00", "09:00", ref="B1")
    assert "no movement of 250" not in custody("import F report").err


def test_a_training_statement_stands_for_nothing(load):
    assert load(VALID["mt940"].replace("-}", "-}{5:{TNG:}}"), at="03-03T09:00") == []


def test_a_statement_gives_a_batch_s_parts_and_an_entry_s_other_references(books, load):
    entries = entry(-150, "B7", ("P1", 100), ("P2", 50)), entry(5, "B8", ("S1", 5))
    load(camt(53, *entries, balances=[("CLBD", 4855)]), at="03-03T09:00")
    batch, single = books.view("audit")[-1]["command"]["entries"]
    assert [(part["ref"], part["amount"]) for part in batch["parts"]] == [("P1", "-100"), ("P2", "-50")]
    assert (single["ref"], single["refs"]) == ("S1", ["B8"])


@pytest.mark.parametrize("notice", ["mt564", "seev.031"])
@pytest.mark.parametrize("confirmation", ["mt566", "seev.036"])
def test_a_dividend_is_awaited_once_and_is_cash_once(books, load, notice, confirmation):
    load(VALID[notice])
    assert load(mt56x(564, "N5", "RMDR"), at="03-04T10:00") == []
    assert (books.pick("receipts", "amount due_date"), books.balance("usd")) == ([("45.00", "2026-03-10")], "5000.00")
    assert load(VALID[confirmation], at="03-10T10:00") == ["posted"]
    banks_word = VALID["mt910"].replace("62000001", "62000002").replace("260302CNY250", "260310USD45")
    assert (
        load(banks_word, at="03-10T11:00") + load(mt56x(566, "K9"), at="03-10T12:00") == ["posted +already_booked"] * 2
    )
    assert (books.pick("receipts", "status"), books.balance("usd")) == ([("settled",)], "5045.00")


def test_a_later_notice_replaces_the_receipt_and_a_withdrawal_cancels_it(books, load):
    load(mt56x(564, "A1"), mt56x(564, "A2", "REPL", "USD46,"))
    load(mt56x(564, "A3", "REPE", "USD47,"), at="11:00")
    assert load(mt56x(564, "A1"), at="11:30") == ["duplicate"]
    assert books.pick("receipts", "amount", open=True, as_of="12:00") == [("47.00",)]
    assert load(mt56x(564, "A4", "WITH"), at="13:00") == ["cancelled"]
    assert books.view("receipts", open=True) == []


def test_a_reversal_of_income_undoes_its_credit(books, load):
    load(VALID["mt566"], at="03-10T10:00")
    load(mt56x(566, "K2", "REVR", way="DEBT"), at="03-11T10:00")
    assert books.balance("usd") == "5000.00"
