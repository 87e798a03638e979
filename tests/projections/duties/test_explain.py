import pytest
from freezegun import freeze_time

from ledger import NotFound
from projections import explanation
from tests.books import SIGNED, Books, moment, plain
from tests.frozen.story import tell


def explain(books, id, as_of=None, **options):
    return plain(explanation(books.ledger, books.fund, id, as_of=moment(as_of), **options))


def found(books, id, **point):
    return " ".join(f"{finding['code']}:{finding['party']}" for finding in explain(books, id, **point)["findings"])


@pytest.mark.parametrize(
    ("terms", "fields", "funded", "paid", "findings"),
    [
        ("periodic-open-bond", {}, "08:00", "23:59:59", ""),
        ("periodic-open-bond", {}, "08:00", "03-03T00:00", "executed_late:custodian"),
        ("periodic-open-bond", {}, "15:30", None, "executed_late:custodian"),
        ("periodic-open-bond", {}, "15:30:01", None, "short_of_funds:manager"),
        ("periodic-open-bond", {}, "16:00", "17:00", ""),
        ("periodic-open-bond", {"due_time": "14:00"}, "08:00", "14:00", ""),
        ("periodic-open-bond", {"due_time": "14:00"}, "10:30", "14:01", "executed_late:custodian"),
        ("periodic-open-bond", {"due_time": "14:00"}, "10:31", "14:01", "short_of_funds:manager"),
        ("periodic-open-bond", {"due_time": "10:00"}, "02-27T09:00", "09:30", "sent_late:manager"),
        ("periodic-open-bond", {"due_time": "10:00"}, "02-27T09:00", None, "sent_late:manager"),
        ("periodic-open-bond", {"due_time": "10:00"}, "11:00", None, "sent_late:manager short_of_funds:manager"),
        ("qdii-equity", {"due_time": "14:00"}, "14:00", None, "executed_late:custodian"),
        ("qdii-equity", {"due_time": "14:00"}, "14:01", None, "short_of_funds:manager"),
        ("periodic-open-bond", {"seal": "S9"}, "08:00", None, ""),
    ],
)
def test_whose_lapse_a_late_payment_was(ledger, terms, fields, funded, paid, findings):
    books = Books(ledger, terms, cash=None)
    books.submit("I", **fields)
    books.credit("100", funded)
    if paid:
        books.execute("I", paid)
    assert found(books, "I") == findings


def test_a_dip_inside_the_window_is_the_manager_s_and_a_suspension_is_nobody_s(books):
    books.submit("I", amount="1000")
    books.submit("SUSPENDED")
    books.do("instruction.suspend", "10:00", instruction="SUSPENDED", reason="No contract")
    books.charge("1", "16:00", id="DIP")
    books.credit("1", "16:10")
    (finding,) = explain(books, "I")["findings"]
    assert (finding["code"], finding["events"]) == ("short_of_funds", [6, 9, 10])
    assert found(books, "SUSPENDED") == found(books, "I", as_of="23:00") == ""
    books.reverse("DIP")
    assert (found(books, "I"), found(books, "I", seq=10)) == ("executed_late:custodian", "short_of_funds:manager")


@pytest.mark.parametrize(
    ("terms", "notice", "confirmed", "findings"),
    [
        ("periodic-open-bond", {}, None, "revocation_unconfirmed:manager"),
        ("holding-period-bond", {}, "09:01", "revocation_unconfirmed:custodian"),
        ("holding-period-bond", {}, "09:00", "authority_lapsed:custodian"),
        ("holding-period-bond", {"effective_from": "2026-03-02T09:01"}, None, ""),
        ("holding-period-bond", {"signers": [{"name": "甲"}]}, "08:30", ""),
    ],
)
def test_authority_is_judged_again_by_all_that_is_now_known(ledger, terms, notice, confirmed, findings):
    books = Books(ledger, terms)
    books.submit("I")
    paid = books.execute("I")
    books.do("authorization.issue", "08:00", id="N2", **{"seal": "S1", "signers": [{"name": "丙"}], **notice})
    if confirmed:
        books.do("authorization.confirm", confirmed, authorization="N2")
    assert (found(books, "I"), found(books, "I", seq=paid.seq)) == (findings, "")


