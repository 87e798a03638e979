"""A working week of each agreement, across a holiday. The figures are worked out in the comments."""

from tests.books import DEPOSIT, REPO, SIGNED, Books, said

END = "T23:59:59.999999+08:00"


def forecast(books, at, days, account="custody"):
    rows = books.view("forecast", as_of=at, days=days)
    return [(row["date"][5:], row["closing"], row["first_shortfall"]) for row in rows if row["account"] == account]


def test_periodic_open_bond_across_qingming(ledger):
    """Thursday 2 April to Wednesday 8 April. Monday the 6th is a holiday."""
    books = Books(ledger, "periodic-open-bond", cash="1000000.00")
    books.do("authorization.original", "01-05T09:00", authorization="N1")
    books.do("account.open", "03-02T09:00", id="RES", account="reserve", currency="CNY", kind="reserve")
    books.hold("019547", "20000")
    assert books.pick("today", "id status deadline", as_of="04-02T09:00") == [
        ("RES", "minimum_due", f"2026-04-03{END}")
    ]
    books.do("account.minimum", "04-02T09:30", account="reserve", minimum="50000")
    books.do(
        "cash.sweep",
        "04-02T09:30",
        account="custody",
        to_account="reserve",
        amount="50000",
        category="reserve_adjustment",
    )

    # Friday: net purchases of 1,212,000.00 − 202,400.00 = 1,009,600.00, and redemptions of 300,000.00 − 1,500.00.
    books.clearing("K", "04-03", "buy 019600 12000 1212000.00", "sell 019547 2000 202400.00")
    figures = {"redemptions": "300000.00", "retained_fees": "1500.00", "settle_date": "2026-04-08"}
    books.do("registrar.confirm", "04-03T14:00", trade_date="2026-04-02", account="custody", **figures)
    assert books.pick("clearing", "settle_date funding_deadline") == [("2026-04-07", "2026-04-07T10:00:00+08:00")]
    # 950,000.00 − 1,009,600.00 = −59,600.00, less 298,500.00 = −358,100.00.
    assert forecast(books, "04-03T20:00", 2) == [
        ("04-03", "950000.00", False),
        ("04-07", "-59600.00", True),
        ("04-08", "-358100.00", False),
    ]

    # Tuesday: the manager borrows 400,000.00 for a week at 1.825%, which is 140.00 of interest.
    loan = {"amount": "400000.00", "closing_amount": "400140.00", "start_date": "2026-04-07", "end_date": "2026-04-14"}
    books.do(
        "repo.book", "04-07T09:00", id="P", **REPO | loan | {"collateral": [{"security": "019547", "quantity": "4500"}]}
    )
    assert books.run("04-07T09:10") == ["K pending awaiting_funding"]
    books.do("repo.open", "04-07T09:30", repo="P")
    assert books.run("04-07T09:30") == ["K settled"]
    books.submit("I", "04-07T14:00", kind="redemption", amount="298500.00", value_date="2026-04-08")
    assert books.run("04-08T10:00") == ["I executed"]

    assert books.pick("netting", "net deadline status") == [("-298500.00", "2026-04-08T12:00:00+08:00", "settled")]
    assert books.pick("cash", "balance due_out") == [("41900.00", "400140.00"), ("50000.00", "0.00")]
    assert books.pick("holdings", "security quantity free") == [
        ("019547", "18000", "13500"),
        ("019600", "12000", "12000"),
    ]
    assert books.view("today", as_of="04-08T17:00") == []


