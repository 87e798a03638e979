"""A statement never supersedes its own correction. The statements are made up."""

import pytest

from tests.desks import mt940, number_of, open_funds, write


def camt(*statements):
    """Each is its closing balance and when it was made."""
    body = "".join(
        f"<Stmt><Id>S{closing}</Id><CreDtTm>{made}</CreDtTm><Acct><Id><Othr><Id>{number_of('F1')}</Id></Othr></Id></Acct>"
        f'<Bal><Tp><CdOrPrtry><Cd>CLBD</Cd></CdOrPrtry></Tp><Amt Ccy="CNY">{closing}</Amt><CdtDbtInd>CRDT</CdtDbtInd>'
        "<Dt><Dt>2026-03-02</Dt></Dt></Bal></Stmt>"
        for closing, made in statements
    )
    space = "urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"
    return f'<Document xmlns="{space}"><BkToCstmrStmt>{body}</BkToCstmrStmt></Document>'.encode()


FIRST, MENDED = (700, "2026-03-02T18:00:00+08:00"), (500, "2026-03-02T11:00:00Z")
BOTH = {"a.xml": camt(MENDED), "b.xml": camt(FIRST)}


@pytest.fixture
def books(ledger):
    return open_funds(ledger, 1)[0]


@pytest.fixture
def take(ledger, books, tmp_path):
    def taken(files, *names):
        folder = write(tmp_path / "in", files)
        report = ledger.import_files([folder / name for name in names or files])
        return report.recorded, report.duplicate, sorted(each.file.rpartition("/")[2] for each in report.unplaced)

    return taken


def standing(books):
    return [closing for closing, status in books.pick("breaks", "external status") if status == "open"]


def test_the_one_that_was_made_later_stands_however_often_they_come(books, take):
    assert [take(BOTH), take(BOTH), take(BOTH, "b.xml")] == [(2, 0, []), (0, 2, []), (0, 1, [])]
    assert standing(books) == ["500.00"]


def test_and_so_it_does_within_one_file(books, take):
    files = {"a.xml": camt(FIRST, MENDED)}
    assert [take(files), take(files), standing(books)] == [(2, 0, []), (0, 2, []), ["500.00"]]


def test_an_original_that_comes_beside_its_recorded_correction_is_left_out(books, take):
    assert [take(BOTH, "a.xml"), take(BOTH), standing(books)] == [(1, 0, []), (0, 1, ["b.xml"]), ["500.00"]]


@pytest.mark.parametrize("made", ["soon", MENDED[1], "2026-03-02T18:00:00"])
def test_a_person_chooses_where_the_files_do_not_tell(books, take, made):
    files = BOTH | {"b.xml": camt((700, made))}
    assert [take(files), take(files, "a.xml")] == [(0, 0, ["a.xml", "b.xml"]), (1, 0, [])]
    assert (take(files), standing(books)) == ((0, 1, ["b.xml"]), ["500.00"])


def test_one_statement_in_two_formats_is_no_doubt(take):
    assert take({"a.xml": camt(MENDED), "b.sta": mt940(number_of("F1"), "500.00")})[2] == []
