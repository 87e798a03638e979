import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger import Ledger
from tests.sending import BOND, OURS, SHARE, THEIRS, Sender


@pytest.fixture
def fund(ledger):
    return Sender(ledger)


def test_an_account_s_payments_go_in_one_pain001(fund):
    fund.paid("I-1", amount="80000.5", payee_account="gb29 nwbk 6016 1331 9268 19", payee_bank="NWBKGB2L")
    fund.paid("I-2", amount="7", payee_name="A & <B>", payee_account="0001 23", payee_bank="CITIBANK", due_time="14:00")
    first, second = fund.send()
    assert (first.file, fund.xml(first).kind) == (second.file, "pain.001.001.09")
    fund.xml(first).has({
        "GrpHdr/NbOfTxs": "2", "GrpHdr/CtrlSum": "80007.50", "CreDtTm": "2026-03-02T11:00:00+08:00",
        "ReqdExctnDt/Dt": "2026-03-02", "Dbtr/Nm": "示例基金", "DbtrAcct/Id/IBAN": OURS, "DbtrAgt/FinInstnId/BICFI": "COBADEFF",
        "EndToEndId": "I-1 | I-2", "InstdAmt": "80000.50 | 7.00", "Cdtr/Nm": "示例事务所 | A & <B>",
        "CdtrAcct/Id/IBAN": THEIRS, "CdtrAcct/Id/Othr/Id": "000123", "CdtrAgt/FinInstnId/BICFI": "NWBKGB2L",
        "CdtrAgt/FinInstnId/Nm": "CITIBANK", "Ustrd": "审计费 | 审计费", "InstrForDbtrAgt": "To arrive by 14:00:00+08:00", "ChrgBr": "",
    })  # fmt: skip
    assert len(set(fund.xml(first).all("UETR"))) == 2


def test_each_pacs008_holds_one_payment_and_needs_both_banks(ledger):
    fund = Sender(ledger, payments="pacs.008", charges="ours", holder="Example Fund")
    fund.paid("I-1", amount="5", payee_bank="NWBKGB2L", due_time="14:00")
    fund.paid("I-2", payee_bank="示例银行")
    fund.paid("I-3")
    first, second, third = fund.send()
    assert (third.status, third.reasons, fund.xml(second).kind) == ("left_out", ("missing_element",), "pacs.008.001.08")
    fund.xml(first).has({
        "NbOfTxs": "1", "EndToEndId": "I-1", "IntrBkSttlmAmt": "5.00", "IntrBkSttlmDt": "2026-03-02", "ChrgBr": "DEBT",
        "Dbtr/Nm": "Example Fund", "CdtrAgt/FinInstnId/BICFI": "NWBKGB2L", "TillTm": "14:00:00+08:00",
    })  # fmt: skip
    assert fund.sends(message="pain.001") == ["I-3 sent"]


def test_a_transfer_goes_to_the_fund_s_other_account_and_yen_have_no_decimals(fund):
    for name, number in (("a", "111"), ("b", "222")):
        fund.do("account.open", "08:00", account=name, currency="JPY", number=number)
    fund.credit("900", "08:00", account="a")
    fund.paid("I-1", kind="transfer", account="a", to_account="b", payee_name=None, payee_account=None, amount="900")
    (sent,) = fund.send("I-1")
    fund.xml(sent).has({"DbtrAcct/Id/Othr/Id": "111", "CdtrAcct/Id/Othr/Id": "222", "Cdtr/Nm": "示例基金", "InstdAmt": "900", "DbtrAgt/FinInstnId/Othr/Id": "NOTPROVIDED"})  # fmt: skip


