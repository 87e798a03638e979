import csv
from datetime import datetime
from io import BytesIO, StringIO
from pathlib import Path

import openpyxl
import pytest
from lxml import etree

from ledger.formats.out.sheets import to_xlsx
from projections import account_statement, trade_status_advice
from projections.view import NAMES, View
from tests.app.examples import prepare_examples
from tests.books import DEAL, SIGNED, said

SCHEMAS = Path(__file__).parents[4] / "shared" / "samples" / "xsd"
NASTY = ['=cmd|"/c calc"!A1', "+1", "-1", "@SUM(A1)", "<r><t>&</r>", "申购款\x07"]


def validate(xml, message):
    found = list(SCHEMAS.glob(f"*{message}.xsd"))
    if not found:
        pytest.skip("the ISO schemas are not beside the checkout")
    etree.XMLSchema(etree.parse(found[0])).assertValid(etree.fromstring(xml))


@pytest.fixture
def busy(books):
    for text in NASTY:
        books.credit("1234.50", "10:00", ref="000123", text=text)
    books.credit("90071992547409.93", "11:00", ref="R" * 60)
    books.credit("7", "11:00", id="WRONG")
    books.reverse("WRONG")
    books.charge("0.50", "03-03T23:59:59.999999")
    return books


def test_csv_opens_right_in_a_chinese_excel_and_holds_no_formula(busy, custody, tmp_path):
    custody("movements F custody -o out.csv")
    data = (tmp_path / "out.csv").read_bytes()
    assert data.startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader(StringIO(data.decode("utf-8-sig"))))
    assert [row["text"] for row in rows[1:7]] == [*(f"'{text}" for text in NASTY[:4]), *NASTY[4:]]
    assert (rows[1]["ref"], rows[1]["amount"], rows[7]["amount"], rows[-1]["amount"]) == (
        "000123\t",
        "1234.50",
        "90071992547409.93\t",
        "-0.50",
    )


def test_a_workbook_has_typed_cells_and_loses_no_digit(busy, custody, tmp_path):
    custody("movements F custody -o out.xlsx")
    headings, *cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active.rows
    rows = [dict(zip((cell.value for cell in headings), row, strict=True)) for row in cells]
    assert [(row["text"].data_type, row["text"].value.strip()) for row in rows[1:6]] == [
        ("s", text) for text in NASTY[:5]
    ]
    assert [rows[1][name].value for name in ("ref", "amount", "at")] == ["000123", 1234.5, datetime(2026, 3, 2, 10)]
    assert (rows[1]["amount"].number_format, rows[7]["amount"].value) == ("#,##0.00", "90071992547409.93")
    assert rows[-1]["at"].value.day == 3


@pytest.mark.parametrize("text", ["审计费," * 20_000, "𠮷" * 20_000, "x" * 32_767], ids=["long", "rare", "full"])
def test_a_text_too_long_for_a_cell_goes_on_in_the_next_columns(text):
    rows = [{"note": text, "amount": 1}, {"note": "short", "amount": 2}]
    headings, first, second = openpyxl.load_workbook(BytesIO(to_xlsx(rows, ["note", "amount"], "view"))).active.values
    assert (headings[:2], headings[-1]) == (("note", "note (continued, part 2)"), "amount")
    assert ("".join(first[:-1]), first[-1], second[:2], second[-1]) == (text, 1, ("short", None), 2)
    assert max(len(cell.encode("utf-16-le")) // 2 for cell in first[:-1]) <= 32_767


def test_every_view_is_written_both_ways_and_never_over_a_database(ledger, custody, tmp_path):
    prepare_examples(ledger)
    for view in map(View, NAMES):
        count = len(custody(f"{view.name} {view.example} --json").json)
        assert len(list(csv.reader(StringIO(custody(f"{view.name} {view.example} --csv").out)))) == count + 1
        custody(f"{view.name} {view.example} -o out.xlsx")
        assert openpyxl.load_workbook(tmp_path / "out.xlsx").active.max_row == count + 1
    assert "will not be overwritten" in custody("cash F1 --csv -o custody.db").err


@pytest.mark.parametrize("days", ["--date 2026-03-02", "--from-date 2026-01-01 --date 2026-03-31", "--date 2026-03-09"])
def test_our_own_camt053_reconciles_with_no_break(busy, custody, days):
    assert custody(f"camt053 F custody {days} -o own.xml").status == 0
    assert [said(result) for result in busy.ledger.reconcile("F", None, "own.xml")] == ["agreed"]


def test_our_camt053_is_valid(busy):
    validate(
        account_statement(busy.ledger, "F", "custody", from_date="2026-01-01", date="2026-03-31"), "camt.053.001.08"
    )


def test_a_trade_s_status_is_valid_sese024_at_every_step(books):
    books.book("T", amount="1500.00")
    steps = [
        ("trade.match", DEAL, b"DMON"),
        ("trade.match", DEAL | {"amount": "1500"}, b"<Mtchd/>"),
        ("trade.settle", {}, b"MONY"),
        ("trade.settle", {"quantity": "100"}, b"PART"),
        ("trade.fail", {"reason": "No bonds\x07"}, b"No bonds"),
        ("trade.cancel", SIGNED, b"CANI"),
    ]
    advices = [(trade_status_advice(books.ledger, "F", "T"), b"CMIS")]
    for type, fields, expected in steps:
        books.do(type, "03-03T10:00", trade="T", **fields)
        advices.append((trade_status_advice(books.ledger, "F", "T"), expected))
    books.book("R" * 50, quantity=None)
    books.matched("DONE", security="CN0000000001", amount="1")
    books.settle("DONE")
    advices += [
        (trade_status_advice(books.ledger, "F", name), code)
        for name, code in (("R" * 50, b"missing_element"), ("DONE", b"SETT"))
    ]
    assert [expected in xml for xml, expected in advices] == [True] * 9
    for xml, _ in advices:
        validate(xml, "sese.024.001.12")