def test_the_findings_on_trades(books):
    books.book("UNMATCHED")
    books.matched("POOR", amount="1000.01")
    books.matched("BARE", side="sell", security="X")
    books.matched("THEIRS", method="pay_after_delivery")
    for name in ("FAILED", "SLOW", "CANCELLED", "FINE"):
        books.matched(name, amount="1")
    books.do("trade.fail", "03-03T10:00", trade="FAILED", reason="No bonds")
    books.do("trade.cancel", "03-03T10:00", trade="CANCELLED", **SIGNED)
    books.settle("FINE")
    books.settle("SLOW", "03-04T10:00")
    assert [found(books, name) for (name,) in books.pick("dvp", "id")] == [
        "unmatched_in_time:manager", "short_of_funds:manager", "short_of_securities:manager", "counterparty_failed:counterparty",
        "counterparty_failed:counterparty", "settled_late:custodian", "", "",
    ]  # fmt: skip


def test_the_findings_on_netting_and_clearing(books):
    for day, figures in ((3, "subscriptions"), (4, "redemptions"), (5, "redemptions"), (6, "redemptions")):
        books.do(
            "registrar.confirm",
            "09:00",
            trade_date="2026-03-02",
            account="custody",
            settle_date=f"2026-03-0{day}",
            **{figures: day},
        )
    books.credit("3", "03-03T15:01")
    for day, paid in ((5, "12:01"), (6, "12:00")):
        books.submit(f"I{day}", kind="redemption", amount=day, value_date=f"2026-03-0{day}")
        books.execute(f"I{day}", f"03-0{day}T{paid}")
    assert [found(books, f"2026-03-0{day}") for day in (3, 4, 5, 6)] == [
        "receivable_late:manager", "payable_not_instructed:manager", "executed_late:custodian", "",
    ]  # fmt: skip
    books.clearing("K", "03-09", "buy A 1 2000")
    books.credit("2000", "03-10T10:01")
    books.do("clearing.settle", "03-10T16:00", notice="K")
    assert found(books, "K") == "funded_late:manager"


def test_the_timeline_tells_who_signed_the_deadline_the_cash_and_what_came_late(ledger):
    with freeze_time("2026-03-02T03:00Z") as clock:
        books = Books(ledger, opened="11:00")
        books.submit("I", "11:00", due_time="16:00")
        books.execute("I", "11:05", id="X")
        clock.move_to("2026-03-03T03:00Z")
        books.reverse("X", None)
    story = explain(books, "X")
    assert [story[name] for name in ("id", "signers", "authorization")] == ["I", ["甲"], "N1"]
    assert story["facts"]["Send by"] == "2026-03-02 14:00:00 (instructions.lead)"
    paid, undone = (entry for entry in story["timeline"] if entry["event"] in ("InstructionExecuted", "EntryReversed"))
    assert (paid["recorded_late"], undone["recorded_late"], undone["balance"]) == (False, True, "1000.00")
    assert "It moved -100.00. It was reversed by event 8." in paid["text"]
    with pytest.raises(NotFound):
        explain(books, "I", as_of="10:00")


def test_everything_can_be_explained_in_both_languages(ledger, custody, no_english):
    books = tell(ledger)
    names = [*books.pick("audit", "id"), *books.pick("breaks", "id"), ("netting/2026-03-05/custody",)]
    for (name,) in names:
        assert custody(f"evidence F {name} --language zh -o out.zip").status == 0
        assert explain(books, name)["timeline"]
    assert "时间线" in custody("explain F I3 --language zh").out
