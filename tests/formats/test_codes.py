"""A reader knows each code that can change what moves, or refuses the file."""

import re

import pytest

from tests.formats import messages
from tests.formats.files import fin
from tests.formats.messages import MARKED, VALID, bare, headed

XML = [name for name, text in VALID.items() if text.startswith("<?xml")]


def with_one_unknown(marked):
    """Each marked word in turn. A block or an element is renamed at both its ends."""
    for found in re.finditer("«([^»]+)»", marked):
        before, word, after = marked[: found.start()], found[1], marked[found.end() :]
        if before.endswith(("</", ":16S:")):
            continue
        unknown = "Z" * min(len(word), 4)
        if before.endswith(("<", ":16R:")):
            after = after.replace(found[0], unknown, 1)
        yield word, bare(before + unknown + after)


@pytest.mark.parametrize("name", MARKED)
def test_a_valid_file_is_read_and_any_one_unknown_code_refuses_it_with_its_line(read, name):
    found = read(VALID[name])
    assert (found["format"], found["notes"]) == (name.split()[0], [])
    assert found.get("commands") or found["statements"]
    answers = [(word, read(text)) for word, text in with_one_unknown(MARKED[name])]
    assert answers
    assert [word for word, answer in answers if not (isinstance(answer, str) and re.search(r"line \d+", answer))] == []


@pytest.mark.parametrize("name", XML)
def test_a_header_changes_nothing_but_who_signs(read, name):
    def figures(found):
        return [command | {"id": None, "signers": None} for command in found.get("commands") or found["statements"]]

    assert figures(read(headed(VALID[name]))) == figures(read(VALID[name]))


def test_a_header_belongs_to_its_own_document_only(read):
    other = VALID["pain.001"].replace("P1", "P2").replace("MNGRCNSH", "Someone")
    found = read(headed(VALID["pain.001"]) + other)
    assert [command["signers"] for command in found["commands"]] == [["MNGRCNSHXXX"], ["Someone"]]
    assert "no Document follows this header" in read(other + "<AppHdr><CpyDplct>COPY</CpyDplct></AppHdr>")
    assert "says camt.054.001.08, but" in read(headed(VALID["pacs.009"]).replace(">pacs.009", ">camt.054"))


@pytest.mark.parametrize(
    ("name", "old", "new", "why"),
    [
        ("mt103", "{PDE:}", "{TNG:}", "training"),
        ("mt103", "MNGRCNSHA", "MNGRCNS0A", "training"),
        ("mt103", "CRED", "CRTS", "training"),
        ("mt910", "-}", "-}{S:{COP:S}}", "copy"),
        ("mt535", "-}", "-}{5:{TNG:}}", "training"),
        ("mt541", "NEWM", "NEWM/COPY", "copy"),
        ("mt541", "NEWM", "NEWM/RECO", "copy"),
        ("mt541", "NEWM", "PREA", "pre-advice"),
        ("mt545", "NEWM", "NEWM/DUPL", "duplicate"),
        ("mt545", "NEWM", "NEWM\n:22H::PREC//PRSE", "pre-confirmation"),
        ("mt548", "INST", "INST/CODU", "copy"),
        ("mt566", "NEWM", "NEWM/COPY", "copy"),
        ("mt564", "PROC//COMP", "PROC//PREU", "not confirmed"),
        ("mt564", "MAND", "CHOS", "choice"),
        ("mt564", ":19B::ENTL", ":19B::GRSS", "how much"),
        ("pacs.008 headed", "<Pssbl", "<CpyDplct>DUPL</CpyDplct><Pssbl", "duplicate"),
        ("pacs.008 headed", "MNGRCNSHXXX", "MNGRCNS0XXX", "training"),
        ("pacs.008 headed", "<Pssbl", "<BizSvc>swift.cbprplus.adv.02</BizSvc><Pssbl", "pre-advice"),
        ("pacs.009", "INDA", "COVE", "pre-advice"),
        ("camt.054", "<Acct>", "<CpyDplctInd>COPY</CpyDplctInd><Acct>", "copy"),
        ("camt.054", "BOOK", "PDNG", "not booked"),
        ("sese.023", "<Ind>false", "<Ind>true", "on hold"),
        ("sese.023", "</Pmt>", "</Pmt><RcncltnInd>true</RcncltnInd>", "copy"),
        ("sese.025", "<PrtlSttlm>", "<PreConf>PRCA</PreConf><PrtlSttlm>", "pre-confirmation"),
    ],
)
def test_what_only_informs_is_passed_over_with_a_note(read, name, old, new, why):
    found = read(VALID[name].replace(old, new, 1))
    (note,) = found["notes"]
    assert found["commands"] == []
    assert why in note.partition("was passed over")[2]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("mt103", "SDVA", "CHQB", "line 5, field :23E:: a message with CHQB is not read"),
        ("mt103", "/AOK/", "/NOK/", "NOK is not read"),
        ("mt103", ":70:", ":32A:260302CNY1,\n:70:", "field :32A:: is given twice"),
        ("mt103", ":70:", ":59A:/9\nOTHRCNSH\n:70:", "field :59A:: is given twice"),
        ("mt103", ":70:", ":19:5,\n:70:", "'19' is not known here"),
        ("mt103", ":70:", "-}\n:70:", "fields follow the end"),
        ("mt103 return", "/MREF/P1", "/TEXT/P1", "does not quote the payment's reference"),
        ("mt541", "TRAD\n", "SECL\n", "SECL is not read"),
        ("mt541", "SETR//TRAD", "SETR/OWNS/TRAD", "'OWNS/TRAD' is not known"),
        ("mt541", "SETR//TRAD", "SETR//RVPO", "with its end date and closing amount"),
        ("mt541 repo", "RVPO", "TRAD", "REPO is not read"),
        ("mt541 repo", "RVPO", "REPU", "only from its opening leg"),
        ("mt541", "USD1000,", "USD1000,\n:19A::RESU//CNY7000,", "19:RESU is not read"),
        ("mt541", "USD1000,", "USD1000,\n:16S:AMT\n:16R:AMT\n:19A::SETT//USD5,", "is given twice"),
        ("mt541", "USD1000,", "USD1000,\n:98A::VALU//20260304", "on another day"),
        ("mt541", "USD1000,", "USD10\n00,", "is not an amount"),
        ("mt541", "UNIT", "AMOR", "no quantity in units or face amount"),
        ("mt545", ":16R:SETDET", ":16R:FIAC\n:16S:FIAC\n:16R:SETDET", "field :16R:FIAC: is given twice"),
        ("mt545", "19A::ESTT", "19A::DEAL", "has no SETDET/AMT/19:ESTT"),
        ("mt545", "SETR//TRAD", "SETR//COLI", "COLI is not read"),
        ("mt535", "STBA//SETT", "STBA//CONT", "CONT is not read"),
        ("mt564", "DVCA", "SPLF", "'SPLF' is not known"),
        ("mt566", "CRED", "DEBT", "wrong way"),
        ("mt942", ":90C:1CNY250,", ":90C:2CNY300,", "says 300, but the entries come to 250"),
        ("mt103", ":70:AUDIT", ":70:/RETN/59", "/RETN/ is not read"),
        ("pain.001", ">audit<", ">/REJT/59<", "/REJT/ is not read"),
        ("pain.001", "<Othr><Id>62000001</Id></Othr>", "<Alias>62000001</Alias>", "DbtrAcct/Id: is missing"),
        ("pain.001", "TRF", "CHK", "CHK is not read"),
        ("pain.001", ' Ccy="CNY"', "", "InstdAmt/@Ccy: is missing"),
        ("pacs.008", "INDA", "COVE", "COVE is not read"),
        ("pacs.008", "<Sttlm", '<TtlIntrBkSttlmAmt Ccy="CNY">9</TtlIntrBkSttlmAmt><Sttlm', "the payments come to 100"),
        ("pacs.002", "AC04", "DUPL", "the first may stand"),
        ("pacs.002", ">pacs.008", ">camt.056", "'camt.056' is not known"),
        ("pacs.004", 'CNY">100.00', 'USD">100.00', "was in CNY, but USD comes back"),
        ("sese.023", "<Cd>TRAD</Cd>", "<Prtry><Id>TRAD</Id></Prtry>", "'Prtry/TRAD' is not known"),
        ("sese.023", "<Cd>TRAD", "<Cd>RVPO", "RVPO is not read"),
        ("sese.025", "<CdtDbtInd>DBIT</CdtDbtInd>", "", "CdtDbtInd: is missing"),
        ("camt.054", "<Ntry>", "<TxsSummry><TtlCdtNtries><Sum>9</Sum></TtlCdtNtries></TxsSummry><Ntry>", "come to 250"),
    ],
)
def test_what_is_known_and_cannot_be_booked_is_refused_with_its_cause(read, name, old, new, message):
    assert message in read(VALID[name].replace(old, new, 1))


