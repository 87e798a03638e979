import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timedelta
from decimal import Decimal
from io import BytesIO
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from ledger.api import database_of
from ledger.app.access.grants import Grants
from ledger.app.web.console.breakdowns import BREAKDOWNS
from ledger.app.web.queries import FUND_VIEWS, view_named
from ledger.domain.catalog import COMMANDS
from ledger.domain.values.schema import fields_of
from ledger.errors import StorageError
from ledger.formats.language import Language
from tests.app.examples import prepare_examples
from tests.app.web.browsing import MARKUP, csrf, page, rows_of, signed_in, submit, text_of
from tests.app.web.requests import TABLE, example_query
from tests.app.web.serving import Process, client, grant, lengths, serving
from tests.books import PAYMENT, Books

FORM = PAYMENT | {"signers": "甲\r\n乙", "at": "2026-03-02 09:00"}


def main_form(visitor, url):
    return page(visitor.get(url)).xpath("//main//form[@method='post']")[0]


def notice(answer, status=200):
    return text_of(page(answer, status).find_class("notice")[0])


@pytest.mark.both_stores
def test_a_sign_in_holds_on_every_server_until_it_ends(books, site):
    token, visitor = grant(books.ledger, "operator"), site.client()
    assert "unknown" in notice(visitor.post("/sign-in", data={"token": "other"}), 401)
    back = visitor.get("/funds/F/audit?as_of=2026-03-02&lang=zh").headers["location"]
    answer = visitor.post(back, data={"token": f" {token} "})
    assert answer.headers["location"] == "/funds/F/audit?as_of=2026-03-02&lang=zh"
    cookie = answer.headers["set-cookie"]
    assert ("HttpOnly" in cookie, "SameSite=lax" in cookie, "Secure" in cookie, token in cookie) == (
        True,
        True,
        False,
        False,
    )
    assert (
        "Secure"
        in site.client()
        .post("/sign-in", data={"token": token}, headers={"X-Forwarded-Proto": "https"})
        .headers["set-cookie"]
    )
    with serving(books.ledger) as other:
        copy = other.client()
        copy.cookies.update(dict(visitor.cookies))
        assert "default-src 'none'" in copy.get("/").headers["content-security-policy"]
        assert csrf(copy) == csrf(visitor)
        visitor.post("/sign-out", data={"_csrf": csrf(visitor)})
        assert copy.get("/").status_code == 303
    visitor = signed_in(site, "auditor")
    Grants(database_of(books.ledger)).revoke("auditor", "tests")
    assert visitor.get("/").status_code == 303


def test_a_sign_in_leads_to_no_other_site(books, site):
    data = {"token": grant(books.ledger, "auditor")}
    for target in ("//example.invalid", "/\\example.invalid", "/\t/example.invalid", "https://example.invalid"):
        assert site.client().post("/sign-in", params={"next": target}, data=data).headers["location"] == "/"


def test_a_form_from_elsewhere_or_from_the_past_records_nothing(books, site):
    books.submit("I")
    visitor, before = signed_in(site, "operator"), lengths(books.ledger)
    form = main_form(visitor, "/")
    fields = dict(form.form_values())
    for url, changed, headers in [
        (form.action, {"_csrf": ""}, {}),
        (form.action, {"_csrf": csrf(signed_in(site, "operator"))}, {}),
        (form.action, {}, {"Sec-Fetch-Site": "same-site"}),
        (form.action, {}, {"Origin": "http://example.invalid"}),
        (f"{form.action}?as_of=2026-03-02", {}, {}),
        ("/funds/F/upload", {"_csrf": "中"}, {}),
        ("/sign-out", {"_csrf": ""}, {}),
        ("/sign-in", {"token": grant(books.ledger, "admin")}, {"Sec-Fetch-Site": "cross-site"}),
    ]:
        assert visitor.post(url, data=fields | changed, headers=headers).status_code == 403, (url, changed, headers)
    assert lengths(books.ledger) == before
    assert visitor.post(form.action, data=fields, headers={"Origin": site.url}).status_code == 303


