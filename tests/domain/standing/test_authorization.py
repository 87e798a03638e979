import pytest

from tests.books import SIGNED, Books, said


def notice(books, id, at, confirmed=None, **fields):
    issued = books.do("authorization.issue", at, id=id, **{"seal": "S2", "signers": [{"name": "丙"}], **fields})
    if confirmed:
        books.do("authorization.confirm", confirmed, authorization=id)
    return issued


def in_force(books, at):
    return [row["id"] for row in books.view("authorizations", as_of=at) if row["in_force"]]


SIGNERS = [
    {"name": "甲", "limits": {"RMB": "100.00"}},
    {"name": "乙"},
    {"name": "丙", "kinds": ["redemption"]},
    {"name": "丁", "limits": {"USD": "999"}},
    {"name": "SYS1", "electronic": True},
    {"name": "SYS2", "electronic": True},
]


@pytest.mark.parametrize(
    ("fields", "answer"),
    [
        ({"signers": ["甲", "乙"]}, "accepted"),
        ({"signers": ["甲", "乙"], "amount": "100.01"}, "rejected over_limit"),
        ({"signers": ["丁", "乙"]}, "rejected over_limit"),
        ({"signers": ["丙", "乙"]}, "rejected kind_not_permitted"),
        ({"signers": ["乙", "乙"]}, "rejected too_few_signatures"),
        ({"signers": ["乙", "戊"]}, "rejected unknown_signer"),
        ({"signers": None}, "rejected too_few_signatures"),
        ({"signers": None, "seal": None}, "rejected seal_mismatch too_few_signatures"),
        ({"signers": ["甲", "乙"], "seal": None}, "rejected seal_mismatch"),
        ({"signers": ["SYS1", "SYS2"], "seal": None}, "accepted"),
        ({"signers": ["SYS1", "乙"], "seal": None}, "rejected seal_mismatch"),
        ({"signers": ["SYS1", "戊"], "seal": None}, "rejected seal_mismatch unknown_signer"),
    ],
)
def test_an_instruction_is_judged_by_the_notice_in_force(books, fields, answer):
    notice(books, "N2", "08:00", "08:00", seal="S1", signers=SIGNERS, signatures_required=2)
    assert said(books.submit("I", **fields)) == answer


def test_a_notice_binds_from_the_later_of_its_confirmation_and_its_date(books):
    notice(books, "N2", "09:00", "10:00", effective_from="2026-03-02T09:00")
    notice(books, "N3", "11:00", "11:10", effective_from="2026-03-03")
    assert [in_force(books, at) for at in ("09:59:59", "10:00", "23:59", "03-03T00:00")] == [
        ["N1"], ["N2"], ["N2"], ["N3"],
    ]  # fmt: skip


def test_on_a_tie_the_notice_confirmed_later_in_the_journal_wins(books):
    notice(books, "N2", "09:00")
    notice(books, "N3", "09:00", "10:00")
    books.do("authorization.confirm", "10:00", authorization="N2")
    assert in_force(books, "10:00") == ["N2"]


def test_after_an_expiry_or_a_revocation_no_earlier_notice_comes_back(books):
    notice(books, "N2", "09:00", "09:00", expires_at="2026-03-02T12:00")
    assert said(books.submit("I1", "12:00")) == "rejected no_authorization"
    assert said(books.do("authorization.revoke", "11:00", authorization="N2", reason="Lost seal")) == "revoked"
    assert said(books.submit("I2", "10:59", seal="S2", signers=["丙"])) == "accepted"
    assert said(books.submit("I3", "11:00", seal="S2", signers=["丙"])) == "rejected no_authorization"


def test_a_notice_that_was_never_confirmed_changes_nothing(books):
    notice(books, "N2", "08:00")
    books.do("authorization.revoke", "08:30", authorization="N2", reason="Sent by mistake")
    assert said(books.do("authorization.confirm", "08:40", authorization="N2")) == "refused wrong_status"
    assert said(books.submit("I", **SIGNED)) == "accepted"


def test_a_notice_needs_enough_different_signers(ledger):
    books = Books(ledger, "money-market")
    assert said(notice(books, "N2", "09:00", signers=[{"name": "甲"}, {"name": "甲"}])) == "rejected too_few_signers"
    assert said(books.do("authorization.confirm", "09:10", authorization="N2")) == "refused wrong_status"
    assert notice(books, "N3", "09:00", signers=SIGNERS[:2], signatures_required=3).status == "rejected"
