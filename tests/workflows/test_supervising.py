"""What `supervise` records of a manager's other funds."""

import pytest

from tests.books import DEPOSIT, OPENED, Books

BANK = {"issuer": "Bank A", "rating": "AAA", "net_worth": "9000000", "traits": ["bank", "custodian_bank"]}


def money_fund(ledger, name):
    books = Books(ledger, "money-market", "100000.00", fund=name)
    books.do("fund.describe", OPENED, manager="示例管理人", related_parties=[], top_ten_percent="10")
    books.do("securities.describe", OPENED, securities=[{"security": "none"}])
    books.do("issuers.describe", OPENED, issuers=[BANK])
    books.do("peers.report", "08:00", date="2026-03-02", source="manager", figures=[])
    return books


@pytest.mark.parametrize("peer_has_one", [False, True])
def test_a_first_deposit_with_a_bank_is_checked_if_the_manager_s_other_funds_have_none(ledger, peer_has_one):
    own, peer = money_fund(ledger, "F"), money_fund(ledger, "G")
    if peer_has_one:
        peer.do("deposit.book", "09:00", id="D", **DEPOSIT)
        assert peer.do("deposit.place", "09:10", deposit="D").status == "placed"
    ledger.supervise("F", date="2026-03-02", at="2026-03-02T09:30")
    booked = own.do("deposit.book", "10:00", **DEPOSIT)
    assert (booked.status, "limits_not_checked" in booked.flags) == ("accepted", peer_has_one)
