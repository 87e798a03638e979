from contextlib import nullcontext

import pytest

from ledger import MalformedInput
from tests.formats.messages import CLOSING_LEG, VALID, headed, mt54x, mt548, sese024

LATER = "03-04T09:00"
BOND = "US0000000002"


def describe(books, at="01-07T09:00", **facts):
    books.do("securities.describe", at, securities=[{"security": BOND, **facts}])


@pytest.mark.parametrize("instruction", [VALID["mt541"], headed(VALID["sese.023"])], ids=["mt541", "sese.023"])
@pytest.mark.parametrize("confirmation", ["mt545", "sese.025"])
def test_either_standard_books_and_settles_the_same_trade(books, load, instruction, confirmation):
    assert load(instruction) == ["unmatched"]
    assert books.pick("dvp", "side market account counterparty") == [("buy", "overseas", "usd", "BRKRUS33")]
    text = VALID[confirmation].replace("SEME//T1", "SEME//C1")
    assert load(text, at=LATER) + load(text, at=LATER)[-1:] == ["matched", "settled", "duplicate"]
    assert (books.balance("usd"), books.pick("holdings", "quantity")) == ("4000.00", [("300",)])


@pytest.mark.parametrize(
    ("facts", "quantity"), [({"face": "1000"}, "30"), ({"type": "corporate_bond"}, "300"), ({"face": "1"}, "30000")]
)
def test_a_face_amount_is_divided_by_the_security_s_face(books, load, facts, quantity):
    describe(books, **facts)
    load(mt54x(541, quantity="FAMT/30000,"), mt54x(545, "C1", quantity="FAMT/30000,"))
    assert books.pick("holdings", "quantity") == [(quantity,)]
    assert load(VALID["mt535"].replace("XS0000000009", BOND).replace("5000,", "30000,").replace("0302\n", "0303\n"), at=LATER) == ["agreed"]  # fmt: skip


@pytest.mark.parametrize(
    ("faces", "message"),
    [([], "is not known"), ([None], "is not known"), (["7"], "no exact multiple"), (["100", "80"], "two ways")],
)
def test_a_face_is_never_guessed(books, load, faces, message):
    for day, face in enumerate(faces, 1):
        describe(books, f"02-0{day}T09:00", face=face, type="stock")
    with pytest.raises(MalformedInput, match=message):
        load(mt54x(541, quantity="FAMT/30000,"))


def test_a_trade_that_was_keyed_in_face_amount_is_confirmed_in_it(books, load):
    load(mt54x(541))
    assert load(mt54x(545, "C1", quantity="FAMT/300,"), at=LATER) == ["matched", "settled"]


@pytest.mark.parametrize("currency", ["CNY", "CNH"])
def test_what_settles_overseas_is_never_put_on_the_custody_account_unasked(books, load, currency):
    unnamed = VALID["mt541"].replace(":97A::CASH//62000002\n", "").replace("USD", currency)
    with pytest.raises(MalformedInput, match="it settles overseas"):
        load(unnamed)
    books.do("account.open", "09:00", account="offshore", currency="CNY", kind="overseas")
    load(unnamed, unnamed.replace("T1", "T2").replace("DEPOUS33", "DEPOCNBJ").replace("CNH", "CNY"))
    assert books.pick("dvp", "account") == [("offshore",), ("custody",)]


@pytest.mark.parametrize(
    "confirmation",
    [mt54x(544, "C1"), mt54x(545, "C1", amount="NUSD1000,"), VALID["sese.025"].replace("DBIT", "CRDT")],
    ids=["free", "negative", "credited"],
)
def test_a_confirmation_whose_cash_did_not_move_as_ordered_stops_the_trade(books, load, confirmation):
    load(mt54x(541))
    assert load(confirmation, at=LATER)[-1] == "refused amount_differs"
    books.run("03-04T10:00")
    assert books.balance("usd") == "5000.00"


def test_a_confirmation_of_another_account_or_kind_of_deal_is_left_to_a_person(load):
    load(mt54x(541))
    with pytest.raises(MalformedInput, match="is custody, but T1 has usd"):
        load(mt54x(545, "C1").replace("62000002", "62000001"))
    with pytest.raises(MalformedInput, match="another kind of deal"):
        load(mt54x(545, "C1", kind="RVPO"))


def test_word_of_what_the_ledger_already_did_raises_no_alarm(books, load):
    assert load(mt54x(541), mt548(), mt548(reference="S2")) == ["unmatched", "matched", "matched"]
    books.run("03-03T10:00")
    assert load(mt54x(545, "C1"), at=LATER) + load(VALID["sese.025"], at=LATER) == ["settled", "settled"]
    assert load(mt54x(545, "C2", amount="USD999,"), at=LATER) == ["refused wrong_status"]
    assert books.balance("usd") == "4000.00"


