import pytest

from tests.books import Books, moment, said
from tests.formats.messages import bare


@pytest.fixture
def books(ledger):
    """A fund with 5,000 at home and 5,000 abroad, whose manager signs by SWIFT too."""
    books, at = Books(ledger, {"name": "plain"}, cash=None), "01-06T09:00"
    books.do("account.amend", at, account="custody", number="62000001", reason="Opened")
    books.do("account.open", at, account="usd", currency="USD", number="62000002", kind="overseas")
    books.credit("5000", at)
    books.credit("5000", at, account="usd")
    signers = [{"name": "甲"}, {"name": "MNGRCNSH", "electronic": True}]
    books.do("authorization.issue", at, id="N2", seal="S1", signers=signers)
    books.do("authorization.confirm", at, authorization="N2")
    return books


@pytest.fixture
def load(books, tmp_path):
    """Import some messages as one file, and tell each result in brief."""

    def imported(*texts, at="10:00", **values):
        (tmp_path / "file").write_text(bare("".join(texts)), "utf-8")
        results = books.ledger.import_file("F", tmp_path / "file", values={"at": moment(at), **values})
        return ["duplicate" if result.outcome == "duplicate" else said(result) for result in results]

    return imported
