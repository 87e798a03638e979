"""Importing with no fund: each row to its own, and never by a guess."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger import Ledger, MalformedInput, NotFound
from tests.app.web.serving import lengths
from tests.books import OPENED
from tests.desks import AT, amounts, mt940, open_funds, payment, sheet, write, zipped
from tests.formats.messages import pain002


@pytest.fixture
def funds(ledger):
    return open_funds(ledger)


@pytest.fixture
def take(ledger, tmp_path):
    def taken(files, fund=None, **options):
        folder = write(tmp_path / "in", files)
        return ledger.import_files([folder / name for name in files], fund, **AT | options)

    return taken


def strays(report):
    return [(each.file.rpartition("/")[2], each.row, each.reason) for each in report.unplaced]


@pytest.mark.both_stores
def test_each_row_goes_by_its_code_or_its_number_and_funds_may_use_one_id(funds, take):
    rows = (
        payment("F1", "I-1", "custody", "1.00"),
        payment("", "I-1", "1111-0002", "2.00"),
        payment("ｆ3", "I-1", "", "3"),
    )
    report = take({"a.csv": sheet(*rows[::2]), "b.csv": sheet(rows[1])})
    assert (report.recorded, report.unplaced) == (3, [])
    assert amounts(funds) == [{"I-1": "1.00"}, {"I-1": "2.00"}, {"I-1": "3.00"}]


def test_what_fits_no_fund_or_two_is_named_and_the_rest_goes_ahead(funds, take):
    funds[2].do("account.open", OPENED, account="shared", currency="CNY", number="77770000")
    funds[1].do("account.open", OPENED, account="shared", currency="USD", number="77770000")
    coded = sheet(payment("F9", "A", "11110001"), payment("F1", "B", "11110002"), payment("F3", "C", "77770000"))
    accounts = "77770000", "99990000", "custody", "11110001"
    numbered = sheet(*(payment("", id, account) for id, account in zip("GHID", accounts, strict=True)))
    report = take({"a.csv": coded, "b.csv": numbered, "c.csv": sheet(payment("示例基金", "E"))})
    assert strays(report) == [
        ("a.csv", 2, "no fund has the code or name 'F9'"),
        ("a.csv", 3, "is 'F1', but account 11110002 is another fund's"),
        ("b.csv", 2, "77770000 fits more than one fund (F2, F3): import it with its fund named"),
        ("b.csv", 3, "no fund has the account 99990000"),
        ("b.csv", 4, "it gives neither a fund code nor an account number: import it with its fund named"),
        ("c.csv", 2, "示例基金 fits more than one fund (F1, F2, F3): import it with its fund named"),
    ]
    assert amounts(funds) == [{"D": "100.00"}, {}, {"C": "100.00"}]


def test_a_ledger_s_only_fund_takes_a_row_that_names_none_but_not_a_stranger_s(ledger, take):
    funds = open_funds(ledger, 1)
    report = take({"a.csv": sheet(payment(id="A"), payment(id="B", account="99990000", amount="5"))})
    assert (amounts(funds), strays(report)) == ([{"A": "100.00"}], [("a.csv", 3, "no fund has the account 99990000")])


def test_a_fault_holds_back_its_own_file_s_rows_of_its_own_fund_and_nothing_else(funds, take):
    lines = [
        {"type": "cash.credit", "fund": fund, "id": name, "at": "2026-03-02", "account": "custody", "amount": amount}
        for fund, name, amount in (("F1", "A", "1"), ("F1", "B", "one"), ("F2", "C", "2"))
    ]
    files = {"a.jsonl": "\n".join(map(json.dumps, lines)).encode(), "scan.pdf": b"%PDF-1.7"}
    report = take(files | {"b.csv": sheet(payment("F1", "D"))})
    assert [(each.file[-7:], each.row, each.fund, each.field) for each in report.unplaced] == [
        ("can.pdf", None, None, ""),
        ("a.jsonl", 2, "F1", "amount"),
        ("a.jsonl", None, "F1", ""),
    ]
    assert ([books.balance() for books in funds[:2]], amounts(funds)[0]) == (["1000.00", "1002.00"], {"D": "100.00"})


@pytest.mark.both_stores
def test_statements_come_after_what_they_show_oldest_first_and_a_dry_run_sees_the_same(ledger, funds, take):
    credit = {"type": "cash.credit", "fund": "F1", "id": "C", "at": "2026-03-02", "account": "custody", "amount": "70"}
    files = {
        "a.sta": mt940("11110001", "1070.00", day="260303"),
        "b.sta": mt940("11110001", "1000.00", ("70.00", "B-7")) + mt940("11110002"),
        "z.jsonl": json.dumps(credit | {"ref": "B-7"}).encode(),
    }
    before, evening = lengths(ledger), {"values": {"at": "2026-03-03T18:00"}}
    planned = take(files, dry_run=True, **evening)
    assert lengths(ledger) == before
    assert take(files, **evening).placed == planned.placed
    assert [(part.fund, part.file[-5:], part.results[0].status) for part in planned.placed] == [
        ("F1", "jsonl", "posted"),
        ("F1", "b.sta", "agreed"),
        ("F1", "a.sta", "agreed"),
        ("F2", "b.sta", "agreed"),
    ]
    again = take(files)
    assert (again.recorded, again.duplicate) == (0, 4)


ROWS = st.lists(st.tuples(st.sampled_from("12"), st.sampled_from(["", "A", "B"]), st.sampled_from("12")), min_size=1)


@settings(max_examples=8)
@given(ROWS, st.booleans())
def test_a_row_has_the_id_that_it_gets_with_its_fund_named(tmp_path_factory, rows, is_named_first):
    folder = tmp_path_factory.mktemp("ids")
    lines = [
        (f"F{fund}", payment(f"F{fund}", id and id + amount, f"1111000{fund}", amount)) for fund, id, amount in rows
    ]
    own = {fund: sheet(*(line for each, line in lines if each == fund)) for fund, _ in lines}
    write(folder, {**own, "all.zip": zipped({"all.csv": sheet(*(line for _, line in lines))})})
    with Ledger.open(folder / "custody.db") as ledger:
        open_funds(ledger, 2)

        def named():
            return {(r.fund, r.id) for fund in own for r in ledger.import_file(fund, folder / fund, **AT)}

        def unnamed():
            return {
                (r.fund, r.id) for part in ledger.import_files([folder / "all.zip"], **AT).placed for r in part.results
            }

        first, second = (named, unnamed) if is_named_first else (unnamed, named)
        ids, before = first(), lengths(ledger)
        assert (second(), lengths(ledger)) == (ids, before)
        assert len(ids) >= len(set(rows))


def test_with_a_fund_named_an_archive_s_files_are_read_as_each_would_be(funds, take):
    files = {"a.csv": sheet(payment(id="A")), "b.csv": sheet(payment("F2", "B"), payment("F1", "C"))}
    report = take({"day.zip": zipped(files)}, "F1")
    assert amounts(funds) == [{"A": "100.00"}, {}, {}]
    assert "but the file is being imported into F1" in report.unplaced[0].reason


def test_a_wrong_path_fund_or_time_stops_it_before_anything_is_recorded(ledger, funds, tmp_path):
    file = write(tmp_path, {"a.csv": sheet(payment("F1", "A"))}) / "a.csv"
    with pytest.raises(MalformedInput, match="no such file"):
        ledger.import_files([file, tmp_path / "b.csv"])
    with pytest.raises(NotFound):
        ledger.import_files([file], "F9")
    with pytest.raises(MalformedInput, match="field at"):
        ledger.import_files([file], values={"at": "noon"})
    assert amounts(funds) == [{}, {}, {}]


def test_progress_only_goes_forward_and_ends_whole(funds, take):
    seen = []
    take({f"{fund}.csv": sheet(payment(fund)) for fund in ("F1", "F2")}, progress=lambda *at: seen.append(at))
    assert seen == [(1, 4), (2, 4), (3, 4), (4, 4)]


def test_the_command_ends_with_what_was_recorded_what_was_there_and_what_was_not_placed(funds, custody, tmp_path):
    write(tmp_path, {"in/a.csv": sheet(payment("F1", "A")), "in/~$a.xlsx": b"", "b.sta": mt940("99990000")})
    assert custody("import in --at 2026-03-02T09:00").status == 0
    write(tmp_path, {"in/c.csv": sheet(payment("F2", "A"))})
    run = custody("import in b.sta --at 2026-03-02T09:00")
    assert (run.status, run.out.splitlines()[-1]) == (
        1,
        "1 recorded in 2 funds, 1 there already, 0 refused, 1 not placed.",
    )
    assert ("b.sta, line" in run.out, "99990000" in run.out, "~$a.xlsx" in run.out) == (True, True, True)
    assert "没有基金持有账户 99990000" in custody("import b.sta --language zh").out
    run = custody("import b.sta --json")
    assert (run.status, run.err, run.json["unplaced"][0]["file"]) == (2, "", "b.sta")
    assert custody("import 'in/*.csv' --json").json["duplicate"] == 2


def test_the_first_word_is_a_fund_as_it_always_was_and_a_doubt_about_it_stops_the_import(funds, custody, tmp_path):
    write(
        tmp_path,
        {"F1/a.csv": sheet(payment(id="A")), "F2/b.csv": sheet(payment(id="B")), "c.csv": sheet(payment(id="C"))},
    )
    for line, words in (
        ("F1 F2", "both a fund and a path"),
        ("F9 c.csv", "has no fund F9"),
        ("F3", "name a file"),
        ("", "name a file"),
        ("typo.csv", "no such file"),
    ):
        run = custody(f"import {line}")
        assert (run.status, words in run.err) == (2, True), line
    assert custody("import F1 --at 2026-03-02T09:00 --json c.csv").json["id"] == "C"
    assert custody("import F2 F2 --at 2026-03-02T09:00").status == 0
    assert amounts(funds) == [{"C": "100.00"}, {"B": "100.00"}, {}]


@pytest.mark.parametrize("written", ["0011110002", "EXMPCNSH/11110002", "11110002CNY", "DE44500105170011110002"])
def test_a_statement_finds_its_fund_however_the_bank_writes_the_number(funds, take, written):
    assert [part.fund for part in take({"a.sta": mt940(written)}).placed] == ["F2"]


@pytest.mark.both_stores
@pytest.mark.parametrize("answer", [pain002(**{"I-1": "RJCT"}), pain002("<GrpSts>RJCT</GrpSts>")], ids=["one", "all"])
def test_an_answer_goes_to_the_fund_that_sent_the_file(ledger, funds, take, answer):
    for books in funds[:2]:
        books.submit("I-1")
        books.execute("I-1", "10:00")
        ledger.send(books.fund, ["I-1"], at="2026-03-02T11:00")
    quoted = f">{funds[1].view('outgoing')[0]['message_id']}<"
    files = {
        "answer.xml": answer.replace(">M1<", quoted).replace(">B<", quoted).replace("«", "").replace("»", "").encode()
    }
    noon = {"values": {"at": "2026-03-02T12:00"}}
    assert (take(files, "F1", **noon).recorded, take(files, **noon).unplaced) == (0, [])
    assert [books.pick("instructions", "status") for books in funds[:2]] == [[("executed",)], [("returned",)]]
