import pytest

from tests.books import SIGNED, Books, said

TRANSFER = {"kind": "transfer", "payee_name": None, "payee_account": None, "to_account": "reserve"}


@pytest.mark.parametrize(
    ("fields", "reasons"),
    [
        *(({name: " "}, "missing_element") for name in ("kind", "purpose", "amount", "account", "value_date")),
        ({"payee_name": None}, "missing_element"),
        ({"amount": "0"}, "invalid_amount"),
        ({"amount": "-5"}, "invalid_amount"),
        ({"amount": "1.001"}, "invalid_amount"),
        ({"amount_words": "壹仟元整"}, "words_mismatch"),
        ({"account": "other"}, "unknown_account"),
        ({"currency": "USD"}, "currency_mismatch"),
        ({"value_date": "2026-03-01"}, "not_a_working_day value_date_passed"),
        ({**TRANSFER}, "unknown_account"),
        ({**TRANSFER, "to_account": "custody"}, "same_account"),
        ({"to_amount": "99.00"}, "invalid_amount"),
        ({"seal": "S9", "amount": "0.001", "purpose": None}, "invalid_amount missing_element seal_mismatch"),
    ],
)
def test_an_instruction_is_rejected_with_every_reason(books, fields, reasons):
    assert said(books.submit("I", **fields)) == f"rejected {reasons}"
    assert books.pick("cash", "due_out") == [("0.00",)]


@pytest.mark.parametrize(
    ("terms", "at", "fields", "late"),
    [
        ("periodic-open-bond", "15:30:00", {}, False),
        ("periodic-open-bond", "15:30:01", {}, True),
        ("periodic-open-bond", "2026-03-02T07:31Z", {}, True),
        ("periodic-open-bond", "23:00", {"value_date": "2026-03-03"}, False),
        ("periodic-open-bond", "13:00", {"due_time": "15:00"}, False),
        ("periodic-open-bond", "13:00:01", {"due_time": "15:00"}, True),
        ("periodic-open-bond", "09:30", {"due_time": "12:30"}, False),
        ("periodic-open-bond", "09:31", {"due_time": "12:30"}, True),
        ("periodic-open-bond", "04-03T15:30", {"value_date": "2026-04-07", "due_time": "09:30"}, False),
        ("periodic-open-bond", "04-03T15:31", {"value_date": "2026-04-07", "due_time": "09:30"}, True),
        ("fund-of-funds", "11:30", {"due_time": "13:30"}, False),
        ("fund-of-funds", "11:31", {"due_time": "13:30"}, True),
        ("fund-of-funds", "15:01", {"due_time": "18:00"}, True),
        ("qdii-equity", "23:00", {"due_time": "23:01"}, False),
    ],
)
def test_lateness_follows_the_cut_off_and_the_lead(ledger, terms, at, fields, late):
    assert said(Books(ledger, terms).submit("I", at, **fields)) == ("accepted +late" if late else "accepted")


def test_a_twin_is_flagged_only_while_the_other_is_open_or_paid(books):
    assert said(books.submit("I1")) == "accepted"
    assert said(books.submit("I2", amount="100")) == "accepted +possible_duplicate"
    assert said(books.submit("I3", payee_account="000124")) == "accepted"
    books.do("instruction.cancel", "09:30", instruction="I2", **SIGNED)
    books.execute("I1")
    assert said(books.submit("I4")) == "accepted +possible_duplicate"
    books.do("instruction.reject", "11:00", instruction="I4", reason="Twin")
    books.do("instruction.return", "11:00", instruction="I1", reason="Closed account")
    assert said(books.submit("I5")) == "accepted"


STEPS = {"execute": {}, "cancel": SIGNED, "suspend": {"reason": "r"}, "release": {}, "reject": {"reason": "r"}}
STEPS["return"] = {"reason": "r"}
LIFE = {
    "": {"execute": "executed", "cancel": "cancelled", "suspend": "suspended", "reject": "rejected"},
    "suspend": {"cancel": "cancelled", "release": "accepted", "reject": "rejected"},
    "execute": {"return": "returned"},
    "cancel": {},
    "reject": {},
    "execute return": {},
}


