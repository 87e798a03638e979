"""What comes back finds the order that went out."""

import pytest

from ledger import MalformedInput
from tests.formats import messages
from tests.sending import SHARE, Sender

LONG = "划款指令-2026年第0001号-" + "9" * 30
QUOTED = "<«OrgnlEndToEndId»>P1</«OrgnlEndToEndId»>"


@pytest.fixture
def books(ledger):
    fund = Sender(ledger)
    fund.paid(LONG, amount="100")
    fund.paid("I-2", amount="7")
    return fund


@pytest.fixture
def sent(books):
    books.send()
    return books.view("outgoing")[0]


def _statuses(books):
    return [status for (status,) in books.pick("instructions", "status")]


def _of(sent, text):
    return text.replace(">M1<", f">{sent['message_id']}<").replace(">B<", f">{sent['message_id']}<")


@pytest.mark.parametrize("message", [messages.PACS002, messages.PACS004], ids=["pacs.002", "pacs.004"])
@pytest.mark.parametrize("quoted", ["<OrgnlEndToEndId>{sent_as}</OrgnlEndToEndId>", "<OrgnlUETR>{uetr}</OrgnlUETR>"])
def test_by_the_reference_that_was_made_for_it_or_by_its_uetr(books, sent, load, message, quoted):
    assert (len(sent["sent_as"]) <= 35, sent["sent_as"].isalnum(), sent["sent_as"].isascii()) == (True, True, True)
    answer = message.replace(QUOTED, quoted.format(**sent))
    # A UETR holds whichever message is quoted.
    answer = answer if "UETR" in quoted else _of(sent, answer)
    assert load(answer, at="03-03T10:00") + load(answer, at="03-03T11:00") == ["returned", "duplicate"]
    assert (_statuses(books), books.balance()) == (["returned", "executed"], "999993.00")


def test_by_its_message_alone_only_if_the_amount_tells_which(books, sent, load):
    with pytest.raises(MalformedInput, match="fits several orders"):
        load(_of(sent, messages.PACS002.replace(QUOTED, "")), at="12:00")
    assert load(_of(sent, messages.PACS004.replace(QUOTED, "")), at="03-03T10:00") == ["returned"]
    assert _statuses(books) == ["returned", "executed"]


@pytest.mark.parametrize("count", ["", "<OrgnlNbOfTxs>2</OrgnlNbOfTxs>"])
@pytest.mark.parametrize("named", [{}, {"I-2": "RJCT"}])
def test_the_rejection_of_a_whole_file_brings_each_payment_back_once(books, sent, load, count, named):
    answer = _of(sent, messages.pain002(f"{count}<GrpSts>RJCT</GrpSts>", **named))
    load(answer, at="12:00")
    assert set(load(answer, at="13:00")) == {"duplicate"}
    assert (_statuses(books), books.balance()) == (["returned", "returned"], "1000000.00")


def test_a_file_that_the_bank_has_accepted_stays_paid_and_cannot_be_withdrawn(books, sent, load):
    assert load(_of(sent, messages.pain002("<GrpSts>ACTC</GrpSts>")), at="12:00") == ["executed", "executed"]
    assert books.do("sending.withdraw", "13:00", file=sent["file"], reason="r").reasons == ("already_sent",)


def test_an_answer_that_does_not_fit_the_file_is_left_to_a_person(books, sent, load):
    books.paid("P1", amount="9")
    with pytest.raises(MalformedInput, match="a message of 3 payments"):
        load(_of(sent, messages.pain002("<OrgnlNbOfTxs>3</OrgnlNbOfTxs><GrpSts>RJCT</GrpSts>")), at="12:00")
    with pytest.raises(MalformedInput, match="P1, which is not in the message"):
        load(_of(sent, messages.PACS002), at="12:00")
    books.do("sending.withdraw", "11:30", file=sent["file"], reason="r")
    books.send(at="11:40")
    with pytest.raises(MalformedInput, match="withdrawn as never sent"):
        load(_of(sent, messages.pain002(**{"I-2": "RJCT"})), at="12:00")
    assert _statuses(books) == ["executed"] * 3


def test_another_file_s_rejection_does_not_return_a_payment_of_the_same_id(books, sent, load):
    with pytest.raises(MalformedInput, match=f"the message M1, but I-2 went out in {sent['message_id']}"):
        load(messages.pain002(**{"I-2": "RJCT"}), at="12:00")
    assert _statuses(books) == ["executed"] * 2


def test_a_depository_s_status_finds_its_trade(books, load):
    books.describe()
    books.book("成交-1", security=SHARE)
    (sent,) = books.send("成交-1")
    assert load(messages.sese024().replace(">T1<", f">{sent.sent_as}<"), at="12:00") == ["matched"]


def test_a_payment_that_the_bank_s_debit_executed_is_never_sent(books, sent, load):
    books.do("account.amend", "08:00", account="custody", number="62000001", reason="r")
    books.submit("P1", amount="9")
    assert load(messages.camt(54, messages.entry(-9, "B5", ("P1", -9))), at="12:00") == ["executed"]
    assert books.sends(since="2026-03-01", at="13:00") == []


@pytest.mark.parametrize("missing", [LONG, "另一笔"], ids=["first", "second"])
def test_a_statement_tells_equal_payments_apart_by_the_references_that_were_sent(books, tmp_path, missing):
    books.paid("另一笔", amount="100", payee_account="000999")
    rows = [f"2026-03-02,-{row.amount},{row.sent_as}\n" for row in books.send() if row.order != missing]
    (tmp_path / "s.csv").write_text("date,amount,ref\n" + "".join(rows))
    values = {"closing": "999893.00", "at": "2026-03-02T18:00"}
    books.ledger.reconcile("F", "custody", tmp_path / "s.csv", values=values)
    assert [entry for (entry,) in books.pick("breaks", "entry") if entry] == [f"{missing}x"]