def test_a_form_sent_twice_at_once_is_one_command(books, site):
    books.do("authorization.original", "01-05T09:00", authorization="N1")
    visitor = signed_in(site, "operator")
    form = main_form(visitor, "/funds/F/enter/instruction.submit")
    assert "would be: accepted" in notice(submit(visitor, form, **FORM, _check=""))
    assert books.view("instructions") == []
    with ThreadPoolExecutor() as pool:
        told = set(pool.map(lambda _: notice(submit(visitor, form, **FORM)), range(4)))
        assert told == {f"Instruction accepted: {form.fields['id']} Event 7"}
        paying = page(visitor.get("/")).xpath("//form[button='Execute']")[0]
        assert len(set(pool.map(lambda _: notice(submit(visitor, paying)), range(4)))) == 1
    assert "already used for something else" in notice(submit(visitor, form, **FORM | {"amount": "7"}), 422)
    assert (books.balance(), lengths(books.ledger)) == ("900.00", {"F": 8})


def test_a_faulty_form_comes_back_as_it_was_typed(books, site):
    visitor = signed_in(site, "operator")
    form = main_form(visitor, "/funds/F/enter/instruction.submit")
    answer = submit(visitor, form, **FORM | {"amount": "1,000", "purpose": MARKUP})
    assert "Amount: '1,000' is not a plain decimal" in notice(answer, 422)
    again = page(answer, 422).find_class("entry")[0]
    assert (again.fields["purpose"], again.fields["id"]) == (MARKUP, form.fields["id"])
    submit(visitor, again, amount="1,000.50")
    assert books.pick("instructions", "amount signers") == [("1000.50", ["甲", "乙"])]


def test_a_manager_s_form_keeps_to_the_clock_and_the_signer(books, site):
    visitor = signed_in(site, "manager", signer="甲")
    form = main_form(visitor, "/funds/F/enter/instruction.submit")
    assert ("at" in form.fields, form.fields["signers"]) == (False, "甲")
    for more in ({}, {"_check": ""}):
        answer = submit(visitor, form, **FORM, **more)
        assert "signs only as 甲" in notice(answer, 403)
        assert page(answer, 403).find_class("entry")[0].fields["amount"] == FORM["amount"]
    assert "value_date_passed" in notice(submit(visitor, form, **FORM | {"signers": "甲"}))


def test_lists_objects_and_numbers_can_be_keyed(books, site):
    visitor = signed_in(site, "admin")
    signers = {"signers.1.name": "丙", "signers.3.name": "丁", "signers.3.limits": "CNY 1,000.10；USD 5"}
    signers |= {"signers.3.kinds.fee": "true", "signers.3.electronic": "false"}
    for name, fields, told in [
        ("authorization.issue", {"seal": "S", "signatures_required": "2", **signers}, "Authorization issued"),
        (
            "calendar.correct",
            {"calendar": "trading", "date": "2026-07-20", "working": "false", "reason": "r"},
            "Calendar corrected",
        ),
        ("terms.amend", {"terms": '{"four_eyes": true}'}, "Terms amended"),
    ]:
        assert notice(submit(visitor, main_form(visitor, f"/funds/F/enter/{name}"), **fields)).startswith(told)
    assert books.view("audit")[5]["command"]["signers"] == [
        {"name": "丙"},
        {"name": "丁", "kinds": ["fee"], "limits": {"CNY": "1000.10", "USD": "5"}, "electronic": False},
    ]


@pytest.mark.parametrize("limits", ["CNY", "500", "CNY 1; cny 2", ";", "CNY 1 000"])
def test_a_signer_s_limit_that_cannot_be_read_is_never_taken_as_none(books, site, limits):
    visitor = signed_in(site, "operator")
    typed = {"seal": "S", "signers.1.name": "丙", "signers.1.limits": limits}
    answer = submit(visitor, main_form(visitor, "/funds/F/enter/authorization.issue"), **typed)
    assert ("each currency once" in notice(answer, 422), lengths(books.ledger)) == (True, {"F": 5})


