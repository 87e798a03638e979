"""Authority means what it says (contract, sections 4 to 6 and 13)."""

import pytest

from projections import explanation, todays_work
from tests.books import DEPOSIT, REPO, Books, said
from tests.domain.settlement.orders import LOAN, fund

LIMITED = {"seal": "S1", "signers": ["乙"]}


@pytest.fixture
def books(ledger):
    """乙 may sign up to 1,000, and the fund holds bonds that are priced at 100."""
    books = fund(ledger)
    signers = [{"name": "甲"}, {"name": "乙", "limits": {"CNY": "1000"}}]
    books.do("authorization.issue", "02-02T09:00", id="N2", seal="S1", signers=signers)
    books.do("authorization.confirm", "02-02T09:00", authorization="N2")
    books.hold("019547", "100")
    books.do("prices.record", "08:00", date="2026-03-02", prices=[{"security": "019547", "price": "100"}])
    return books


@pytest.mark.parametrize(("quantity", "is_over"), [("10", False), ("10.01", True)])
def test_a_limit_is_held_against_the_value_of_what_is_sold_given_or_pledged(books, quantity, is_over):
    sale = {"side": "sell", "security": "019547", "quantity": quantity, **LIMITED}
    results = [
        books.book("T1", amount="950", **sale),
        books.book("T2", amount=None, method="free", **sale),
        books.do(
            "repo.book", "10:00", **REPO | LIMITED | {"collateral": [{"security": "019547", "quantity": quantity}]}
        ),
    ]
    assert [result.reasons for result in results] == [("over_limit",) * is_over] * 3


def test_with_no_price_a_sale_counts_at_what_was_paid(books):
    books.do("securities.credit", "08:00", security="X", quantity="100", cost="10000")
    assert (
        said(books.book("T", side="sell", security="X", quantity="11", amount="1", **LIMITED)) == "rejected over_limit"
    )


def test_a_corrected_price_can_show_that_a_sale_was_over_the_limit(books):
    books.book("T", side="sell", security="019547", quantity="10", amount="1000", **LIMITED)
    books.do("prices.record", "11:00", date="2026-03-02", prices=[{"security": "019547", "price": "105"}])
    assert books.pick("dvp", "objections", as_of="12:00") == [(["authority_lapsed"],)]


def test_an_extension_counts_the_whole_loan(books):
    books.do("repo.book", "09:00", id="P", **LOAN | {"amount": "2000", "closing_amount": "2001"})
    books.do("repo.open", "10:00", repo="P")
    longer = {"repo": "P", "end_date": "2026-03-16", "closing_amount": "400"}
    assert said(books.do("repo.extend", "11:00", **longer, **LIMITED)) == "refused over_limit"
    assert said(books.do("repo.extend", "11:00", **longer, seal="S1", signers=["甲"])) == "open +off_market"


# 4,000.00 at 50% for the 360 days to 25 February would earn 2,000.00.
@pytest.mark.parametrize(("interest", "answer"), [("1000.00", "repaid"), ("999.99", "refused over_limit")])
def test_an_early_withdrawal_counts_the_interest_that_is_given_up(books, interest, answer):
    terms = {"amount": "4000", "rate_percent": "50", "maturity_date": "2027-02-25", "callable": True}
    books.do("deposit.book", "09:00", id="D", **DEPOSIT | terms)
    books.do("deposit.place", "10:00", deposit="D")
    assert said(books.do("deposit.withdraw", "03-03T10:00", deposit="D", interest=interest, **LIMITED)) == answer


def test_a_transfer_stays_inside_the_fund(books):
    assert said(books.submit("I", kind="transfer")) == "rejected transfer_to_payee"


def notice(books, name, at, confirmed=None, **fields):
    books.do("authorization.issue", at, id=name, seal=name, signers=[{"name": "丙"}], **fields)
    return confirmed and books.do("authorization.confirm", confirmed, authorization=name)


