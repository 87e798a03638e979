import pytest

from tests.app.web.browsing import MARKUP, page, rows_of, signed_in, submit, text_of
from tests.app.web.serving import grant
from tests.books import Books
from tests.domain.reconciliation.stating import state, statuses


@pytest.fixture
def broken(books):
    """R/1 is a charge, R/2 is R/4 and R/5 together, and R/3 belongs to another fund."""
    other = Books(books.ledger, fund="OTHER")
    other.credit("77", "10:00")
    state(other, "S", 2, "1000")
    books.credit("10", "10:00", ref=MARKUP)
    books.credit("20", "10:00", ref="B")
    state(books, "R", 2, "1102", {"amount": "-5", "text": f"Fee {MARKUP}"}, "30 Z", "77")
    return books


def test_a_suggestion_is_one_click_on_the_break_s_page_and_can_be_undone(broken, site):
    visitor = signed_in(site, "operator")
    for name, action in (("R/1", "break.book"), ("R/2", "break.pair")):
        document = page(visitor.get("/funds/F/item", params={"id": name}))
        assert not document.find_class("planted")
        (form,) = document.xpath(f"//main//form[contains(@action, '{action}')]")
        after = page(submit(visitor, form))
    assert statuses(broken, open=True) == {"R/3": "open", "R/6": "open"}
    (reopen,) = after.xpath("//main//a[contains(@href, 'break.reopen')]/@href")
    submit(visitor, page(visitor.get(reopen)).xpath("//main//form[@method='post']")[0], reason="Another payer")
    assert (list(statuses(broken, open=True)), broken.balance()) == (["R/2", "R/3", "R/4", "R/5", "R/6"], "1025.00")


def test_lines_are_paired_by_hand_only_once_they_cancel_out(broken, site):
    visitor = signed_in(site, "operator")

    def ticked(*names):
        document = page(visitor.get("/funds/F/pairing", params={"pick": names}))
        assert not document.find_class("planted")
        return text_of(document.find_class("notice")[0]), document.xpath("//main//form[@method='post']")

    assert ticked("R/2", "R/4") == ("The ticked lines leave 20.00.", [])
    submit(visitor, *ticked("R/2", "R/4", "R/5")[1])
    assert broken.pick("pairs", "rule break_ids", date="2026-03-02") == [("by_hand", ["R/2", "R/4", "R/5"])]


def test_the_proof_in_chinese(broken, site):
    rows = rows_of(page(signed_in(site, "auditor").get("/funds/F/proof?date=2026-03-02&lang=zh")))
    assert (rows[0][1], rows[-1][1], len(rows)) == ("银行对账单余额", "账面余额", 7)


@pytest.mark.parametrize(("funds", "is_told"), [((), True), (("F", "OTHER"), True), (("F",), False)])
def test_a_twin_in_another_fund_is_shown_only_to_one_who_may_see_that_fund(broken, site, funds, is_told):
    headers = {"Authorization": f"Bearer {grant(broken.ledger, 'auditor', *funds, name='program')}"}
    visitor, program = signed_in(site, "auditor", *funds), site.client()
    answers = [
        *(program.get(f"/v1/funds/F/suggestions?format={form}", headers=headers) for form in ("json", "csv")),
        *(visitor.get(f"/funds/F/{path}") for path in ("suggestions", "item?id=R/3")),
    ]
    assert [(answer.status_code, "S/1" in answer.text) for answer in answers] == [(200, is_told)] * 4
    assert program.get("/v1/funds/F/suggestions?within=OTHER", headers=headers).status_code == 422