def test_a_bond_settles_by_its_face_amount_and_a_share_in_units(fund):
    fund.describe()
    fund.book("T-1", market="overseas", security=BOND, quantity="30", amount="29850.00", counterparty="BRKRUS33XXX")
    fund.book("T-2", market="overseas", security=SHARE, side="sell", method="free", amount=None)
    fund.book("T-3", security="260001")
    fund.book("T-4", security=SHARE, method="pay_after_delivery", amount="77")
    bought, given_away, *left = fund.send()
    fund.xml(bought).has({
        "TxId": "T-1", "SctiesMvmntTp": "RECE", "Pmt": "APMT", "ISIN": BOND, "FaceAmt": "30000", "SttlmAmt/Amt": "29850.00",
        "CdtDbtInd": "DBIT", "TradDt/Dt/Dt": "2026-03-02", "SttlmDt/Dt/Dt": "2026-03-03", "SfkpgAcct/Id": "SAFE-1",
        "CshAcct/IBAN": OURS, "DlvrgSttlmPties/Dpstry/Id/AnyBIC": "DAKVDEFF", "DlvrgSttlmPties/Pty1/Id/AnyBIC": "BRKRUS33XXX",
    })  # fmt: skip
    fund.xml(given_away).has({"SctiesMvmntTp": "DELI", "Pmt": "FREE", "Unit": "300", "SttlmAmt/Amt": "", "RcvgSttlmPties/Pty1/Id/NmAndAdr/Nm": "Bank A"})  # fmt: skip
    assert [(row.order, *row.reasons) for row in left] == [("T-3", "missing_element"), ("T-4", "does_not_fit")]
    fund.do("securities.describe", "10:30", securities=[{"security": "260001", "type": "government_bond"}])
    fund.xml(fund.send("T-3")[0]).has({"OthrId/Id": "260001", "FaceAmt": "30000"})


@pytest.mark.parametrize(
    ("fields", "reason", "words"),
    [
        ({"payee_name": "名" * 141}, "does_not_fit", "payee_name has 141 characters, and the message takes 140"),
        ({"payee_account": "1" * 35}, "does_not_fit", "payee_account has 35 characters"),
        ({"payee_account": "户号123"}, "does_not_fit", "no account number has"),
        ({"purpose": "ring\x07"}, "does_not_fit", "XML forbids"),
        ({"payee_account": THEIRS[:-1] + "0"}, "invalid_iban", "not a valid IBAN"),
        ({"payee_bank": "NWBKQQ2L"}, "invalid_bic", "not a valid BIC"),
        ({"amount": "1" + "0" * 16 + ".01"}, "does_not_fit", "more digits"),
    ],
)
def test_what_does_not_fit_is_left_out_and_named_while_the_rest_goes(fund, fields, reason, words):
    fund.credit("9" * 17, "08:00")
    fund.paid("BAD", **fields)
    fund.paid("GOOD")
    good, bad = fund.send()
    assert (fund.xml(good).all("EndToEndId"), bad.status, bad.reasons) == (["GOOD"], "left_out", (reason,))
    assert words in bad.details[0]
    assert fund.waiting() == [f"BAD left_out {reason}"]


def test_a_long_purpose_and_a_late_day_are_said(fund):
    fund.paid("I-1", purpose="费" * 300)
    (sent,) = fund.send(at="03-07T09:00")
    assert "".join(fund.xml(sent).all("Ustrd")) == "费" * 300
    assert (sent.flags, len(sent.details)) == (("late", "not_a_working_day"), 2)
    fund.xml(sent).has({"ReqdExctnDt/Dt": "2026-03-07"})


TEXT = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0"), min_size=1, max_size=160).map(lambda text: f"a{text}z")  # fmt: skip


@settings(max_examples=15)
@given(st.lists(st.tuples(TEXT, TEXT), min_size=1, max_size=4))
def test_whatever_the_text_a_payment_goes_whole_in_a_valid_file_or_is_left_out(tmp_path_factory, texts):
    with Ledger.open(tmp_path_factory.mktemp("out") / "a.db") as ledger:
        fund = Sender(ledger)
        for number, (name, purpose) in enumerate(texts):
            fund.paid(f"I-{number}", payee_name=name, purpose=purpose)
        rows = fund.send()
        sent = [row for row in rows if row.status == "sent"]
        assert len(rows) == len(texts)
        assert all(row.reasons == ("does_not_fit",) for row in rows if row not in sent)
        if sent:
            assert fund.xml(sent[0]).all("Cdtr/Nm") == [row.party for row in sent]