@pytest.mark.parametrize(
    ("status", "settles"),
    [
        *((mt548(code, "S2"), False) for code in ("IPRC//CAND", "IPRC//REJT", "IPRC//CPRC", "CPRC//CANP")),
        *((sese024("PrcgSts", name), False) for name in ("Canc", "Rjctd", "PdgCxl", "CxlReqd")),
        (mt548("IPRC//CANP", "S2") + mt548("CPRC//DEND", "S3"), True),
        (mt548("SETT//PEND", "S2"), True),
        (sese024("PrcgSts", "AckdAccptd"), True),
    ],
    ids=range(11),
)
def test_a_run_leaves_what_the_depository_has_called_off(books, load, status, settles):
    load(mt54x(541))
    load(sese024())
    load(status, at="11:00")
    books.run("03-03T10:00")
    assert books.balance("usd") == ("4000.00" if settles else "5000.00")


def test_the_status_of_a_cancellation_finds_the_trade_through_the_request(load):
    load(mt54x(541), mt54x(541, "K1", "CANC", "PREV//T1"))
    assert load(mt548("CPRC//CAND", about="K1")) == ["cancelled"]


@pytest.mark.parametrize("by_run", [False, True])
def test_a_reversed_confirmation_is_undone_and_no_run_settles_it_again(books, load, by_run):
    load(mt54x(541), mt548())
    if by_run:
        books.run("03-03T10:00")
    load(mt54x(545, "C1"), at=LATER)
    reversal = mt54x(545, "C2", "RVSL", "PREV//C1")
    assert load(reversal, at=LATER) + load(reversal, at=LATER) == ["matched", "matched", "duplicate", "duplicate"]
    books.run("03-04T10:00")
    assert (books.balance("usd"), books.view("holdings")) == ("5000.00", [])


def test_a_repo_s_life_in_messages(books, load):
    assert load(mt54x(541, kind="RVPO", more=CLOSING_LEG)) == ["booked"]
    assert books.pick("repos", "side amount closing_amount end_date") == [
        ("reverse_repo", "1000.00", "1001.00", "2026-03-10")
    ]
    assert load(mt548(), mt54x(545, "C1", kind="RVPO"), at=LATER) == ["booked", "open"]
    closing = mt54x(547, "C2", kind="RVPO").replace("20260303", "20260310")
    with pytest.raises(MalformedInput, match="is 1000, but T1 has 1001"):
        load(closing, at="03-11T09:00")
    assert load(closing.replace("USD1000", "USD1001"), at="03-11T09:00") == ["closed"]
    assert (books.balance("usd"), books.view("dvp"), books.view("holdings")) == ("5001.00", [], [])


def test_a_message_about_an_order_waits_for_that_order_in_its_file(load):
    assert load(mt54x(545, "C1"), mt54x(541)) == ["unmatched", "matched", "settled"]


@pytest.mark.parametrize("together", [True, False])
def test_a_confirmation_is_booked_though_word_of_the_match_came_after_its_day(books, load, together):
    load(mt54x(541))
    told = (
        load(mt548(), mt54x(545, "C1"), at=LATER)
        if together
        else load(mt548(), at=LATER) + load(mt54x(545, "C1"), at=LATER)
    )
    assert told == ["matched", "settled"]


def test_the_safekeeping_accounts_of_one_file_are_compared_each_by_itself(books, load):
    books.hold(BOND, "5000")
    books.hold("XS0000000009", "5000")
    first = VALID["mt535"].replace("FAMT", "UNIT")
    load(first, first.replace("B001", "B002").replace("XS0000000009", BOND), at=LATER)
    assert [row["command"]["safekeeping"] for row in books.view("audit")[-2:]] == ["B001", "B002"]
    assert ("open",) not in books.pick("breaks", "status")


@pytest.mark.parametrize(("basis", "status"), [("TRAD", "agreed"), ("SETT", "breaks")])
def test_trade_date_positions_count_what_has_yet_to_settle(load, basis, status):
    load(mt54x(541))
    assert load(VALID["semt.002"].replace("TRAD", basis), at="03-03T09:00") == [status]


@pytest.mark.parametrize(("calendar", "is_abroad"), [("HK", True), ("CN", False)])
def test_an_account_that_follows_a_calendar_abroad_is_overseas(books, load, calendar, is_abroad):
    books.do("account.open", "09:00", account="other", currency="CNY", calendar=calendar)
    with nullcontext() if is_abroad else pytest.raises(MalformedInput, match="it settles overseas"):
        load(VALID["mt541"].replace(":97A::CASH//62000002\n", "").replace("USD", "CNY"))
    assert books.pick("dvp", "account") == [("other",)] * is_abroad
