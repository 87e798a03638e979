from tests.books import said

SIDES = "kind ledger external"


def statement(books, id, closing, *entries, at="03-03T09:00", **fields):
    lines = [{"date": "2026-03-02", "amount": amount, "ref": ref} for amount, ref in entries]
    usual = {"account": "custody", "date": "2026-03-02", "closing": closing, "entries": lines}
    return books.do("statement.cash", at, id=id, **usual | fields)


def test_pairs_are_made_by_reference_and_amount_then_reference_then_date_and_amount(books):
    for amount, ref in (("10", "A"), ("20", "A"), ("30", "B"), ("30", "C"), ("40", "D")):
        books.credit(amount, "10:00", ref=ref)
    statement(books, "R", "1130", ("21", "A"), ("10", "A"), ("30", None), ("30", "B"), ("7", "Z"))
    assert books.pick("breaks", f"id ref {SIDES}") == [
        ("R/1", "A", "amount_differs", "20.00", "21.00"),
        ("R/2", "Z", "missing_in_ledger", None, "7.00"),
        ("R/3", "D", "missing_in_statement", "40.00", None),
    ]


def test_a_payment_is_known_by_its_instruction_and_a_reversed_entry_is_left_out(books):
    books.submit("I")
    books.execute("I")
    books.credit("5.00", "11:00", id="C")
    books.reverse("C")
    assert said(statement(books, "R1", "900", ("-100", "I"), opening="1000")) == "agreed"
    assert said(statement(books, "R2", "900", ("-100", "I"), opening="999")) == "agreed +does_not_add_up"


def test_trap_8_a_statement_s_days_are_the_fund_s_days(books):
    for amount, at in (("1", "01T15:59:59Z"), ("2", "01T16:00Z"), ("4", "02T15:59:59.999999Z"), ("8", "02T16:00Z")):
        books.credit(amount, f"2026-03-{at}")
    assert said(statement(books, "R", "1007", ("2", None), ("4", None))) == "agreed"
    assert books.balance(as_of="2026-03-02") == books.balance(as_of="2026-03-02T07:59:59.999999-08:00") == "1007.00"
    assert books.balance(as_of="2026-03-01") == "1001.00"


def test_a_break_is_open_until_it_is_resolved_or_its_period_is_stated_again(books):
    def resolve(name, at="03-03T10:00"):
        return said(books.do("break.resolve", at, resolution="Bank's error", **{"break": name}))

    statement(books, "R1", "1003", ("1", None), ("2", None))
    statement(books, "OTHER", "0", from_date="2026-03-01")
    assert resolve("R1/1", "03-03T08:00") == "refused out_of_order"
    assert [resolve(name) for name in ("R1/1", "R1/1", "R1/4", "R1/01", "R1")] == [
        "resolved", "refused wrong_status", *["refused unknown_subject"] * 3,
    ]  # fmt: skip
    assert books.pick("breaks", "id", open=True) == [("R1/2",), ("R1/3",), ("OTHER/1",)]
    statement(books, "R2", "1000", at="03-03T11:00")
    assert [row["status"] for row in books.view("breaks")] == ["resolved", "superseded", "superseded", "open"]
    assert books.pick("breaks", "id", open=True, as_of="03-03T10:30") == [("R1/2",), ("R1/3",), ("OTHER/1",)]
    assert resolve("R1/2", "03-03T12:00") == "refused wrong_status"
    assert [row["event"] for row in books.view("audit", id="R1/2")] == [
        "CashReconciled", "CashReconciled", "CommandRefused",
    ]  # fmt: skip
    assert books.balance() == "1000.00"


def test_holdings_are_compared_at_the_end_of_the_statement_s_day(books):
    for security, at in (("A", "09:00"), ("B", "23:59"), ("C", "09:00"), ("D", "03-03T00:00")):
        books.hold(security, "10", at)
    positions = [{"security": s, "quantity": q} for s, q in (("D", 10), ("A", 4), ("A", "6.0"), ("B", 9), ("E", 0))]
    books.do("statement.holdings", "03-03T09:00", date="2026-03-02", positions=positions)
    assert books.pick("breaks", "security ledger external") == [("B", "10", "9"), ("C", "10", None), ("D", None, "10")]


def test_a_backdated_statement_supersedes_the_one_that_stood_at_its_time(books):
    for name, at in (("R1", "10:00"), ("R2", "12:00"), ("R3", "11:00")):
        books.do("statement.cash", at, id=name, account="custody", date="2026-03-01", closing="1")
    assert books.pick("breaks", "id status", as_of="10:30") == [("R1/1", "open")]
    assert books.pick("breaks", "id status", as_of="11:30") == [("R1/1", "superseded"), ("R3/1", "open")]
    assert books.pick("breaks", "id", as_of="11:30", open=True) == books.pick("breaks", "id", open=True) == [("R3/1",)]
