"""A message finds its order by any of its references, whichever of the two came first."""

import pytest

from ledger import MalformedInput
from tests.formats.messages import VALID, headed, mt54x

UETR = "0f8fad5b-d9cb-469f-a165-70867728950e"
CANCEL = headed(VALID["camt.056"])


def payment(name="P1", uetr=UETR, message="M1"):
    ids = f"<InstrId>1</InstrId><EndToEndId>{name}</EndToEndId><UETR>{uetr}</UETR>"
    return VALID["pacs.008"].replace("<EndToEndId>P1</EndToEndId>", ids).replace("M2", message)


def quoting(text, **references):
    quoted = "".join(f"<Orgnl{name}>{value}</Orgnl{name}>" for name, value in references.items())
    return text.replace("<OrgnlEndToEndId>P1</OrgnlEndToEndId>", quoted)


@pytest.mark.parametrize("quoted", [{"InstrId": "1"}, {"UETR": UETR}, {"EndToEndId": "CUT", "UETR": UETR.upper()}])
def test_a_payment_is_found_by_its_other_references(books, load, quoted):
    load(payment(), at="09:00")
    load(payment("P2", UETR.replace("0f", "1f"), "M9").replace("000123", "000124"), at="09:00")
    assert load(quoting(CANCEL, **quoted)) == ["cancelled"]
    assert books.pick("instructions", "id status") == [("P1", "cancelled"), ("P2", "accepted")]


def test_a_reference_that_senders_use_again_does_not_outweigh_another_payment_s_own(load):
    load(payment())
    assert load(quoting(CANCEL, InstrId="1", EndToEndId="P7")) == ["refused unknown_subject"]


def test_an_mt103_is_found_by_its_uetr(books, load):
    load(VALID["mt103"].replace("{108:X}", f"{{121:{UETR}}}"))
    books.run("11:00")
    assert load(quoting(VALID["pacs.004"], UETR=UETR), at="03-03T10:00") == ["returned"]


def test_a_cancellation_that_came_first_applies_when_it_comes_again(books, load):
    assert load(CANCEL) + load(CANCEL) == ["refused unknown_subject"] * 2
    books.submit("P1", at="10:10")
    assert load(CANCEL, at="10:20") + load(CANCEL, at="10:30") == ["cancelled", "duplicate"]
    assert books.run("11:00") == []


@pytest.mark.parametrize(
    "early", [CANCEL, quoting(CANCEL, InstrId="1"), VALID["pacs.002"], VALID["pacs.004"]], ids=range(4)
)
def test_a_run_leaves_an_order_that_was_called_off_before_it_came(books, load, early):
    load(early)
    assert load(payment(), at="10:10") + load(payment(), at="10:20") == ["accepted", "accepted", "duplicate"]
    books.run("11:00")
    assert (books.balance(), books.pick("instructions", "objections")) == ("5000.00", [(["cancel_pending"],)])


@pytest.mark.parametrize(("name", "balance"), [("pacs.004", "5000.00"), ("pacs.002", "5000.00"), ("mt900", "4900.00")])
def test_word_of_a_payment_that_is_keyed_later_applies_once(books, load, name, balance):
    assert load(VALID[name], at="03-03T08:00") == ["refused unknown_subject"]
    books.submit("P1")
    books.execute("P1")
    assert "refused" not in load(VALID[name], at="03-03T09:00")[0]
    assert (load(VALID[name], at="03-03T10:00"), books.balance()) == (["duplicate"], balance)


def test_a_confirmation_that_came_first_settles_and_can_be_taken_back(books, load):
    confirmation = mt54x(545, "C1")
    assert load(confirmation) == ["refused unknown_subject"]
    assert load(confirmation, mt54x(541)) == ["unmatched", "matched", "settled"]
    assert set(load(confirmation, at="03-04T09:00")) == {"duplicate"}
    load(mt54x(545, "C2", "RVSL", link="PREV//C1"), at="03-04T10:00")
    assert books.balance("usd") == "5000.00"


@pytest.mark.parametrize("words", ["RETN/59", "/REC/RETN\n//MREF P0", "/ACC/SEE\n//rejt P0", "/BNF/RTND"])
def test_a_payment_that_is_marked_as_a_return_in_any_way_is_not_paid(load, words):
    with pytest.raises(MalformedInput, match=r"(?i)/(RETN|REJT|RTND)/"):
        load(VALID["mt103"].replace("/ACC/BY NOON", words))
    marked = f"<InstrForNxtAgt><InstrInf>{words}</InstrInf></InstrForNxtAgt></CdtTrfTxInf>"
    with pytest.raises(MalformedInput, match=r"(?i)/(RETN|REJT|RTND)/"):
        load(VALID["pacs.008"].replace("</CdtTrfTxInf>", marked))


def test_a_payer_s_own_words_are_no_mark_of_a_return(load):
    assert load(VALID["mt103"].replace("AUDIT", "RETN OF DEPOSIT")) == ["accepted"]
