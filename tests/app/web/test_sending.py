from io import BytesIO
from zipfile import ZipFile

import pytest

from tests.app.web.browsing import MARKUP, page, rows_of, signed_in, submit, text_of
from tests.app.web.requests import problem
from tests.sending import Sender, Xml


@pytest.fixture
def fund(ledger):
    fund = Sender(ledger, payments="pacs.008")
    fund.paid("I-1", payee_bank="NWBKGB2L", payee_name=MARKUP)
    fund.paid("I-2", payee_bank="NWBKGB2L")
    fund.paid("I-3")
    return fund


def test_an_operator_sends_and_whoever_reads_the_fund_gets_the_file(fund, site):
    operator = site.caller("operator", "F")
    for outsider in (site.caller("auditor"), site.caller("manager", "F"), site.caller("operator", "G")):
        assert problem(outsider.post("/v1/funds/F/send"))[0] == 403
    assert problem(operator.post("/v1/funds/F/send", json={"orders": ["I-1"]}))[0] == 422
    assert problem(operator.post("/v1/funds/F/send?dryrun=true"))[0] == 422
    assert [row["status"] for row in operator.post("/v1/funds/F/send?dry_run=true").json()] == ["ready", "ready", "left_out"]  # fmt: skip
    (sent,) = operator.post("/v1/funds/F/send?order=I-2").json()
    asked = f"/v1/funds/F/sent-file?id={sent['file']}"
    assert site.caller("auditor").get(asked).content == fund.ledger.sent_file("F", sent["file"])
    assert problem(site.caller("operator", "G").get(asked))[0] == 403
    assert problem(operator.get("/v1/funds/F/sent-file?id=I-1"))[0] == 404
    assert [row["status"] for row in operator.get("/v1/funds/F/outgoing").json()] == ["sent", "ready", "left_out"]


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_console_sends_just_what_it_showed_and_only_once(fund, site, language, no_english):
    clerk = signed_in(site, "operator")
    assert page(clerk.get(f"/?lang={language}")).xpath("//a[starts-with(@href, '/funds/F/send')]")
    shown = page(clerk.get(f"/funds/F/send?lang={language}"))
    assert [row[0] for row in rows_of(shown)] == ["I-1", "I-2", "I-3"]
    assert MARKUP in text_of(shown)
    fund.paid("UNSEEN", payee_bank="NWBKGB2L")
    (form,) = shown.xpath("//main//form[@method='post']")
    given = {"order": ["I-1", "I-2"]}
    done = page(submit(clerk, form, **given))
    (link,) = done.xpath("//a[contains(@href, 'sent-files')]/@href")
    with ZipFile(BytesIO(clerk.get(link).content)) as files:
        assert sorted(Xml(files.read(name)).all("EndToEndId") for name in files.namelist()) == [["I-1"], ["I-2"]]
    assert not page(submit(clerk, form, **given)).xpath("//div[@class='notice good']")
    assert fund.waiting() == ["I-3 left_out missing_element", "UNSEEN ready"]
    first = fund.view("outgoing")[0]
    item = page(clerk.get(f"/funds/F/item?id={first['file']}"))
    assert item.xpath("//a[contains(@href, 'sending.withdraw')]")
    assert Xml(clerk.get(item.xpath("//a[contains(@href, 'sent-file')]/@href")[0]).content).all("Cdtr/Nm") == [MARKUP]
    page(clerk.get(f"/funds/F/outgoing?lang={language}"))
    page(clerk.get(f"/funds/F/events/{fund.view('audit')[-1]['seq']}?lang={language}"))
    page(clerk.get(f"/funds/F/send?since=soon&lang={language}"), 422)


def test_a_manager_and_an_auditor_have_no_page_to_send_from(fund, site):
    for visitor in (signed_in(site, "manager", "F"), signed_in(site, "auditor")):
        assert (visitor.get("/funds/F/send").status_code, visitor.post("/funds/F/send").status_code) == (403, 403)
        assert not page(visitor.get("/funds/F/outgoing")).xpath("//a[@href='/funds/F/send']")