def test_a_manager_keys_a_nav_in_rows_that_grow_and_come_back_as_typed(books, site):
    visitor = signed_in(site, "manager")
    form = main_form(visitor, "/funds/F/enter/nav.report")
    assert (form.fields["source"], form.inputs["source"].value_options) == ("manager", ["", "manager"])
    typed = {
        "date": "2026-03-02",
        "classes.3.class": "A",
        "classes.3.net_assets": "1,000.00",
        "classes.3.units": MARKUP,
    }
    form = page(submit(visitor, form, **typed, _more="")).find_class("entry")[0]
    assert [form.fields[f"classes.{number}.units"] for number in (1, 2, 3, 4)] == [MARKUP, "", "", ""]
    answer = submit(visitor, form)
    assert "Classes 1 Units: " in notice(answer, 422)
    assert page(answer, 422).xpath("//*[@aria-invalid]/@name") == ["classes.1.units"]
    submit(visitor, form, **{"classes.1.units": "800"})
    assert books.pick("nav", "class manager") == [("A", "1.2500")]


def test_a_form_whose_outcome_is_unknown_is_sent_again_under_the_same_id(books, site, monkeypatch):
    visitor, post = signed_in(site, "operator"), site.service.post

    async def lost(*given):
        await post(*given)
        raise StorageError("the connection was lost during a commit")

    def down():
        raise StorageError("it cannot be reached")

    def again(answer):
        return page(answer, 503).xpath("//form[button='Send it again']")[0]

    form = main_form(visitor, "/funds/F/enter/cash.credit")
    with monkeypatch.context() as broken:
        broken.setattr(site.service, "post", lost)
        form = again(submit(visitor, form, account="custody", amount="5.00", text=MARKUP))
        broken.setattr(site.service, "catch_up", down)
        form = again(submit(visitor, form))
        assert "Send it again" not in submit(visitor, form, _csrf="other").text
    assert (notice(submit(visitor, form)).startswith("Cash credited"), books.balance()) == (True, "1005.00")


def test_the_banner_across_funds_reads_a_time_in_their_zone(books, site):
    visitor, now = signed_in(site, "auditor"), datetime.now(ZoneInfo("Asia/Shanghai"))
    for hours, told in ((-1, "looking at the past"), (4, "looking ahead")):
        for path in ("/", "/funds", "/funds/F"):
            assert told in visitor.get(path, params={"as_of": f"{now + timedelta(hours=hours):%Y-%m-%d %H:%M}"}).text


def test_an_item_says_first_why_it_was_stopped(books, site):
    books.submit("I", seal="other")
    assert "seal_mismatch" in text_of(page(signed_in(site, "auditor").get("/funds/F/item?id=I")).find_class("why")[0])


def test_a_column_of_rates_is_aligned_as_figures(books, site):
    document = page(signed_in(site, "auditor").get("/funds/F/fees?month=2026-03"))
    assert document.xpath("//th[.='Rate %']/@class") == ["figure"]


def test_only_what_was_previewed_is_recorded(books, site):
    visitor = signed_in(site, "operator")

    def preview(data):
        return visitor.post("/funds/F/upload", data={"_csrf": csrf(visitor)}, files={"_file": ("a.csv", data)})

    assert "a.csv: the file is empty" in notice(preview(b""), 422)
    form = page(preview(TABLE)).find_class("buttons")[0]
    # The payee's number turns out to be the fund's own, so the same rows now read as transfers.
    books.do("account.open", "08:00", account="reserve", currency="CNY", number="000123")
    answer = submit(visitor, form)
    assert ("has changed since the preview" in notice(answer), books.view("instructions")) == (True, [])
    form = page(answer).find_class("buttons")[0]
    assert [notice(submit(visitor, form)) for _ in range(2)] == [
        "It is recorded. accepted 2",
        "It is recorded. duplicate 2",
    ]
    assert books.pick("instructions", "to_account") == [("reserve",)] * 2