def in_force(books, at):
    return [row["id"] for row in books.view("authorizations", as_of=at) if row["in_force"]]


def test_a_notice_that_is_revoked_before_its_day_replaces_nothing(books):
    notice(books, "N3", "09:00", "09:10", effective_from="2026-04-03")
    books.do("authorization.revoke", "10:00", authorization="N3", reason="Mistyped")
    assert in_force(books, "04-03") == ["N2"]


def test_a_later_notice_supersedes_those_that_would_take_effect_after_it(books):
    notice(books, "SOONER", "08:00", "08:10", effective_from="2026-03-03")
    notice(books, "CONFIRMED", "08:20", "08:30", effective_from="2026-04-03")
    notice(books, "ISSUED", "08:40", effective_from="2026-04-03")
    notice(books, "LAST", "09:00", "09:10", effective_from="2026-03-05")
    assert [row["id"] for row in books.view("authorizations") if row["status"] == "superseded"] == [
        "CONFIRMED",
        "ISSUED",
    ]
    assert said(books.do("authorization.confirm", "10:00", authorization="ISSUED")) == "refused wrong_status"
    assert [in_force(books, at) for at in ("03-04", "03-05", "04-03")] == [["SOONER"], ["LAST"], ["LAST"]]


def test_a_confirmation_that_is_keyed_late_stands_if_it_came_before_the_next(books):
    notice(books, "N3", "08:00")
    notice(books, "N4", "09:00", "10:00")
    assert said(books.do("authorization.confirm", "08:30", authorization="N3")) == "confirmed"
    assert [in_force(books, at) for at in ("09:00", "10:00")] == [["N3"], ["N4"]]


def test_a_missing_list_is_flagged_and_asked_for(ledger):
    books = Books(ledger, "money-market")

    def asked():
        return [task["id"] for task in todays_work(ledger, "F", as_of="2026-03-02") if task["kind"] == "list"]

    assert [books.book("T").flags, books.do("deposit.book", "10:00", **DEPOSIT).flags] == [("no_list",)] * 2
    assert (books.submit("I").flags, asked()) == ((), ["lists/counterparties", "lists/banks"])
    books.do("counterparties.set", "11:00", counterparties=[{"name": "Bank A"}])
    assert (books.book("T2", "11:00", amount="7").flags, asked()) == ((), ["lists/banks"])


def test_a_first_original_that_is_overdue_is_flagged_and_is_a_finding_once_it_proves_late(ledger):
    books = Books(ledger, "periodic-open-bond")

    def findings():
        return [(found["code"], found["party"]) for found in explanation(ledger, "F", "I")["findings"]]

    assert books.submit("I").flags == ("original_missing",)
    assert (books.run("10:00"), findings()) == (["I executed"], [])
    books.do("authorization.original", "11:00", authorization="N1")
    assert (books.submit("I2", "11:00", amount="7").flags, findings()) == ((), [("original_missing", "manager")])


@pytest.mark.parametrize(
    ("terms", "fields", "in_time", "late"),
    [
        ({}, {"due_time": "11:00"}, "11:00", "11:00:01"),
        ({"registrar": {"payable_by": "12:00"}}, {"kind": "redemption"}, "12:00", "12:00:01"),
        ({"registrar": {"payable_by": "11:30"}, "instructions": {"lead": {"hours": "2"}}}, {"kind": "redemption"}, "09:30", "09:30:01"),
        ({}, {"kind": "redemption", "value_date": "2026-03-03"}, "23:59", "03-03T09:00"),
    ],
)  # fmt: skip
def test_an_instruction_that_comes_after_its_own_deadline_is_late_under_any_terms(ledger, terms, fields, in_time, late):
    books = fund(ledger, **terms)
    books.do("registrar.confirm", "08:00", trade_date="2026-02-27", account="custody", settle_date="2026-03-02", redemptions="100")  # fmt: skip
    assert ["late" in books.submit(at, at, **fields).flags for at in (in_time, late)] == [False, True]
