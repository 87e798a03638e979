import pytest

from tests.books import DEPOSIT, REPO, Books, said

SIGNER = {"seal": "S2", "signers": [{"name": "丙"}]}
ENTERED = {
    "authorization.confirm": (lambda b: b.do("authorization.issue", "09:00", id="X", **SIGNER), {"authorization": "X"}, "confirmed"),
    "instruction.execute": (lambda b: b.submit("X", value_date="2026-03-03"), {"instruction": "X"}, "executed"),
    "trade.settle": (lambda b: b.matched("X"), {"trade": "X"}, "settled"),
    "trade.leg": (lambda b: b.matched("X", method="deliver_after_payment"), {"trade": "X", "leg": "cash"}, "half_settled"),
    "clearing.settle": (lambda b: b.clearing("X", "03-02", "buy 019600 1 100.00"), {"notice": "X"}, "settled"),
    "repo.open": (lambda b: b.do("repo.book", "09:00", id="X", **REPO | {"side": "reverse_repo"}), {"repo": "X"}, "open"),
    "deposit.place": (lambda b: b.do("deposit.book", "09:00", id="X", **DEPOSIT), {"deposit": "X"}, "placed"),
}  # fmt: skip


@pytest.fixture
def books(ledger):
    return Books(ledger, terms={"four_eyes": True}, checker="checker")


@pytest.mark.parametrize("step", ENTERED)
def test_whoever_entered_something_cannot_also_take_its_decisive_step(books, step):
    enter, fields, status = ENTERED[step]
    enter(books)
    assert said(books.do(step, "03-03T10:00", by="Clerk", **fields)) == "refused same_person"
    assert books.balance() == "1000.00"
    assert books.do(step, "03-03T10:00", by="checker", **fields).status == status


def test_the_contract_s_earlier_refusals_come_first(books):
    books.submit("X", value_date="2026-03-03")
    assert said(books.execute("X")) == "refused before_value_date"


def test_a_run_leaves_to_another_what_its_own_user_entered(books):
    books.submit("MINE")
    books.submit("THEIRS", by="manager", amount="7.00")
    assert books.run("11:00") == ["THEIRS executed", "MINE accepted same_person"]


def test_backdating_to_before_the_terms_asked_for_it_does_not_get_round_it(ledger):
    books = Books(ledger)
    books.do("terms.amend", "03-03T00:00", terms={"four_eyes": True})
    books.submit("X")
    assert (said(books.execute("X")), books.balance()) == ("refused same_person", "1000.00")
