import json

import pytest

from ledger.formats import limits
from ledger.journal import spool

CREDIT = '{"type": "cash.credit", "fund": "F", "id": "C", "account": "custody", "amount": %s}'
GOOD = '{"type": "cash.credit", "fund": "F", "id": "G", "account": "custody", "amount": "1.50", "text": "申购款"}'


@pytest.mark.parametrize(
    ("amount", "balance"),
    [('"0.10"', "1000.10"), ("0.1", "1000.10"), ("1e2", "1100.00"), ("1234567890123.45", "1234567891123.45"), ('" 5 "', "1005.00")],
)  # fmt: skip
def test_amounts_are_read_digit_for_digit(books, custody, amount, balance):
    assert custody("post -", (CREDIT % amount).encode()).status == 0
    assert books.balance() == balance


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (CREDIT % "0.1000000000000000001", "field amount: a bare number is exact only up to 15"),
        (CREDIT % "1234567890123456", "field amount: a bare number"),
        (CREDIT % f'"{"9" * 19}"', "over 18 digits"),
        (CREDIT % "1e999999999999999999999", "too large"),
        (CREDIT % ("9" * 5000), "digits"),
        (CREDIT % "NaN", "not a finite number"),
        (CREDIT % '"Infinity"', "not a plain decimal"),
        (CREDIT % '"1,000.00"', "not a plain decimal"),
        (CREDIT % '"1_000"', "not a plain decimal"),
        (CREDIT % "true", "field amount"),
        (CREDIT % '"1", "amount": "9"', "amount is given twice"),
        (CREDIT % '"1", "amuont": null', "field amuont: is not a known field (did you mean amount?)"),
        (CREDIT % '"1", "recorded_at": "2026-01-01"', "field recorded_at: is not a known field"),
        (CREDIT % '"1", "at": "yesterday"', "field at: 'yesterday' is not a time"),
        (CREDIT % '"1", "at": 1772416800', "field at:"),
        (CREDIT % '"1", "at": "0001-01-01T00:00Z"', "the year must be"),
        (CREDIT % '"1", "ref": 123', "field ref: must be text"),
        (CREDIT % '"1", "text": "\\u0000"', "field text: must hold no NUL"),
        (CREDIT % '"1", "text": "\\ud800"', "field text: is not valid Unicode"),
        (CREDIT % ("[" * 40 + "]" * 40), "nested over 32"),
        (CREDIT % ("[" * 100_000), "nested over 32"),
        (CREDIT % '" "', "field amount: is required"),
        (CREDIT.replace('"C"', '"a/b"') % 1, 'field id: must hold no "/"'),
        (CREDIT.replace('"id": "C", ', "") % 1, "field id: is required"),
        (CREDIT.replace("credit", "credti") % 1, "did you mean cash.credit?"),
        ('{"type": "instruction.submit", "fund": "F", "id": "I", "at": "2026-03-02"}', "field at: a bare date"),
        ('{"type": "instruction.submit", "fund": "F", "id": "I", "kind": "gift"}', "field kind: must be 'investment'"),
        ('{"type": "authorization.issue", "fund": "F", "id": "N", "signers": [{}]}', "field signers[1].name: is required"),
        ('{"type": "fund.open", "fund": "G", "id": "O", "name": "n", "terms": "bond"}', "not one of the profiles"),
        ('{"type": "fund.open", "fund": "G", "id": "O", "name": "n", "terms": {"x": 1}}', "field terms.x:"),
        ('{"type": "account.open", "fund": "F", "id": "A", "account": "a", "currency": "XYZ"}', "ISO 4217"),
        ('{"type": “cash.credit”}', "straight quotes"),
        ("7", "must be an object"),
    ],
    ids=lambda value: value[-40:],
)  # fmt: skip
def test_a_malformed_line_is_named_and_nothing_is_recorded(books, custody, line, message):
    run = custody("post - --json", f"{GOOD}\n\n{line}\n".encode())
    assert (run.status, run.out) == (2, "")
    assert "standard input, line 3" in run.err
    assert message in run.err
    assert books.balance() == "1000.00"


def test_every_faulty_line_is_named(custody, path):
    run = custody("post -", f"{CREDIT % 'x'}\n{GOOD}\n{CREDIT % 'null'}".encode())
    assert ("line 1" in run.err, "line 2" in run.err, "line 3" in run.err) == (True, False, True)
    assert not path.exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gb18030"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(books, custody, encoding, end):
    assert custody("post -", f"{end}  {GOOD} {end}{CREDIT % 1}{end}{end}".encode(encoding)).status == 0
    assert books.pick("movements", "text", "custody")[1:] == [("申购款",), (None,)]


@pytest.mark.parametrize("text", ["Müller", "Société Générale", "Größe"])
def test_a_western_code_page_is_not_guessed(books, custody, text):
    data = GOOD.replace("申购款", text).encode("cp1252")
    assert "line 1: the text is not UTF-8" in custody("post -", data).err
    assert custody("post - --encoding cp1252", data).status == 0
    assert books.pick("movements", "text", "custody")[-1] == (text,)


def test_a_file_longer_than_a_batch_is_posted_whole_and_once(books, custody, monkeypatch):
    monkeypatch.setattr(spool, "BATCH", 3)
    data = "\n".join(CREDIT.replace('"C"', f'"C{n}"') % '"1.10"' for n in range(10)).encode()
    for outcome in ("recorded", "duplicate"):
        results = map(json.loads, custody("post - --json", data).out.splitlines())
        assert [(result["outcome"], result["seq"]) for result in results] == [(outcome, seq) for seq in range(6, 16)]
    assert books.balance() == "1011.00"


def test_input_past_a_limit_is_refused(books, custody, monkeypatch):
    monkeypatch.setattr(limits, "COMMAND_LINE_CHARACTERS", 50)
    assert "line 1: the line is over 50 characters" in custody("post -", GOOD.encode()).err
    monkeypatch.setattr(limits, "COMMAND_FILE_BYTES", 50)
    assert "over the limit" in custody("post -", GOOD.encode()).err