@pytest.mark.parametrize(
    "group",
    [
        "<OrgnlNbOfTxs>3</OrgnlNbOfTxs><GrpSts>RJCT</GrpSts>",
        "<GrpSts>PART</GrpSts><NbOfTxsPerSts><DtldNbOfTxs>2</DtldNbOfTxs><DtldSts>RJCT</DtldSts></NbOfTxsPerSts>",
    ],
)
@pytest.mark.parametrize("listed", [{}, {"P1": "RJCT"}])
def test_a_rejection_of_payments_that_it_does_not_name_is_refused(read, group, listed):
    assert "does not name the payments" in read(bare(messages.pain002(group, **listed)))


def test_a_payment_with_no_status_of_its_own_has_its_group_s(read):
    (command,) = read(bare(messages.pain002("<GrpSts>RJCT</GrpSts>", P1="")))["commands"]
    assert (command["order"], command["meaning"]) == ("P1", "rejected")
    assert "TxSts: is missing" in read(bare(messages.pain002(P1="")))
    assert "names no payment" in read(bare(messages.pain002("<GrpSts>ACTC</GrpSts>")))["notes"][0]


def test_a_statement_whose_balances_prove_it_is_read_despite_a_wrong_total(read):
    text = VALID["camt.053"].replace("<Ntry>", "<TxsSummry><TtlNtries><Sum>9</Sum></TtlNtries></TxsSummry><Ntry>")
    assert "says 9, but the entries come to 250" in read(text)["notes"][0]
    assert "says 9, but the entries come to 250" in read(text.replace("5250", "5009"))


def test_a_cover_payment_is_its_first_part(read):
    cover = fin(202, ":20:C\n:21:X\n:32A:260302CNY9,\n:58A:/1\nBANKCNSH\n:50K:/2\nFUND\n:59:/3\nPAYEE\n:33B:CNY8,")
    (command,) = read(cover)["commands"]
    assert (command["amount"], command["payee_account"]) == ("9", "1")


def test_an_intraday_report_leaves_out_what_is_only_expected(read):
    (report,) = read(VALID["mt942"].replace("260302D9,", "260302ED9,"))["statements"]
    assert (report["intraday"], report["closing"], [e["amount"] for e in report["entries"]]) == (True, None, ["250.00"])