@pytest.mark.parametrize(("view", "column", "others"), [("instructions", 0, 0), ("audit", 1, 5)])
def test_search_filters_paging_and_the_download_agree(books, site, view, column, others):
    books.ledger.post(
        books.command(
            "instruction.submit", "09:00", id=f"I-{n}", **PAYMENT | {"amount": f"{1000 + n}", "seal": f"S{n % 2}"}
        )
        for n in range(120)
    )
    visitor, url, found = signed_in(site, "auditor"), f"/funds/F/{view}", []
    while url:
        document = page(visitor.get(url))
        found += [row[column] for row in rows_of(document)]
        url = next(iter(document.xpath("//a[@rel='next']/@href")), None)
        books.submit(f"J-{len(found)}")
    assert (found[:120], len(found)) == ([f"I-{n}" for n in reversed(range(120))], 120 + others)
    document = page(visitor.get(f"/funds/F/{view}?q=i-11+审计&status=rejected"))
    wanted = [f"I-{n}" for n in range(110, 120, 2)]
    assert [row[column] for row in rows_of(document)] == wanted[::-1]
    download = visitor.get(document.xpath("//a[.='Download xlsx']/@href")[0])
    assert [row[column] for row in openpyxl.load_workbook(BytesIO(download.content)).active.values][1:] == wanted


def test_a_total_links_to_the_rows_that_add_up_to_it(ledger, site):
    books = prepare_examples(ledger)
    visitor = signed_in(site, "auditor")

    def figures(link, heading):
        document = page(visitor.get(link.get("href")))
        column = [text_of(cell) for cell in document.xpath("//th")].index(heading)
        return sum(Decimal(row[column].replace(",", "") or 0) for row in rows_of(document))

    cash = page(visitor.get("/funds/F1?as_of=2026-03-02")).xpath("(//tbody)[1]/tr[1]//a")
    holding = page(visitor.get("/funds/F1/holdings?as_of=2026-03-04")).xpath("//tbody/tr[1]//a")[0]
    summed = [*map(figures, cash, ("Amount", "Money in", "Money out")), figures(holding, "Change")]
    wanted = [
        *books.pick("cash", "balance due_in due_out", as_of="03-02")[0],
        *books.pick("holdings", "quantity", as_of="03-04")[0],
    ]
    assert (summed, all(summed)) == (list(map(Decimal, wanted)), True)


def test_every_figure_is_a_link_and_every_link_leads_somewhere(ledger, site):
    prepare_examples(ledger)
    visitor, seen = signed_in(site, "operator"), set()
    waiting = [
        "/",
        "/funds",
        *(str(visitor.build_request("GET", f"/funds/F1/{v}", params=example_query(v)).url) for v in FUND_VIEWS),
    ]
    while waiting:
        answer = visitor.get(waiting.pop(), follow_redirects=True)
        assert answer.status_code == 200, (answer.url, answer.text)
        if "text/html" not in answer.headers["content-type"]:
            continue
        document = page(answer)
        assert len(document.xpath("//header//input[@name='as_of' or @name='known_at']")) == 2
        bare = [text_of(cell) for cell in document.xpath("//td[contains(@class, 'figure')][not(a)]")]
        assert "/events/" in answer.url.path or not any("." in text for text in bare), answer.url
        for link in document.xpath("//main//a/@href"):
            # One of each form and of each point in the past is enough.
            kind = re.sub(r"(?<=/enter/)([\w.]+)\?.*|.*([?&](?:as_of|seq)=).*", r"\1\2", link)
            if kind not in seen and not re.search("evidence|xlsx", link):
                seen.add(kind)
                waiting.append(link)
    assert len(seen) > 100


def test_a_mistake_in_a_url_gets_a_page_that_can_put_it_right(books, site):
    visitor = signed_in(site, "auditor")
    for url, status, message, field in [
        ("/?as_of=soon", 422, "'soon' is not a time", "as_of"),
        ("/funds/F?known_at=2026-02-30", 422, "is not a time", "known_at"),
        ("/funds/F?known_at=9026-03-02", 422, "within 5 years", "known_at"),
        ("/funds/F/report?from_date=x", 422, "'x' is not a date", "from_date"),
        ("/funds/F/audit?seq=9", 422, "ends at seq 5", "as_of"),
        ("/funds/F/sources?events=x", 422, "whole numbers", "q"),
        ("/funds/F/events/3?seq=2", 404, "no such event at this point", "as_of"),
        ("/funds/F/item?id=N1&as_of=2020-01-01", 404, "nothing called N1", "as_of"),
    ]:
        answer = visitor.get(url)
        assert message in notice(answer, status), url
        assert page(answer, status).xpath(f"//input[@name='{field}']")
    for body, status in ((b"--a\r\nnot a form", 400), (b"a" * 5000, 413)):
        assert notice(
            visitor.post("/sign-in", content=body, headers={"Content-Type": "multipart/form-data; boundary=a"}), status
        )
    assert "Not Found" in notice(visitor.get("/other", headers={"Accept": "text/html"}), 404)
    assert "You are looking ahead" in visitor.get(f"/funds/F?as_of={date.today().year + 2}-01-01").text
    assert "Nothing to show" in visitor.get("/funds/F?known_at=2020-01-01").text


