from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256

import pytest

from ledger import Ledger, LedgerError, MalformedInput, NotFound
from tests.books import DEAL, DEPOSIT, SIGNED, said
from tests.sending import SHARE, Sender


@pytest.fixture
def fund(ledger):
    return Sender(ledger)


def _tasks(fund, as_of="12:00"):
    return [(row["id"], row["action"]) for row in fund.view("today", as_of=as_of) if row["kind"] == "outgoing"]


def _withdraw(fund, file, at="11:30"):
    return fund.do("sending.withdraw", at, file=file, reason="Deleted before upload")


def test_a_payment_waits_from_its_execution_until_it_is_in_a_file(fund):
    fund.paid("I-1")
    fund.submit("OPEN-1")
    assert (fund.sends(dry_run=True), _tasks(fund)) == (["I-1 ready"], [("I-1", "sending.file")])
    (sent,) = fund.send()
    assert (fund.send(), fund.waiting(), _tasks(fund)) == ([], [], [])
    assert (fund.waiting("09:59"), fund.waiting("10:59")) == ([], ["I-1 ready"])
    assert fund.pick("outgoing", "id status file") == [("I-1", "sent", sent.file)]
    assert fund.pick("outgoing", "id", from_date="2026-03-03") == []
    assert fund.sends("I-1", "OPEN-1") == ["I-1 left_out already_sent", "OPEN-1 left_out wrong_status"]
    assert said(fund.do("sending.file", "12:00", message="pain.001", orders=["I-1"])) == "refused already_sent"
    assert fund.pick("instructions", "status", id="I-1") == [("executed",)]
    assert (fund.ledger.what_if("F"), fund.ledger.verify(deep=True)[0].whole) == ([], True)


def test_a_fund_that_never_sends_is_asked_for_nothing_and_its_past_is_not_sent_unasked(books):
    books.do("account.amend", "08:00", account="custody", number="111", reason="r")
    books.submit("OLD")
    books.execute("OLD")
    books.book("T-OLD")
    assert (books.view("outgoing"), _tasks(books)) == ([], [])
    with pytest.raises(NotFound, match=r"sending\.set"):
        books.ledger.send("F")
    books.do("sending.set", "10:30", account="custody", payments="pain.001", safekeeping="S", depository="DAKVDEFF")
    books.submit("BACKDATED", amount="5")
    books.execute("BACKDATED")
    assert (books.ledger.send("F"), books.ledger.send("F", since="2026-03-04")) == ([], [])
    assert [row.order for row in books.ledger.send("F", since="2026-03-02") if row.file] == ["OLD", "BACKDATED"]


@pytest.mark.both_stores
def test_clerks_who_send_at_once_send_each_order_once(fund, location):
    for number in range(6):
        fund.paid(f"I-{number}")

    def clerk(_):
        with Ledger.open(location) as own:
            return [row.order for row in own.send("F")]

    with ThreadPoolExecutor(4) as clerks:
        assert sorted(order for sent in clerks.map(clerk, range(4)) for order in sent) == [f"I-{n}" for n in range(6)]


def test_a_file_is_the_same_whatever_has_changed_since(fund, monkeypatch):
    fund.paid("I-1")
    (sent,) = fund.send()
    data = fund.ledger.sent_file("F", sent.file)
    fund.do("fund.rename", "08:00", name="Another", reason="r")
    fund.do("account.amend", "08:00", account="custody", number="999", reason="r")
    fund.do("instruction.return", "12:00", instruction="I-1", reason="r")
    monkeypatch.setattr("ledger.formats.out.orders.written", lambda _: b"a later release")
    fund.ledger.rebuild()
    assert fund.ledger.sent_file("F", sent.file) == data
    assert fund.pick("outgoing", "sha256 order_status") == [(sha256(data).hexdigest(), "returned")]


def test_what_is_reversed_returned_or_debited_is_not_sent(fund):
    for name in ("REVERSED", "RETURNED", "DEBITED", "AGAIN"):
        fund.paid(name)
    fund.submit("SEEN")
    fund.execute("SEEN", debited=True)
    fund.reverse("REVERSEDx")
    fund.reverse("AGAINx")
    fund.execute("AGAIN", "10:20")
    fund.do("instruction.return", "10:30", instruction="RETURNED", reason="r")
    fund.do("order.advise", "10:30", order="DEBITED", advice="debited")
    assert fund.sends(since="2026-01-01") == ["AGAIN sent"]
    assert fund.sends("REVERSED", "RETURNED", "SEEN") == ["REVERSED left_out wrong_status", "RETURNED left_out wrong_status", "SEEN left_out already_sent"]  # fmt: skip