def test_qdii_equity_across_good_friday_and_qingming(ledger):
    """New York is shut on Friday 3 April, and Shanghai on Monday the 6th."""
    books = Books(ledger, "qdii-equity", cash="1000000.00")
    books.do("account.open", "03-02T09:00", account="ny", currency="USD", kind="overseas", calendar="XNYS")
    books.hold("US-A", "500")
    fx = {"kind": "fx", "payee_name": None, "payee_account": None, "to_account": "ny", "to_amount": "100000.00"}
    books.submit("FX", "04-02T09:00", amount="712500.00", value_date="2026-04-02", **fx)
    assert books.run("04-02T10:00") == ["FX executed"]

    purchase = {"market": "overseas", "account": "ny", "security": "US-B", "quantity": "600", "amount": "120300.00"}
    assert said(books.book("T0", "04-02T22:00", settle_date="2026-04-03", **purchase)) == "rejected not_a_working_day"
    books.matched("T", "04-02T22:00", settle_date="2026-04-06", **purchase)
    dividend = {"kind": "dividend", "account": "ny", "amount": "25000.00", "due_date": "2026-04-07"}
    books.do("receipt.expect", "04-02T22:00", id="E", **dividend)
    # 100,000.00 − 120,300.00 = −20,300.00 on Monday, and 25,000.00 more on Tuesday.
    assert forecast(books, "04-02T23:00", 2, "ny") == [
        ("04-02", "100000.00", False),
        ("04-06", "-20300.00", True),
        ("04-07", "4700.00", False),
    ]
    assert [day for day, _, _ in forecast(books, "04-02T23:00", 2)] == ["04-02", "04-03", "04-07"]

    assert books.run("04-06T21:00") == ["T failing lack_of_cash"]
    advance = {"account": "ny", "amount": "20300.00", "lender": "Sub-custodian", "due_date": "2026-04-08"}
    books.do("advance.draw", "04-06T21:30", id="V", lien=[{"security": "US-A", "quantity": "200"}], **advance)
    assert books.run("04-06T22:00") == ["T settled"]
    books.credit("25000.00", "04-07T22:00", account="ny")
    assert said(books.do("advance.repay", "04-08T10:00", advance="V", charges="6.20")) == "repaid"

    # 1,000,000.00 − 712,500.00, and 25,000.00 − 20,300.00 − 6.20.
    assert books.pick("cash", "currency balance") == [("CNY", "287500.00"), ("USD", "4693.80")]
    assert books.pick("holdings", "security free") == [("US-A", "500"), ("US-B", "600")]
    assert books.pick("receipts", "status") == [("settled",)]


def test_holding_period_bond_across_labour_day(ledger):
    """The exchange is shut from Friday 1 May to Tuesday the 5th, and Saturday the 9th is a banking day only."""
    books = Books(ledger, "holding-period-bond", cash="100000.00")
    for day, keyed, money_in, money_out in (
        ("04-28", "04-29", "500000", "120000"),
        ("04-29", "04-30", "80000", "610000"),
        ("04-30", "05-06", "30000", "0"),
    ):
        books.do(
            "registrar.confirm",
            f"{keyed}T11:00",
            trade_date=f"2026-{day}",
            account="custody",
            subscriptions=money_in,
            redemptions=money_out,
        )
    # In at T+2: 30 April, 6 May, 7 May. Out at T+3: 6 May, 7 May.
    assert books.pick("netting", "settle_date net") == [
        ("2026-04-30", "500000.00"),
        ("2026-05-06", "-40000.00"),
        ("2026-05-07", "-580000.00"),
    ]
    books.credit("500000.00", "04-30T15:00")
    # 600,000.00 − 40,000.00 − 580,000.00 = −20,000.00.
    assert forecast(books, "05-06T11:00", 3) == [
        ("05-06", "560000.00", False),
        ("05-07", "-20000.00", True),
        ("05-08", "-20000.00", False),
        ("05-09", "-20000.00", False),
    ]

    books.submit("I1", "05-06T11:30", kind="redemption", amount="40000.00", value_date="2026-05-06")
    assert books.run("05-06T12:00") == ["I1 executed"]
    books.submit("I2", "05-07T09:00", kind="redemption", amount="580000.00", value_date="2026-05-07")
    assert books.run("05-07T10:00") == ["I2 held insufficient_funds"]
    books.hold("112233", "1000")
    sale = {"market": "exchange_gross", "side": "sell", "security": "112233", "quantity": "250", "amount": "25075.00"}
    assert said(books.matched("T", "05-07T14:20", settle_date="2026-05-07", **sale)) == "unmatched +late"
    assert books.run("05-07T16:30") == ["T settled", "I2 executed"]

    assert books.pick("netting", "status") == [("settled",), ("settled",), ("late",)]
    assert books.balance() == "5075.00"