def test_the_language_is_the_url_s_then_the_browser_s_and_never_touches_a_user_s_text(ledger, site):
    Books(ledger, {"name": "plain"}).submit("I", purpose="open", payee_name="Today")
    visitor = signed_in(site, "auditor")
    visitor.headers["Accept-Language"] = "zh-CN,zh;q=0.9"
    (row,) = rows_of(page(visitor.get("/funds/F/instructions?q=已受理")))
    assert (row[1:3], row[-2:]) == (["已受理", "其他支出"], ["Today", "open"])
    document = page(visitor.get("/funds/F/instructions?lang=en"))
    assert rows_of(document)[0][1] == "accepted"
    assert all("lang=en" in link for link in document.xpath("//main//a/@href"))


def test_the_demo_serves_open_work_and_tells_how_to_sign_in(tmp_path):
    for _ in range(2):
        with Process(tmp_path, "demo", "--serve") as demo, client(demo.url) as visitor:
            told = demo.output.read_text()
            assert demo.url in told
            visitor.post("/sign-in", data={"token": re.search(r"operator +(\S+)", told)[1]})
            today = page(visitor.get("/"))
            assert {"Confirm", "Execute", "Settle", "Resolve…"} <= {row[-1] for row in rows_of(today)}
            assert notice(submit(visitor, today.xpath("//form[button='Execute']")[0])).startswith(
                "Instruction executed"
            )
            assert not rows_of(page(visitor.get("/funds/DEMO-BOND/audit?q=CommandRefused")))


def test_every_view_command_field_and_choice_has_its_chinese():
    say, views = Language("zh"), [*map(view_named, FUND_VIEWS), *BREAKDOWNS.values()]
    specs = [spec for model in COMMANDS.values() for spec in fields_of(model)]
    fields = {name for view in views for name in (*view.columns, *(option.name for option in view.options()))}
    said = [
        *(say.view(view.name) for view in views),
        *map(say.command, COMMANDS),
        *map(say.label, fields | {spec.name for spec in specs}),
        *(say(choice) for spec in specs for choice in spec.choices),
    ]
    assert {text for text in said if text.isascii()} == set(), "add them to the catalogue"


def test_a_long_list_that_is_kept_never_hides_a_new_event_or_serves_another_fund(books, site, monkeypatch):
    monkeypatch.setattr("ledger.app.web.rows._LONG", 0)
    books.submit("I")
    Books(books.ledger, fund="G").submit("J")
    visitor = signed_in(site, "auditor")

    def first_row(fund):
        return rows_of(page(visitor.get(f"/funds/{fund}/instructions")))[0][:2]

    assert [first_row(fund) for fund in "FGF"] == [["I", "accepted"], ["J", "accepted"], ["I", "accepted"]]
    books.execute("I")
    assert first_row("F") == ["I", "executed"]


def test_a_busy_account_s_plot_keeps_its_lowest_moment(books, site, monkeypatch):
    monkeypatch.setattr("ledger.app.web.console.outlook.WIDTH", 2)
    books.charge("9000.00", "09:01")
    for minute in range(2, 30):
        books.credit("9000.00" if minute == 2 else "1.00", f"09:{minute:02}")
    plot = page(signed_in(site, "auditor").get("/funds/F?as_of=2026-03-03")).find_class("plot")[0]
    assert ("-10,000" in plot.text_content(), plot.xpath("path/@d")[-1].count("H") < 10) == (True, True)
