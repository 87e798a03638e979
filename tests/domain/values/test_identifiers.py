"""The right numbers are the examples of the IBAN registry, and the ISINs and BICs that their owners publish."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledger.domain.values.identifiers import as_bic, as_iban, is_wrong_bic, is_wrong_iban, is_wrong_isin
from tests.books import REPO, SIGNED, said

WRONG_IBAN, WRONG_ISIN, WRONG_BIC = "DE89370400440532013001", "US0378331006", "DEUTQQFFXXX"


@pytest.mark.parametrize("written", ["GB29NWBK60161331926819", "gb29 nwbk 6016 1331 9268 19", "IBAN GB29-NWBK-6016-1331-9268-19", "ＧＢ29NWBK60161331926819"])  # fmt: skip
def test_an_iban_is_known_however_it_is_typed(written):
    assert (as_iban(written), is_wrong_iban(written)) == ("GB29NWBK60161331926819", False)


@given(st.integers(2, 21), st.integers(1, 9))
def test_any_digit_of_an_iban_that_is_changed_or_dropped_is_caught(place, by):
    right = "DE89370400440532013000"
    assert is_wrong_iban(f"{right[:place]}{(int(right[place]) + by) % 10}{right[place + 1 :]}")
    assert is_wrong_iban(right[:place] + right[place + 1 :])


@pytest.mark.parametrize("number", ["6222020200112233445", "000123", "NRA1234567890123456", "FTN12345678901234567", "CN12345678901234567890", "012-875-0-123456-7", "DE123"])  # fmt: skip
def test_a_domestic_account_number_raises_nothing(number):
    assert not is_wrong_iban(number)


@pytest.mark.parametrize("code", ["US0378331005", "GB0002634946", "AU0000XVGZA3", "600519", "SH600519", "00700.HK", "CU2603C70000", "BBG000B9XRY4", "ZZ0000000001", "102680001.IB"])  # fmt: skip
def test_a_right_isin_and_any_other_code_raise_nothing(code):
    assert not is_wrong_isin(code)


@pytest.mark.parametrize("name", ["CITIBANK", "JPMORGAN", "BARCLAYS", "COMMERZBANK", "BROKER01", "中国银行", "Bank A", "102100099996"])  # fmt: skip
def test_a_name_is_not_taken_for_a_bic(name):
    assert (as_bic(name), is_wrong_bic(name)) == (None, False)


def test_a_bic_needs_a_country_and_eight_or_eleven_characters():
    assert all(as_bic(code) == code for code in ("DEUTDEFF", "CHASUS33", "BKCHCNBJ110", "HSBCHKHHXXX"))
    assert all(map(is_wrong_bic, (WRONG_BIC, "DEUTDEFXXX", "CHASUX33", "CHASUS33XX")))


def test_each_is_a_flag_wherever_it_enters_and_stops_nothing(books):
    payee = {"payee_name": "P", "payee_account": WRONG_IBAN}
    results = [
        books.submit("I-1", payee_account=WRONG_IBAN, payee_bank=WRONG_BIC),
        books.do("payees.set", "09:00", kind="fee", accounts=[{"name": "P", "number": WRONG_IBAN}], **SIGNED),
        books.do("fee.payee", "09:00", fee="custody", **payee, **SIGNED),
        books.do("account.open", "09:00", account="eur", currency="EUR", number=WRONG_IBAN),
        books.do("account.amend", "09:00", account="eur", number=WRONG_IBAN, reason="r"),
        books.book("T-1", security=WRONG_ISIN, counterparty=WRONG_BIC),
        books.do("repo.book", "09:00", **REPO | {"collateral": [{"security": WRONG_ISIN, "quantity": "6"}]}),
        books.hold(WRONG_ISIN, "1"),
        books.do("securities.describe", "11:00", securities=[{"security": WRONG_ISIN}, {"security": "019547"}]),
        books.execute("I-1"),
    ]
    assert list(map(said, results)) == [
        "accepted +invalid_bic +invalid_iban", "set +invalid_iban", "set +invalid_iban", "open +invalid_iban",
        "open +invalid_iban", "unmatched +invalid_bic +invalid_isin", "booked +invalid_isin", "posted +invalid_isin",
        "recorded +invalid_isin", "executed",
    ]  # fmt: skip
    assert f"{WRONG_IBAN} is not a valid IBAN" in results[0].details[0]
    assert books.pick("today", "id flags", as_of="12:00").count(("T-1", ["invalid_bic", "invalid_isin"])) == 1
