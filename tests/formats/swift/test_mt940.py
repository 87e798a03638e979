import pytest

from tests.books import Books
from tests.formats.files import MT940 as STATEMENT


@pytest.fixture
def inspect(custody, tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "bank.sta").write_bytes(text.encode(encoding))
        run = custody("inspect bank.sta --json")
        return run.json["statements"] if run.status == 0 else run.err

    return read


@pytest.fixture
def reconcile(custody, tmp_path):
    def run(text, more=""):
        (tmp_path / "bank.sta").write_text(text, "utf-8")
        return custody(f"reconcile F custody bank.sta {more}")

    return run


def test_a_statement_is_read(inspect):
    (statement,) = inspect(STATEMENT)
    assert (statement["account"], statement["currency"]) == ("EXMPCNSH/6200-0001", "CNY")
    assert (statement["opening"], statement["closing"]) == ("1000.00", "1244.50")
    assert statement["entries"] == [
        {"date": "2026-03-02", "amount": "250.00", "ref": "B77", "text": "申购款 second line"},
        {"date": "2026-03-02", "amount": "-5.50", "ref": "BANK2", "text": None},
    ]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (STATEMENT.replace("\n", "\r\n"), "utf-8-sig"),
        (STATEMENT.replace("\n", "  \n\n"), "utf-16"),
        (STATEMENT.replace("\n", "\r"), "gb18030"),
        (f"\x01Bank header\n940\n{STATEMENT}\x03", "utf-8"),
        ("{1:F21X}{4:{177:1}{451:0}}{1:F01X}{2:I940X}{4:" + STATEMENT[:-1] + "}{5:{CHK:1}}", "utf-8"),
        (STATEMENT.replace(":28C:", ":28:").replace("250,00", "00000250.00"), "utf-8"),
    ],
)
def test_it_reads_the_same_as_banks_and_people_save_it(inspect, text, encoding):
    assert inspect(text, encoding) == inspect(STATEMENT)


@pytest.mark.parametrize(
    ("line", "day", "amount", "ref"),
    [
        ("260302RC10,NTRFA", "2026-03-02", "-10.00", "A"),
        ("260302RD10,NTRFA", "2026-03-02", "10.00", "A"),
        ("260302DR10NTRFA", "2026-03-02", "-10.00", "A"),
        ("260302    CY10,5NTRFNONREF", "2026-03-02", "10.50", None),
        ("2601021231C10,NTRFA", "2025-12-31", "10.00", "A"),
        ("2512310102C10,NTRFA", "2026-01-02", "10.00", "A"),
        ("260230D0,NONREF", "2026-02-28", "0.00", None),
        ("260302D10,NMSC123          A NAME", "2026-03-02", "-10.00", "123"),
    ],
)
def test_an_entry_s_sign_date_and_reference(inspect, line, day, amount, ref):
    entry = inspect(STATEMENT.replace("260302D5,5NCHGNONREF//BANK2", line))[0]["entries"][1]
    assert (entry["date"], entry["amount"], entry["ref"]) == (day, amount, ref)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("250,00", "1.250,00", "line 5, field :61:"),
        ("250,00", "1 250,00", "line 5, field :61:"),
        ("260302D", "261302D", "line 8, field :61:: 261302 is not a date"),
        ("CNY1244", "USD1244", "line 9, field :62F:: the balance is in USD"),
        (":62F:C260302CNY1244,50\n", "", "line 1: the statement has no closing balance"),
        (STATEMENT, "Dear manager", "bank.sta: the format is not one that is known"),
    ],
)
def test_a_fault_is_named_with_its_line(inspect, old, new, message):
    assert message in inspect(STATEMENT.replace(old, new))


def test_reconcile_finds_the_missing_entry_and_agrees_once_it_is_posted(books, reconcile):
    books.credit("250.00", "10:00", ref="B77")
    assert reconcile(STATEMENT, "--json").json["status"] == "breaks"
    assert books.pick("breaks", "kind ledger external") == [
        ("missing_in_ledger", None, "-5.50"),
        ("balance_differs", "1250.00", "1244.50"),
    ]
    assert reconcile(STATEMENT, "--json").json["outcome"] == "duplicate"
    books.charge("5.50", "17:00")
    assert reconcile(STATEMENT, "--json").json["status"] == "agreed"
    assert books.pick("breaks", "status") == [("superseded",)] * 2
    assert books.view("audit")[-1]["command"]["origin"]["file"] == "bank.sta"


PAGES = STATEMENT.replace(
    ":61:260302D", ":62M:C260302CNY1250,\n:20:2\n:25:EXMPCNSH/6200-0001\n:60M:C260302CNY1250,\n:61:260302D"
)


def test_a_day_s_pages_are_joined_and_a_missing_one_is_noticed(books, reconcile, inspect):
    books.credit("250.00", "10:00")
    books.charge("5.50", "17:00")
    assert len(inspect(PAGES)) == 2
    assert reconcile(PAGES, "--json").json["status"] == "agreed"
    first, second = PAGES.split(":20:2")
    assert "last page is missing" in reconcile(first).err
    assert "a page of the statement is missing" in reconcile(f":20:2{second}").err


def test_the_day_of_the_balance_brought_forward_is_not_in_the_period(books, reconcile):
    books.credit("7.00", "02-27T10:00")
    books.credit("250.00", "10:00")
    books.charge("5.50", "17:00")
    assert reconcile(STATEMENT.replace("1000,", "1007,").replace("1244", "1251"), "--json").json["status"] == "agreed"


def test_only_the_account_s_own_statements_are_taken(ledger, reconcile, custody):
    books = Books(ledger)
    books.do("account.open", "09:00", account="other", currency="CNY", number="6200 0002")
    books.do("account.open", "09:00", account="usd", currency="USD")
    both = STATEMENT + STATEMENT.replace("0001", "0002").replace("1244,50", "9,")
    assert "pick one with --number" in reconcile(both).err
    assert reconcile(both, "--number 62000001").status == 0
    assert custody("reconcile F other bank.sta").status == 0
    assert [row["external"] for row in books.view("breaks") if row["kind"] == "balance_differs"] == ["1244.50", "9.00"]
    reconcile(STATEMENT)
    assert "has the number 6200 0002" in custody("reconcile F other bank.sta").err
    assert "is in CNY, but account usd is in USD" in custody("reconcile F usd bank.sta").err
