"""One fact in several messages is booked once, and two like facts are two."""

import pytest

from ledger import MalformedInput
from tests.formats.files import fin
from tests.formats.messages import VALID, camt, entry, mt54x

NOTED, DOUBTED = "posted +already_booked", "posted +possible_duplicate"


def mt910(banks="B1", payers="NONREF", money="260302CNY250", account="62000001", type=910):
    return fin(type, f":20:{banks}\n:21:{payers}\n:25:{account}\n:32A:{money},")


@pytest.mark.parametrize("ref", [None, "S"])
@pytest.mark.parametrize("together", [True, False])
def test_a_keyed_credit_stands_for_one_entry_only(books, load, ref, together):
    books.credit("250.00", "09:00", ref=ref)
    first, second = mt910("B1", "S"), mt910("B2", "S")
    assert (load(first, second) if together else load(first) + load(second)) == [NOTED, "posted"]
    assert load(second, first, at="11:00") == ["duplicate", "duplicate"]
    assert load(camt(54, entry(250, "X1"), entry(250, "X2"), entry(250, "X3")), at="12:00") == [NOTED, NOTED, "posted"]
    assert books.balance() == "5750.00"


def test_a_payment_stands_for_one_debit_only(books, load):
    books.submit("P1")
    books.execute("P1", "09:30")
    assert load(VALID["mt900"]) + load(camt(54, entry(-100, "X1"))) == ["executed", NOTED]
    assert load(mt910("B9", money="260302CNY100", type=900)) == ["refused unknown_subject"]


def test_an_entry_can_be_booked_once_the_movement_that_stood_for_it_is_reversed(books, load):
    books.credit("250.00", "09:00", id="H")
    load(mt910())
    books.reverse("H")
    assert load(mt910(), at="11:00") + load(mt910(), at="12:00") == ["posted", "duplicate"]
    assert books.balance() == "5250.00"


def test_a_credit_that_was_keyed_a_day_late_is_in_doubt(books, load):
    books.credit("250.00", "03-03T09:00")
    assert load(mt910(), at="03-03T10:00") == [DOUBTED]


def test_the_same_credit_on_each_day_raises_no_alarm(books, load):
    for day in "234":
        told = mt910(f"B{day}", "S", f"26030{day}CNY250"), camt(54, entry(250, f"X{day}", day=f"2026-03-0{day}"))
        assert [answer for each in told for answer in load(each, at=f"03-0{day}T10:00")] == ["posted", NOTED]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("name", ["seev.036", "mt566"])
@pytest.mark.parametrize(
    ("value", "credited", "answer"), [(9, 9, NOTED), (9, 10, NOTED), (2, 2, NOTED), (10, 9, DOUBTED)]
)
def test_a_dividend_is_known_by_either_of_its_dates(load, order, name, value, credited, answer):
    income = VALID[name].replace("</PstngDt>", f"</PstngDt><ValDt>2026-03-{value:02}</ValDt>")
    income = income.replace("POST//20260310", f"POST//20260310\n:98A::VALU//202603{value:02}")
    first, second = (income, mt910(money=f"2603{credited:02}USD45", account="62000002"))[::order]
    assert load(first, at="03-10T10:00") + load(second, at="03-10T11:00") == ["posted", answer]


def test_a_credit_stands_for_one_dividend_even_in_its_own_file(books, load):
    other = VALID["mt566"].replace("CA1", "CA2").replace("SEME//566", "SEME//567")
    assert load(mt910(money="260310USD45", account="62000002"), VALID["mt566"], at="03-10T10:00") == ["posted", NOTED]
    assert (load(other, at="03-10T11:00"), books.balance("usd")) == (["posted"], "5090.00")


@pytest.mark.parametrize("name", ["pacs.002", "pacs.004", "mt103 return"])
def test_what_came_back_less_charges_does_not_come_back_again(books, load, name):
    books.submit("P1")
    books.execute("P1")
    load(mt910("B1", "P1", "260303CNY95"), at="03-03T09:00")
    with pytest.raises(MalformedInput, match=r"B1-260303 has brought 95.* back for P1"):
        load(VALID[name], at="03-04T10:00")
    books.do("instruction.return", "03-04T11:00", instruction="P1", amount="95", reason="AC04")
    assert (books.balance(), books.pick("instructions", "status")) == ("4995.00", [("returned",)])


@pytest.mark.parametrize("banks", ["B1", "B2"])
@pytest.mark.parametrize("together", [True, False])
def test_a_credit_is_reversed_on_its_own_day(books, load, banks, together):
    both = entry(250, "B1", ("E", 250)), entry(-250, banks, ("E", 250), reversal="true")
    files = [camt(54, *both)] if together else [camt(54, each) for each in both]
    assert [answer for file in files * 2 for answer in load(file)] == ["posted", "reversed", "duplicate", "duplicate"]
    assert books.balance() == "5000.00"


def mt_part(reference="C1"):
    return mt54x(545, reference, quantity="UNIT/100,", amount="USD300,")


def iso_part(reference="C1", before=None):
    text = VALID["sese.025"].replace("PARC", "PAIN").replace(">300<", ">100<").replace(">1000<", ">300<")
    settled = f"<PrevslySttldQty><Unit>{before}</Unit></PrevslySttldQty>" if before else ""
    text = text.replace("</SttldQty>", f"</SttldQty>{settled}")
    return text.replace("</AcctOwnrTxId>", f"</AcctOwnrTxId><AcctSvcrTxId>{reference}</AcctSvcrTxId>")


@pytest.mark.parametrize(
    ("told", "held"),
    [
        ([mt_part(), iso_part()], "100"),
        ([iso_part(), mt_part()], "100"),
        ([mt_part(), mt_part("C2")], "200"),
        ([mt_part(), iso_part(before=100)], "200"),
        ([mt_part(), iso_part(), mt_part("C2"), iso_part("X", before=100)], "200"),
    ],
    ids=range(5),
)
def test_a_part_of_a_trade_is_settled_once(books, load, told, held):
    load(mt54x(541, amount="USD900,"))
    for text in told * 2:
        assert not any("refused" in answer for answer in load(text, at="03-04T09:00"))
    assert books.pick("holdings", "quantity") == [(held,)]


def test_an_equal_part_that_nothing_tells_from_the_first_is_left_to_a_person(load):
    load(mt54x(541, amount="USD900,"), mt_part())
    with pytest.raises(MalformedInput, match="C1 has settled just such a part"):
        load(iso_part("X"), at="03-04T09:00")


def test_a_part_that_was_keyed_is_confirmed_by_one_message(books, load):
    load(mt54x(541, amount="USD900,"), VALID["mt548"])
    books.do("trade.settle", "03-03T10:00", trade="T1", quantity="100")
    for reference, held in (("C1", "100"), ("C2", "200")):
        load(mt_part(reference), at="03-04T09:00")
        assert books.pick("holdings", "quantity") == [(held,)]
