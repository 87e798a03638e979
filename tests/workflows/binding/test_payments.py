import pytest

from ledger import MalformedInput
from tests.formats import messages
from tests.formats.messages import VALID, headed

BACK = {
    "mt103 return": VALID["mt103 return"],
    "pacs.004": VALID["pacs.004"],
    "pacs.002": VALID["pacs.002"],
    "pain.002": messages.pain002(P1="RJCT"),
    "camt.054": messages.camt(54, messages.entry(100, "B5", ("P1", 100), family="RRTN", day="2026-03-03")),
    "mt910": VALID["mt910"].replace("SUB-7", "P1").replace("260302CNY250", "260303CNY100"),
}


@pytest.fixture
def paid(books):
    books.submit("P1")
    books.execute("P1")


@pytest.mark.parametrize("name", ["mt103", "pain.001", "pacs.008", "pacs.009", "pacs.008 headed"])
def test_a_payment_is_an_instruction_of_its_settled_amount_signed_by_its_sender(books, load, name):
    assert load(VALID[name]) + load(VALID[name], at="11:00") == ["accepted", "duplicate"]
    assert books.pick("instructions", "id account amount payee_account") == [("P1", "custody", "100.00", "000123")]


@pytest.mark.parametrize("first", BACK)
@pytest.mark.parametrize("second", BACK)
def test_a_payment_comes_back_once_whichever_messages_tell_of_it(books, load, paid, first, second):
    assert load(BACK[first], at="03-03T10:00") == ["returned"]
    assert not any("refused" in answer for answer in load(BACK[second], at="03-03T11:00"))
    assert books.run("03-03T12:00") == []
    assert (books.balance(), books.pick("instructions", "status")) == ("5000.00", [("returned",)])


@pytest.mark.parametrize("name", ["mt103 return", "pacs.004", "pacs.002", "pain.002"])
def test_an_open_payment_that_is_turned_back_is_not_paid_and_brings_nothing(books, load, name):
    books.submit("P1")
    assert load(BACK[name]) == ["accepted"]
    books.run("11:00")
    assert (books.balance(), books.pick("instructions", "objections")) == ("5000.00", [(["cancel_pending"],)])


def test_a_return_brings_only_what_came_on_the_day_that_it_came(books, load, paid):
    assert load(VALID["pacs.004"].replace("100.00", "100.01"), at="03-05T10:00") == ["refused invalid_amount"]
    assert load(VALID["pacs.004"].replace("100.00", "92.50"), at="03-05T10:00") == ["returned +amount_differs"]
    assert (books.balance(as_of="03-02"), books.balance(as_of="03-03")) == ("4900.00", "4992.50")
    with pytest.raises(MalformedInput, match=r"is 100\.00, but P1 has 92\.50"):
        load(VALID["pacs.004"], at="03-05T11:00")


def test_a_return_that_quotes_another_amount_or_may_have_been_keyed_is_left_to_a_person(books, load, paid):
    with pytest.raises(MalformedInput, match="is 700, but P1 has 100"):
        load(VALID["pacs.004"].replace(">100<", ">700<"), at="03-03T10:00")
    books.credit("100.00", "03-03T09:00", id="C1")
    with pytest.raises(MalformedInput, match="C1 has credited just this amount"):
        load(VALID["pacs.004"], at="03-03T10:00")


def test_a_return_of_an_unknown_payment_is_refused_and_never_a_new_one(books, load):
    assert load(VALID["mt103 return"]) == ["refused unknown_subject"]
    assert books.view("instructions") == []


def test_payments_that_share_a_reference_are_told_apart_by_their_amounts(books, load):
    load(messages.pain001(("P1", 100), ("P1", 200)))
    books.run("10:30")
    with pytest.raises(MalformedInput, match="fits several orders"):
        load(VALID["pacs.002"], at="11:00")
    assert load(VALID["pacs.004"], at="03-03T10:00") == ["returned"]
    assert books.pick("instructions", "amount status") == [("100.00", "returned"), ("200.00", "executed")]


def test_a_status_of_a_whole_message_serves_only_if_that_names_the_payment(books, load):
    rejected = messages.pain002("<GrpSts>RJCT</GrpSts>")
    with pytest.raises(MalformedInput, match="does not name the payments"):
        load(rejected)
    books.submit("M1")
    load(rejected)
    assert books.pick("instructions", "objections") == [(["cancel_pending"],)]


@pytest.mark.parametrize(("sender", "status"), [("MNGRCNSHXXX", "cancelled"), ("OTHRCNSHXXX", "accepted")])
def test_a_request_to_cancel_stops_the_payment_but_only_the_manager_s_cancels_it(books, load, sender, status):
    books.submit("P1")
    request = headed(VALID["camt.056"], sender)
    assert load(request) + load(request, at="10:30") == [status, "duplicate"]
    books.run("11:00")
    assert books.balance() == "5000.00"


def test_a_request_to_cancel_brings_nothing_back(books, load, paid):
    assert load(VALID["camt.056"], at="11:00") == ["executed"]
    assert books.balance() == "4900.00"


def test_the_debtor_s_currency_picks_among_accounts_of_one_number(books, load):
    books.do("account.open", "09:00", account="dollars", currency="USD", number="62000001")
    in_dollars = VALID["pain.001"].replace("CNY", "USD")
    assert load(in_dollars.replace("</DbtrAcct>", "<Ccy>CNY</Ccy></DbtrAcct>")) == ["rejected currency_mismatch"]
    assert load(in_dollars.replace("P1", "P2")) == ["accepted"]