@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("before", LIFE)
def test_only_the_steps_of_its_life_are_allowed(books, before, step):
    books.submit("I")
    for done in before.split():
        books.do(f"instruction.{done}", "10:00", instruction="I", **STEPS[done])
    result = books.do(f"instruction.{step}", "10:00", instruction="I", **STEPS[step])
    assert said(result) == LIFE[before].get(step, "refused wrong_status")


def test_an_instruction_is_held_until_the_cash_is_there(books):
    books.submit("I", amount="1000.01")
    assert said(books.execute("I")) == "held insufficient_funds"
    books.credit("0.01", "11:00")
    assert said(books.execute("I", "10:59")) == "held insufficient_funds"
    assert said(books.execute("I", "10:30")) == "refused out_of_order"
    assert said(books.execute("I", "11:00")) == "executed"
    assert books.pick("cash", "balance due_out") == [("0.00", "0.00")]


def test_trap_1_a_backdated_payment_may_not_overdraw_a_moment_between_two_later_ones(books):
    books.submit("I1", amount="900.00")
    books.submit("I2", amount="100.01")
    books.submit("I3", amount="100.00")
    books.execute("I1", "11:00")
    books.credit("5000.00", "14:00")
    assert said(books.execute("I2", "10:00")) == "held insufficient_funds"
    assert said(books.execute("I3", "10:00")) == "executed"
    assert books.balance(as_of="12:00") == "0.00"


def test_trap_3_a_rejected_instruction_is_paid_under_no_other_identity(books):
    books.submit("I", seal="forged")
    books.book("T", seal="forged")
    attempts = [
        books.execute("I"),
        books.do("instruction.release", "10:00", instruction="I"),
        books.submit("I"),
        books.submit("I ", seal="forged"),
        books.settle("I"),
        books.execute("T"),
        books.reverse("I"),
    ]
    assert [(result.outcome, *result.reasons) for result in attempts] == [
        ("refused", "wrong_status"),
        ("refused", "wrong_status"),
        ("refused", "id_reused"),
        ("duplicate", "seal_mismatch"),
        ("refused", "unknown_subject"),
        ("refused", "unknown_subject"),
        ("refused", "wrong_status"),
    ]
    assert books.balance() == "1000.00"


def test_a_cancellation_needs_authority_but_no_limit(books):
    books.submit("I")
    signers = [{"name": "丙", "limits": {"CNY": "1"}}, {"name": "丁", "kinds": ["fee"]}]
    books.do("authorization.issue", "09:10", id="N2", seal="S2", signers=signers)
    books.do("authorization.confirm", "09:10", authorization="N2")
    cancel = lambda **signed: said(books.do("instruction.cancel", "10:00", instruction="I", **signed))  # noqa: E731
    assert cancel(**SIGNED) == "refused seal_mismatch unknown_signer"
    assert cancel(seal="S2", signers=["丁"]) == "refused kind_not_permitted"
    assert cancel(seal="S2", signers=["丙"]) == "cancelled"


def test_a_transfer_is_due_on_both_accounts_keeps_the_minimum_and_cannot_come_back(books):
    books.do("account.open", "08:00", account="reserve", currency="CNY", minimum="30")
    books.submit("I1", **TRANSFER)
    assert books.pick("cash", "due_in due_out projected") == [
        ("0.00", "100.00", "900.00"),
        ("100.00", "0.00", "100.00"),
    ]
    books.execute("I1")
    assert said(books.do("instruction.return", "11:00", instruction="I1", reason="r")) == "refused wrong_status"
    for name, amount, status in (("I2", "70.01", "held"), ("I3", "70.00", "executed")):
        books.submit(name, **TRANSFER | {"account": "reserve", "to_account": "custody", "amount": amount})
        assert books.execute(name).status == status
    assert books.pick("cash", "balance") == [("970.00",), ("30.00",)]
