"""A file that is sent again, sorted, mended or added to records nothing twice."""

import json
from itertools import permutations

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from ledger import Ledger
from tests.books import PAYMENT, Books
from tests.formats.files import delimited
from tests.formats.messages import VALID, bare, mt54x, pain001


def mt103(*amounts):
    return "".join(VALID["mt103"].replace("CNY100,", f"CNY{amount},") for amount in amounts)


def sheet(*amounts, day="2026-03-02", purpose="audit"):
    rows = [[day, "Payee", "000123", str(amount), purpose, "S1", "甲"] for amount in amounts]
    return delimited([["value_date", "payee_name", "payee_account", "amount", "purpose", "seal", "signers"], *rows])


FILES = {
    "mt103 sharing a reference": mt103,
    "pain.001 sharing a reference": lambda *amounts: pain001(*(("E1", amount) for amount in amounts)),
    "pain.001 with no reference": lambda *amounts: pain001(*(("NOTPROVIDED", amount) for amount in amounts)),
    "sheet with no ids": sheet,
}


def amounts(books):
    return sorted(int(amount.partition(".")[0]) for (amount,) in books.pick("instructions", "amount"))


@pytest.mark.parametrize("file", FILES.values(), ids=FILES)
def test_sorted_cut_or_added_to(books, load, file):
    assert load(file(10)) + load(file(20, 10)) == ["accepted", "accepted", "duplicate"]
    assert load(file(10, 30, 20)) == ["duplicate", "accepted", "duplicate"]
    for some in (*permutations((10, 20, 30)), (20,), (30, 10)):
        assert set(load(file(*some), at="11:00")) == {"duplicate"}
    assert amounts(books) == [10, 20, 30]


@pytest.mark.parametrize("file", FILES.values(), ids=FILES)
def test_a_mended_row_is_refused_while_the_first_stands(books, load, file):
    load(file(10, 20))
    assert load(file(21, 10)) == ["refused id_reused", "duplicate"]
    assert amounts(books) == [10, 20]


def test_a_row_with_no_id_can_be_mended_once_the_first_is_cancelled(books, load):
    load(sheet(10, 20))
    books.do("instruction.cancel", "10:30", instruction=books.view("instructions")[1]["id"], seal="S1", signers=["甲"])
    assert load(sheet(10, 21), at="11:00") == ["duplicate", "accepted"]


def test_a_sheet_that_drops_old_rows_as_it_gains_new_ones_raises_no_alarm(books, load):
    load(sheet(10, 20))
    books.run("10:00")
    assert load(sheet(20) + sheet(10, day="2026-04-02").partition("\n")[2]) == ["duplicate", "accepted"]


def test_equal_payments_of_one_message_are_two_and_an_equal_message_is_the_same(books, load):
    twice = pain001(("E1", 10), ("E1", 10))
    assert load(twice, twice) == ["accepted", "accepted +possible_duplicate", "duplicate", "duplicate"]
    assert amounts(books) == [10, 10]


@settings(max_examples=25, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.sampled_from(list(FILES)), st.lists(st.lists(st.integers(1, 4), min_size=1, unique=True), max_size=4))
def test_no_series_of_files_records_a_payment_twice_or_drops_one_in_silence(tmp_path_factory, name, series):
    folder = tmp_path_factory.mktemp("series")
    with Ledger.open(folder / "db") as ledger:
        books = Books(ledger, {"name": "plain"})
        for listed in series:
            (folder / "file").write_text(bare(FILES[name](*listed)), "utf-8")
            results = ledger.import_file("F", folder / "file", values={"at": "2026-03-02T10:00"})
            recorded = amounts(books)
            assert len(recorded) == len(set(recorded))
            assert [amount in recorded for amount in listed] == [r.outcome != "refused" for r in results]


def test_another_account_makes_another_request_but_a_changed_fund_does_not(books, load):
    assert load(sheet(10)) == ["accepted"]
    books.do("account.open", "10:30", account="second", currency="CNY", number="000123")
    assert load(sheet(10) + "\n", at="11:00") == ["duplicate"]
    assert load(sheet(10), account="second") == ["refused id_reused"]


def test_a_face_that_changes_later_does_not_change_a_recorded_message(books, load):
    bond = mt54x(541, quantity="FAMT/30000,")
    books.do("securities.describe", "09:00", securities=[{"security": "US0000000002", "face": "100"}])
    load(bond)
    books.do("securities.describe", "11:00", securities=[{"security": "US0000000002", "face": "80"}])
    assert load(bond + "\n", at="12:00") == ["duplicate"]


@pytest.mark.parametrize(
    ("name", "ids"),
    [("pain.001 sharing a reference", ("M1-1", "M1-2")), ("mt103 sharing a reference", ("P1", "P1-0a1b2c3d"))],
)
def test_what_format_1_recorded_under_its_own_ids_is_known(books, load, monkeypatch, name, ids):
    said = {"payee_name": "Payee", "purpose": "audit"} if "pain" in name else {"payee_name": "PAYEE LTD", "purpose": "AUDIT"}  # fmt: skip
    fields = PAYMENT | said | {"currency": "CNY", "seal": None, "signers": ["MNGRCNSH"]}
    with monkeypatch.context() as patch:
        patch.setattr("ledger.domain.kernel.case.EVENT_VERSION", 1)
        for id, amount in zip(ids, ("10", "20"), strict=True):
            books.submit(id, **fields | {"amount": amount, "origin": {"file": "old", "sha256": "0"}})
    assert load(FILES[name](20, 30, 10)) == ["duplicate", "accepted", "duplicate"]


def test_a_file_of_commands_is_taken_as_it_stands(load):
    line = json.dumps({"type": "cash.credit", "id": "C", "account": "custody", "amount": "1"}) + "\n"
    assert load(line, line.replace('"1"', '"2"')) == ["posted", "refused id_reused"]
    assert load(line.replace('"1"', '"2"'), line) == ["refused id_reused", "duplicate"]