def test_money_market_across_the_dragon_boat_festival(ledger):
    """Friday 19 June is a holiday. Shenzhen proceeds are of no use until T+2."""
    books = Books(ledger, "money-market", cash="500000.00")
    books.do("account.open", "03-02T09:00", account="dvp", currency="CNY", kind="dvp")
    books.do("counterparties.set", "03-02T09:00", counterparties=[{"name": "Bank A"}])
    books.hold("101234", "3000")
    books.clearing("K", "06-17", "sell 101234 3000 301500.00 shenzhen", "buy 019700 1000 100200.00 shanghai")
    assert books.pick("clearing", "net settle_date funding_deadline usable_date") == [
        ("201300.00", "2026-06-18", "2026-06-17T15:30:00+08:00", "2026-06-22")
    ]

    transfer = {"kind": "transfer", "payee_name": None, "payee_account": None, "to_account": "dvp"}
    books.submit("FUND", "06-18T09:00", amount="600000.00", value_date="2026-06-18", **transfer)
    lending = {"side": "reverse_repo", "account": "dvp", "amount": "590000.00", "closing_amount": "590024.25"}
    books.do(
        "repo.book", "06-18T09:00", id="P", **REPO | lending | {"start_date": "2026-06-22", "end_date": "2026-06-23"}
    )
    # 500,000.00 − 100,200.00 = 399,800.00 cannot pay 600,000.00, though the net would have.
    assert books.run("06-18T10:00") == ["K settled", "FUND held insufficient_funds"]
    assert books.run("06-22T09:00") == ["K settled", "FUND executed", "P open"]
    assert books.pick("instructions", "received_at") == [("2026-06-22T09:00:00+08:00",)]
    assert books.run("06-23T08:30") == []
    books.credit("590024.25", "06-23T08:45", account="dvp")
    assert books.run("06-23T09:00") == ["P closed"]
    # 600,000.00 − 590,000.00 + 590,024.25 goes back by itself.
    books.do(
        "cash.sweep", "06-23T17:00", account="dvp", to_account="custody", amount="600024.25", category="dvp_return"
    )

    assert books.pick("cash", "balance due_in due_out") == [("701324.25", "0.00", "0.00"), ("0.00", "0.00", "0.00")]


def test_fund_of_funds_across_national_day(ledger):
    """Shut from 1 to 7 October. Saturday the 10th is a banking day."""
    books = Books(ledger, "fund-of-funds", cash="2000000.00")
    books.do("banks.set", "03-02T09:00", banks=["Bank A"])
    term = {"amount": "1800000.00", "rate_percent": "1.50", "value_date": "2026-09-29", "maturity_date": "2026-10-10"}
    books.do("deposit.book", "09-29T09:00", id="D", **DEPOSIT | term)
    books.do(
        "receipt.expect",
        "09-29T09:00",
        id="E",
        kind="other",
        account="custody",
        amount="350000.00",
        due_date="2026-10-08",
    )
    assert books.run("09-29T10:00") == ["D placed"]
    books.do(
        "registrar.confirm",
        "09-30T14:00",
        trade_date="2026-09-29",
        account="custody",
        redemptions="500000.00",
        settle_date="2026-10-09",
    )
    # Interest: 1,800,000 × 1.5% × 11 ÷ 360 = 825.00.
    assert forecast(books, "09-30T17:00", 3) == [
        ("09-30", "200000.00", False),
        ("10-08", "550000.00", False),
        ("10-09", "50000.00", False),
        ("10-10", "1850825.00", False),
    ]

    # The receipt does not come, so 360,000.00 is withdrawn early, with 10 days at 0.35% = 35.00.
    assert books.pick("today", "id status overdue", as_of="10-09T09:00") == [
        ("E", "unpaid", True),
        ("netting/2026-10-09/custody", "pending", False),
    ]
    books.do("deposit.withdraw", "10-09T09:30", deposit="D", principal="360000.00", interest="35.00", **SIGNED)
    assert (
        said(
            books.submit(
                "I", "10-09T10:30", kind="redemption", amount="500000.00", value_date="2026-10-09", due_time="12:00"
            )
        )
        == "accepted +late"
    )
    assert books.run("10-09T11:00") == ["I executed"]
    books.do("deposit.mature", "10-10T10:00", deposit="D")

    # 200,000.00 + 360,035.00 − 500,000.00 + 1,440,000.00 + 660.00.
    assert books.balance() == "1500695.00"
    assert books.pick("netting", "status") == [("settled",)]
