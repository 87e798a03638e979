from tests.books import REPO, said


def close(books, at="19:00", **fields):
    return books.do("day.close", at, date="2026-03-02", **fields)


def agree_cash(books, closing, *amounts):
    entries = [{"date": "2026-03-02", "amount": amount} for amount in amounts]
    return books.do("statement.cash", "18:00", account="custody", date="2026-03-02", closing=closing, entries=entries)


def test_the_manager_s_trades_are_compared_with_trades_clearing_lines_and_repos(books):
    books.book("T1")
    books.book("T2", security="260002")
    books.book("REJECTED", seal="S9")
    books.book("YESTERDAY", trade_date="2026-02-27")
    books.clearing("K", "03-02", "buy A 40 400.00", "sell B 30 300.00")
    books.do("repo.book", "09:00", id="P", **REPO)
    trades = [
        {"side": "buy", "security": "260001", "quantity": "300", "amount": "1000.10", "ref": "T1"},
        {"side": "buy", "security": "A", "quantity": "40.0", "amount": "400"},
        {"side": "sell", "security": "B", "quantity": "31", "amount": "300"},
        {"side": "repo", "amount": "500"},
        {"side": "sell", "security": "C", "quantity": "1", "amount": "9.00"},
    ]
    books.do("statement.trades", "20:00", date="2026-03-02", trades=trades)
    assert books.pick("breaks", "kind security ledger external") == [
        ("quantity_differs", "B", "30", "31"),
        ("amount_differs", "260001", "1000.00", "1000.10"),
        ("missing_in_ledger", "C", None, "9.00"),
        ("missing_in_statement", "260002", "1000.00", None),
    ]


def test_a_close_lists_what_stands_in_its_way(books):
    books.hold("A", "1")
    books.submit("I")
    books.submit("TOMORROW", value_date="2026-03-03")
    books.book("T")
    blocked = close(books)
    assert said(blocked) == "blocked cash_not_reconciled holdings_not_reconciled trades_not_reconciled unsettled_items"
    assert blocked.details == ("I (unsettled_items)", "custody (cash_not_reconciled)")
    books.execute("I")
    books.do("statement.holdings", "18:00", date="2026-03-02", positions=[{"security": "A", "quantity": 1}])
    books.do("statement.trades", "18:00", id="R", date="2026-03-02")
    agree_cash(books, "900", "-100")
    assert close(books).details == ("R/1 (open_breaks)",)
    books.do("break.resolve", "18:30", resolution="The manager's file was cut short", **{"break": "R/1"})
    assert [said(close(books)) for _ in range(2)] == ["closed", "refused wrong_status"]


def test_a_statement_that_an_entry_has_overtaken_no_longer_counts(books):
    agree_cash(books, "1000")
    books.charge("1", "17:00")
    assert said(close(books)) == "blocked cash_not_reconciled"
    assert said(close(books, despite="The bank will restate")) == "closed +closed_with_exceptions"


def test_an_entry_into_a_closed_day_is_a_restatement(books):
    books.credit("5", "10:00", id="C")
    agree_cash(books, "1005", "5")
    signed_off = close(books)
    assert said(books.charge("1", "03-03T00:00")) == "posted"
    assert said(books.charge("2", "23:59", id="D")) == "posted +restatement"
    assert said(books.reverse("C", id="V")) == "reversed +restatement"
    assert books.pick("days", "status restated_by") == [("restated", ["D", "V"])]
    assert books.pick("days", "status", seq=signed_off.seq) == [("closed",)]
    assert books.pick("restatements", "date id amount") == [("2026-03-02", "D", "-2.00"), ("2026-03-02", "V", "-5.00")]
    agree_cash(books, "998", "-2")
    assert said(close(books, "03-03T09:00")) == "closed"
    assert books.pick("days", "status") == [("closed",)]


def test_the_next_day_s_instruction_restates_nothing_and_a_statement_of_the_future_closes_nothing(books):
    books.do("statement.cash", "09:00", account="custody", from_date="2026-03-02", date="2026-03-31", closing="1000")
    assert said(close(books)) == "blocked cash_not_reconciled"
    close(books, despite="No statement yet")
    assert said(books.submit("I", "20:00", value_date="2026-03-03")) == "accepted"


def test_a_statement_that_contradicts_itself_does_not_reconcile_the_day(books):
    stated = books.do("statement.cash", "18:00", account="custody", date="2026-03-02", opening="500", closing="1000")
    assert said(stated) == "agreed +does_not_add_up"
    assert said(close(books)) == "blocked cash_not_reconciled"
    assert said(close(books, despite="The bank will restate")) == "closed +closed_with_exceptions"
