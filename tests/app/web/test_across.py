"""The routes and pages that span funds."""

import pytest

from tests.app.web.browsing import MARKUP, csrf, page, rows_of, signed_in, submit, text_of
from tests.app.web.serving import lengths
from tests.books import OPENED
from tests.desks import amounts, mt940, open_funds, payment, sheet, zipped

DAY = {"date": "2026-03-02"}
MORNING = {"at": "2026-03-02T09:00"}


@pytest.fixture
def funds(ledger):
    return open_funds(ledger)


def state(books):
    books.do("statement.cash", "18:00", account="custody", closing="1000.00", **DAY)


def test_close_keeps_to_the_token_s_funds_and_signs_in_its_name(funds, site):
    for books in funds[::2]:
        state(books)
    clerk, before = site.caller("operator", "F1", "F2", name="丙"), lengths(site.ledger)
    for wrong in ({"json": {"dry_run": True}, "params": DAY}, {"params": DAY | {"despite": "x"}}, {}):
        assert clerk.post("/v1/close", **wrong).status_code == 422
    assert clerk.post("/v1/close", params=DAY | {"dry_run": True}).json()[0]["status"] == "closed"
    assert lengths(site.ledger) == before
    told = clerk.post("/v1/close", params=DAY).json()
    assert [(row["fund"], row["status"]) for row in told] == [("F1", "closed"), ("F2", "blocked")]
    assert (funds[0].pick("days", "by"), funds[2].view("days")) == ([("丙",)], [])
    rows = clerk.get("/v1/desk", params=DAY).json()
    assert [(row["closed"], row["missing_statements"]) for row in rows] == [(True, []), (False, ["custody"])]


def test_the_pages_of_a_search_skip_and_repeat_nothing_while_more_is_recorded(funds, site):
    for books in funds:
        books.submit("I")
    reader = site.caller("auditor", "F1", "F3")
    first = reader.get("/v1/find", params={"amount": "100", "limit": 1})
    funds[0].submit("J")
    second = reader.get(first.links["next"]["url"])
    assert ([row["fund"] for row in first.json() + second.json()], second.links) == (["F1", "F3"], {})


def test_a_file_goes_only_to_the_token_s_funds_and_tells_nothing_of_the_others(funds, site):
    for books in funds[::2]:
        books.do("account.open", OPENED, account="shared", currency="CNY", kind="reserve", number="77770000")
    clerk = site.caller("operator", "F1", "F2", name="丙")
    coded = sheet(*(payment(fund, "A") for fund in ("F1", "F2", "F3", "F9")))
    numbered = sheet(*(payment(id=number, account=number) for number in ("11110003", "11110009", "77770000")))
    files = zipped({"a.csv": coded, "b.csv": numbered})
    assert clerk.post("/v1/files", content=files, params=MORNING | {"dry_run": True}).json()["recorded"] == 2
    assert amounts(funds) == [{}, {}, {}]
    told = clerk.post("/v1/files", content=files, params=MORNING).json()
    assert [each["reason"] for each in told["unplaced"]] == [
        *("no fund has the code or name 'F3'", "no fund has the code or name 'F9'"),
        *("no fund has the account 11110003", "no fund has the account 11110009"),
        "77770000 fits more than one fund (F1, …): import it with its fund named",
    ]
    assert (amounts(funds), funds[0].pick("audit", "by")[-1]) == ([{"A": "100.00"}, {"A": "100.00"}, {}], ("丙",))
    assert clerk.post("/v1/funds/F1/files", content=zipped({"c.csv": sheet(payment(id="A"))})).json()["duplicate"] == 1


def test_a_manager_cannot_backdate_and_one_command_that_is_not_theirs_stops_every_fund_s(funds, site):
    manager, before, orders = site.caller("manager"), lengths(site.ledger), sheet(payment("F1", "A"))
    assert manager.post("/v1/files", content=zipped({"a.csv": orders, "b.sta": mt940("11110002")})).status_code == 403
    assert lengths(site.ledger) == before
    (result,) = manager.post("/v1/files", content=orders, params=MORNING).json()["placed"][0]["results"]
    assert result["reasons"] == ["value_date_passed"]