def test_an_objection_holds_a_payment_back_until_it_is_waived(fund):
    fund.paid("I-1", amount="5")
    for name, fields in (("TWIN", {"amount": "5"}), ("STOP", {}), ("KNOWN", {}), ("MOVED", {"kind": "investment"})):
        fund.paid(name, **fields)
    fund.do("order.advise", "10:30", order="STOP", advice="Please stop it", meaning="cancel_requested")
    fund.do("order.advise", "10:30", order="KNOWN", advice="ACSP")
    fund.do("payees.set", "10:30", kind="investment", accounts=[{"name": "P", "number": "9"}], **SIGNED)
    held = {"TWIN": "possible_duplicate", "STOP": "cancel_pending", "KNOWN": "possible_duplicate", "MOVED": "payee_not_designated"}  # fmt: skip
    assert fund.sends() == ["I-1 sent", *(f"{name} left_out {code}" for name, code in held.items())]
    assert _tasks(fund) == [(name, "order.waive") for name in held]
    for name, code in held.items():
        assert said(fund.do("order.waive", "11:10", order=name, objections=[code], reason="Asked")) == "executed"
    assert fund.sends(at="11:20") == [f"{name} sent" for name in held]


def test_a_sent_execution_is_not_reversed_until_its_file_is_withdrawn(fund):
    fund.paid("I-1")
    fund.paid("I-2")
    file = fund.send()[0].file
    refused = fund.reverse("I-1x")
    assert (said(refused), file in refused.details[0]) == ("refused already_sent", True)
    assert said(fund.reverse(file)) == "refused wrong_status"
    assert said(withdrawal := _withdraw(fund, file)) == "withdrawn"
    with pytest.raises(LedgerError, match="withdrawn"):
        fund.ledger.sent_file("F", file)
    assert said(fund.reverse("I-1x")) == "accepted"
    assert (fund.sends(at="11:20"), fund.sends(at="12:00")) == (["I-2 left_out out_of_order"], ["I-2 sent"])
    assert fund.pick("outgoing", "id status") == [("I-1", "withdrawn"), ("I-2", "withdrawn"), ("I-2", "sent")]
    assert said(_withdraw(fund, file, "12:30")) == said(fund.reverse(withdrawal.id)) == "refused wrong_status"
    assert fund.ledger.verify(deep=True)[0].whole


@pytest.mark.parametrize("is_right", [True, False])
def test_under_four_eyes_a_withdrawn_file_s_orders_wait_for_the_review(ledger, is_right):
    fund = Sender(ledger, {"four_eyes": True})
    fund.paid("I-1")
    withdrawal = _withdraw(fund, fund.send()[0].file)
    assert (said(withdrawal), fund.sends(at="11:40")) == ("withdrawn +unreviewed", ["I-1 left_out awaiting_review"])
    assert said(fund.do("entry.review", "11:45", entry=withdrawal.id)) == "refused same_person"
    fund.do("entry.review", "11:50", entry=withdrawal.id, by="checker") if is_right else fund.reverse(withdrawal.id)
    assert fund.sends(at="12:00") == (["I-1 sent"] if is_right else [])
    assert fund.pick("outgoing", "status") == [("withdrawn",)] * is_right + [("sent",)]


def test_under_four_eyes_one_person_cannot_redirect_a_transfer(ledger):
    fund = Sender(ledger, {"four_eyes": True})
    fund.do("account.open", "08:00", account="other", currency="CNY")
    fund.paid("I-1", kind="transfer", to_account="other", payee_name=None, payee_account=None)
    fund.do("account.amend", "10:30", id="NUMBER", account="other", number="666", reason="r")
    assert fund.sends() == ["I-1 left_out awaiting_review"]
    fund.do("entry.review", "10:40", entry="NUMBER", by="checker")
    assert fund.sends() == ["I-1 sent"]


def test_a_file_that_the_bank_has_answered_cannot_be_withdrawn(fund):
    fund.paid("I-1")
    file = fund.send()[0].file
    fund.do("order.advise", "11:10", order="I-1", advice="ACTC")
    assert said(_withdraw(fund, file)) == "refused already_sent"


def _stated(fund, day, *entries):
    lines = [{"date": f"2026-03-0{day}", "amount": amount, "ref": ref} for amount, ref in entries]
    closing = str(1000000 + sum(int(amount) for amount, _ in entries))
    fields = {"account": "custody", "date": f"2026-03-0{day}", "closing": closing, "entries": lines}
    return fund.do("statement.cash", f"03-0{day}T18:00", id=f"S-{day}", **fields)


# By its reference, by its day and amount, less a charge, and a day late.
DEBITS = [(2, "-101", "I-1"), (2, "-101", None), (2, "-103", "I-1"), (3, "-101", "I-1")]


