import pytest

from tests.books import Books, said


@pytest.fixture
def books(ledger):
    return Books(ledger, "money-market")


def confirm(books, day="03-04", **figures):
    return books.do(
        "registrar.confirm", "11:00", trade_date="2026-02-27", account="custody", settle_date=f"2026-{day}", **figures
    )


def expect(books, id, amount="50.00", day="03-04", **fields):
    return books.do(
        "receipt.expect",
        "09:00",
        id=id,
        kind="coupon",
        account="custody",
        amount=amount,
        due_date=f"2026-{day}",
        **fields,
    )


def test_a_net_receivable_is_pending_then_unpaid_then_short_then_late(books):
    confirm(books, subscriptions="500", redemptions="200")
    books.credit("100.00", "03-04T16:00", id="C1", settles="2026-03-04")
    books.credit("200.00", "03-05T09:00", id="C2")
    statuses = [
        books.pick("netting", "status outstanding", as_of=f"03-{at}")[0] for at in ("04T15:00", "04T15:01", "04", "05")
    ]
    assert statuses == [("pending", "300.00"), ("unpaid", "300.00"), ("short", "200.00"), ("late", "0.00")]
    assert books.pick("netting", "settled_by") == [(["C1", "C2"],)]
    books.reverse("C2")
    assert books.pick("netting", "status", open=True) == [("short",)]


def test_a_net_payable_is_counted_once_and_settled_by_its_instruction(books):
    confirm(books, redemptions="300")
    assert books.pick("today", "action amount", as_of="03-04T09:00") == [("instruction.submit", "-300.00")]
    books.submit("I", "12:00", kind="redemption", amount="300", value_date="2026-03-04")
    assert books.pick("forecast", "money_out items", as_of="03-04T09:00", days=0) == [("300.00", ["I"])]
    assert books.pick("today", "id", as_of="03-04T09:00") == [("I",)]
    books.execute("I", "03-04T11:00")
    assert books.pick("netting", "status settled_by") == [("settled", ["I"])]
    books.do("instruction.return", "03-05T09:00", instruction="I", reason="Wrong account")
    assert books.pick("netting", "status outstanding") == [("unpaid", "-300.00")]


def test_money_that_came_before_the_figures_is_matched_by_hand_at_its_own_time(books):
    books.credit("300.00", "03-04T10:00", id="C")
    confirm(books, subscriptions="300")
    match = {"entry": "C", "settles": "2026-03-04"}
    assert [said(books.do("entry.match", "03-06T10:00", **match)) for _ in range(2)] == [
        "matched",
        "refused wrong_status",
    ]
    assert books.pick("netting", "status") == [("settled",)]
    books.reverse("C")
    assert books.pick("netting", "status", open=True) == [("unpaid",)]


def test_a_wrong_confirmation_is_taken_out(books):
    confirm(books, id="G1", subscriptions="300")
    confirm(books, id="G2", subscriptions="40")
    books.do("registrar.cancel", "12:00", confirmation="G1", reason="Wrong fund")
    assert (books.pick("netting", "net", as_of="11:30"), books.pick("netting", "net")) == ([("340.00",)], [("40.00",)])
    assert said(confirm(books, subscriptions="-1")) == "refused invalid_amount"
    assert said(confirm(books, redemptions="9", retained_fees="1")) == "confirmed +retained_fees_ignored"


def test_a_credit_finds_its_receipt_by_reference_or_by_amount_when_near_its_day(books):
    expect(books, "JUNE", day="06-04")
    expect(books, "MARCH")
    expect(books, "NAMED", "70.00", ref="B9")
    for amount, ref in (("50.00", None), ("50.00", None), ("56.00", "B9")):
        books.credit(amount, "03-03T10:00", ref=ref)
    assert books.pick("receipts", "id status received overdue", as_of="03-05") == [
        ("JUNE", "pending", "0.00", False), ("MARCH", "settled", "50.00", False), ("NAMED", "short", "56.00", True),
    ]  # fmt: skip
    assert books.pick("today", "id amount overdue", as_of="03-05") == [("NAMED", "14.00", True)]
    books.do("receipt.cancel", "03-05T09:00", receipt="NAMED", reason="Tax was withheld")
    assert books.view("today", as_of="03-05") == []


def test_a_credit_for_nothing_known_is_still_recorded(books):
    assert said(books.credit("5", "10:00", settles="E-404")) == "posted +unmatched_receipt"
    assert books.balance() == "1005.00"


def test_a_net_payable_that_is_paid_a_day_early_is_not_asked_for_again(books):
    confirm(books, redemptions="300")
    books.submit("I", "12:00", kind="redemption", amount="300", value_date="2026-03-03")
    assert books.pick("forecast", "closing", as_of="12:00")[-1] == ("700.00",)
    books.execute("I", "03-03T10:00")
    assert books.view("today", as_of="03-04") == []


def test_paying_the_registrar_too_much_is_flagged_and_stays_open(books):
    confirm(books, redemptions="30")
    assert (
        said(books.submit("I", "12:00", kind="redemption", amount="300", value_date="2026-03-04"))
        == "accepted +netting_differs +over_obligation"
    )
    books.execute("I", "03-04T10:00")
    assert books.pick("today", "status amount", as_of="03-04") == [("over", "270.00")]
    assert "unsettled_items" in books.do("day.close", "03-04T18:00", date="2026-03-04").reasons
    books.credit("270", "03-05T10:00")
    assert books.view("netting", open=True) == []


def test_a_wrong_match_is_mended_and_money_out_settles_no_receipt(books):
    expect(books, "E1", ref="CPN")
    expect(books, "E2")
    expect(books, "E3", "70.00")
    books.credit("50.00", "03-03T10:00", id="C", ref="OTHER")
    assert books.pick("receipts", "received") == [("0.00",), ("50.00",), ("0.00",)]
    books.do("entry.match", "03-05T10:00", entry="C", settles="E3")
    assert books.pick("receipts", "received", open=True) == [("0.00",), ("0.00",), ("50.00",)]
    books.submit("I")
    books.execute("I", id="X")
    assert said(books.do("entry.match", "03-05T10:00", entry="X", settles="E1")) == "refused wrong_status"