def test_the_limit_of_a_batch_holds_for_an_archive_as_a_whole(funds, site):
    site.service.limits = site.service.limits._replace(batch=1)
    files = zipped({f"{fund}.csv": sheet(payment(fund)) for fund in ("F1", "F2")})
    assert (site.caller("admin").post("/v1/files", content=files).status_code, amounts(funds)) == (413, [{}, {}, {}])


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_the_console_uploads_finds_and_closes(funds, site, lang, no_english):
    visitor, query = signed_in(site, "operator", "F1", "F2"), {"lang": lang}
    files = {f"{MARKUP}.csv": sheet(payment("F1", "A"), payment("F2", "B", amount="2000")), ".DS_Store": b""}
    files["b.sta"] = mt940("11110001", "1000.00", ("-100.00", "A")) + mt940("11110003")
    assert page(visitor.get("/upload", params=query)).xpath("//input[@type='file']")
    sent = {"data": {"_csrf": csrf(visitor), **MORNING}, "files": {"_file": ("日.zip", zipped(files))}}
    preview = page(visitor.post("/upload", params=query, **sent))
    assert ([row[0] for row in rows_of(preview)], amounts(funds)) == (["F1", "F1", "F2"], [{}, {}, {}])
    assert ("11110003" in text_of(preview.find_class("bad")[0]), preview.find_class("planted")) == (True, [])
    done = page(submit(visitor, preview.forms[-1]))
    assert (len(rows_of(done)), amounts(funds)) == (3, [{"A": "100.00"}, {"B": "2000.00"}, {}])

    assert page(visitor.get("/find", params=query | {"text": MARKUP})).find_class("planted") == []
    assert [row[2] for row in rows_of(page(visitor.get("/find", params=query | {"amount": "2,000.00"})))] == ["B"]
    assert page(visitor.get("/find", params=query | {"amount": "much"}), 422).find_class("bad")

    funds[0].execute("A")
    visitor.post("/upload", data=dict(page(visitor.post("/upload", **sent)).forms[-1].form_values()))
    desk = page(visitor.get("/desk", params=query | DAY))
    assert "CNY 1,000.00" in rows_of(desk)[1]
    stopped = page(submit(visitor, desk.forms[-1])).find_class("notice")[0]
    assert ("F2" in text_of(stopped), "F1" in text_of(stopped)) == (True, False)
    assert [books.pick("days", "status") for books in funds] == [[("closed",)], [("blocked",)], []]
    assert page(visitor.get("/desk", params=query | {"date": "soon"}), 422).find_class("bad")


def test_the_console_records_only_what_its_preview_showed(funds, site):
    visitor = signed_in(site, "operator")
    file = sheet(payment(id="A", account="11110001"), payment(id="B", account="22220000"))
    preview = page(visitor.post("/upload", data={"_csrf": csrf(visitor)}, files={"_file": ("a.csv", file)}))
    funds[1].do("account.open", OPENED, account="new", currency="CNY", number="22220000")
    again = page(submit(visitor, preview.forms[-1]))
    assert ("has changed since the preview" in text_of(again), amounts(funds)) == (True, [{}, {}, {}])


def test_a_fund_s_own_upload_takes_an_archive_and_an_auditor_is_offered_no_close(funds, site):
    visitor, file = signed_in(site, "operator"), zipped({"a.csv": sheet(payment(id="A"))})
    preview = page(visitor.post("/funds/F2/upload", data={"_csrf": csrf(visitor)}, files={"_file": ("a.zip", file)}))
    submit(visitor, preview.forms[-1])
    assert amounts(funds) == [{}, {"A": "100.00"}, {}]
    assert not page(signed_in(site, "auditor").get("/desk")).xpath("//main//form[@method='post']")