@pytest.mark.parametrize(("day", "amount", "ref"), DEBITS)
def test_a_payment_that_a_statement_shows_is_not_sent(fund, day, amount, ref):
    fund.paid("I-1")
    fund.paid("I-2", amount="7")
    if day == 3:
        _stated(fund, 2)
    _stated(fund, day, (amount, ref))
    assert fund.waiting() == ["I-1 left_out already_sent", "I-2 ready"]
    assert _tasks(fund, "03-04T08:00") == [("I-1", "sending.skip"), ("I-2", "sending.file")]
    assert said(fund.do("sending.file", "03-04T09:00", message="pain.001", orders=["I-1"])) == "refused already_sent"
    assert fund.sends(at="03-04T09:00", since="2026-03-01") == ["I-2 sent", "I-1 left_out already_sent"]
    fund.do("statement.withdraw", "03-04T10:00", statement=f"S-{day}", reason="Another account's")
    assert fund.sends(at="03-04T11:00") == ["I-1 sent"]


def test_nor_is_one_that_was_executed_after_the_statement_came(fund):
    _stated(fund, 2, ("-101", "I-1"))
    fund.paid("I-1")
    assert fund.sends(at="03-03T09:00") == ["I-1 left_out already_sent"]


@pytest.mark.parametrize(("day", "amount", "ref"), DEBITS)
def test_a_file_whose_payment_a_statement_shows_cannot_be_withdrawn(fund, day, amount, ref):
    fund.paid("I-1")
    file = fund.send()[0].file
    if day == 3:
        _stated(fund, 2)
    _stated(fund, day, (amount, ref))
    assert (said(_withdraw(fund, file, "03-04T09:00")), fund.waiting()) == ("refused already_sent", [])


def test_what_went_another_way_is_taken_off_the_list(fund):
    fund.do("account.open", "08:00", account="usd", currency="USD")
    fund.paid("FX", kind="fx", to_account="usd", to_amount="14", payee_name=None, payee_account=None)
    assert (fund.sends(), _tasks(fund)) == (["FX left_out does_not_fit"], [("FX", "sending.skip")])
    skip = fund.do("sending.skip", "11:10", order="FX", reason="Dealt by telephone")
    assert (said(skip), fund.waiting()) == ("executed", [])
    fund.reverse(skip.id)
    assert fund.waiting() == ["FX left_out does_not_fit"]
    fund.do("sending.skip", "11:20", order="FX", reason="Dealt by telephone")
    assert said(fund.reverse("FXx")) == "accepted +already_sent"


def test_a_trade_is_sent_before_a_run_settles_it_and_stopping_it_then_is_flagged(fund):
    fund.describe()
    for number in (1, 2, 3):
        fund.matched(f"T-{number}", security=SHARE, amount=f"{number}000.00", settle_date=f"2026-03-0{2 + number}")
    fund.do("order.suspend", "10:30", order="T-3", reason="r")
    assert fund.run("03-03T09:00") == ["T-1 matched not_yet_sent"]
    assert fund.sends(at="03-03T09:10") == ["T-1 sent", "T-2 sent", "T-3 left_out wrong_status"]
    assert fund.run("03-03T09:20") == ["T-1 settled"]
    assert said(fund.do("trade.cancel", "03-03T09:30", trade="T-2", **SIGNED)) == "cancelled +already_sent"
    assert said(fund.do("trade.cancel", "03-03T09:30", trade="T-3", **SIGNED)) == "cancelled"
    assert fund.waiting() == []


def test_bad_input_is_named_and_sends_nothing(fund):
    fund.paid("I-1")
    fund.do("deposit.book", "09:00", id="D-1", **DEPOSIT)
    fund.book("T-1", **DEAL)
    for options, error, words in (
        ({"orders": ["I-1", "I-9"]}, NotFound, "no order I-9"),
        ({"account": "other"}, NotFound, "no account other"),
        ({"since": "soon"}, MalformedInput, "since"),
        ({"message": "MT103"}, MalformedInput, "neither"),
        ({"at": "2999-01-01"}, MalformedInput, "future"),
    ):
        with pytest.raises(error, match=words):
            fund.ledger.send("F", **options)
    for fields, words in (({"bank": "Bank A"}, "not a BIC"), ({"payments": "pacs.008"}, "bank"), ({"safekeeping": "S"}, "depository")):  # fmt: skip
        with pytest.raises(MalformedInput, match=words):
            fund.do("sending.set", "10:00", account="custody", **fields)
    assert said(fund.do("sending.file", "11:00", message="pain.001", orders=["I-1", "T-1"])) == "refused does_not_fit"
    assert fund.sends("D-1", "I-1", "I-1") == ["I-1 sent", "D-1 left_out does_not_fit"]
