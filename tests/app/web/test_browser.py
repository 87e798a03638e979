"""The console in real Chromium, with markup and quotes in every text field."""

import os
import re
import shutil
from urllib.parse import quote

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

from ledger import verify_file
from ledger.proofs.keys import make_key
from tests.app.web.browsing import MARKUP
from tests.app.web.requests import TABLE
from tests.app.web.serving import grant, serving
from tests.books import Books

FUND, CLERK, CHECKER = (f"{word} {MARKUP}" for word in ("基金", "clerk", "checker"))
SIGNED = {"seal": MARKUP, "signers": [MARKUP]}
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("THE BROWSER TESTS DID NOT RUN: there is no chromium on PATH. On Debian: apt-get install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_QUIET)


@pytest.fixture
def books(ledger):
    books = Books(ledger, {"four_eyes": True}, fund=FUND, checker="checker")
    books.do("account.open", "02-02T09:00", account=MARKUP, currency="CNY")
    books.do("authorization.issue", "02-02T09:00", id="N2", seal=MARKUP, signers=[{"name": MARKUP}])
    books.do("authorization.confirm", "02-02T09:00", authorization="N2", by=CHECKER)
    return books


@pytest.fixture
def sign_in(chromium, books, tmp_path):
    """It fails the test if any page ran a user's markup, broke its policy, or asked another host for anything."""
    faults, contexts = [], []
    with serving(books.ledger, key=str(make_key(str(tmp_path / "custodian"))[0])) as site:

        def signed_in(role, name, **options):
            contexts.append(chromium.new_context(base_url=site.url, **options))
            tab = contexts[-1].new_page()
            tab.on("pageerror", lambda error: faults.append(error))
            tab.on("console", lambda said: said.type == "error" and faults.append(said.text))
            tab.on("request", lambda request: request.url.startswith(site.url) or faults.append(request.url))
            tab.goto("/")
            tab.keyboard.insert_text(grant(books.ledger, role, FUND, name=name))
            tab.keyboard.press("Enter")
            tab.wait_for_url("/")
            return tab

        yield signed_in
        for context in contexts:
            context.close()
    assert faults == []


def shows(tab, *texts):
    for text in texts:
        expect(tab.locator("main")).to_contain_text(text)
    assert (tab.locator(".planted, img").count(), tab.title() == "run") == (0, False)


def row(tab, text):
    return tab.locator("tbody tr", has_text=text)


def go(tab, name):
    tab.locator("nav").get_by_role("link", name=name, exact=True).click()


def test_an_operator_s_day(books, sign_in):
    books.do("authorization.issue", "03-03T08:00", id=f"N {MARKUP}", seal=MARKUP, signers=[{"name": MARKUP}])
    books.matched(f"T {MARKUP}", amount="300.00", counterparty=MARKUP, security=MARKUP, **SIGNED)
    books.do(
        "trade.match",
        "11:00",
        trade=f"T {MARKUP}",
        security=MARKUP,
        quantity="300",
        amount="300.00",
        settle_date="2026-03-03",
    )
    entries = [{"date": "2026-03-02", "amount": "5.00", "ref": MARKUP, "text": MARKUP}]
    books.do(
        "statement.cash", "18:00", id="R", account="custody", date="2026-03-02", closing="1000.00", entries=entries
    )
    tab = sign_in("operator", CLERK)
    assert tab.evaluate("document.cookie") == ""

    row(tab, "unconfirmed").get_by_role("button", name="Confirm").click()
    shows(tab, f"Authorization confirmed: N {MARKUP}")
    row(tab, "matched").get_by_role("button", name="Settle").dblclick()
    shows(tab, f"Trade settled: T {MARKUP}")
    row(tab, "R/1").get_by_role("link", name="Resolve…").click()
    tab.get_by_label("Resolution").fill(MARKUP)
    tab.get_by_role("button", name="Record it").click()
    shows(tab, "Break resolved: R/1", f"“{MARKUP}”")
    go(tab, "Breaks")
    expect(row(tab, "R/1").locator(".side-theirs")).to_have_text(["5.00", MARKUP, MARKUP])
    go(tab, "DVP board")
    expect(tab.locator(".lane", has_text="Settled 1")).to_contain_text(MARKUP)

    go(tab, "New instruction")
    tab.get_by_label("Kind").select_option("expense")
    tab.get_by_label("Account", exact=True).select_option("custody")
    for label in ("Purpose", "Payee name", "Payee account", "Payee bank", "Seal", "Signers", "ID", "Amount words"):
        tab.get_by_label(label, exact=True).fill(MARKUP)
    for label, text in {"Value date": "2026-03-02", "Time": "2026-03-02 09:00", "Amount": "250.00"}.items():
        tab.get_by_label(label, exact=True).fill(text)
    tab.keyboard.press("Enter")
    shows(tab, "not yet recorded. It would be: rejected", "words_mismatch")
    tab.get_by_label("Amount words").fill("贰佰伍拾元整")
    tab.get_by_role("button", name="Record it").dblclick()
    shows(tab, f"Instruction accepted: {MARKUP}")
    tab.get_by_role("button", name="Execute").click()
    shows(tab, "same_person", f"{CLERK} entered {MARKUP}")

    go(tab, "Upload a file")
    quoted = '"{}"'.format(MARKUP.replace('"', '""'))
    table = re.sub("S1|甲|审计费|示例事务所", lambda _: quoted, TABLE.decode())
    tab.get_by_label("File", exact=True).set_input_files(
        {"name": f"{MARKUP}.csv", "mimeType": "text/csv", "buffer": table.encode()}
    )
    tab.get_by_role("button", name="Preview").click()
    shows(tab, "Nothing is recorded yet", "accepted 2", f"Payee name: {MARKUP}")
    assert len(books.view("instructions")) == 1
    tab.get_by_role("button", name="Record all 2").dblclick()
    shows(tab, "It is recorded.")

    # Another person pays it, in a browser that runs no script.
    other = sign_in("operator", CHECKER, java_script_enabled=False)
    row(other, "-250.00").get_by_role("button", name="Execute").dblclick()
    shows(other, f"Instruction executed: {MARKUP}")
    assert books.pick("instructions", "amount status") == [
        ("250.00", "executed"),
        ("10.00", "accepted"),
        ("20.00", "accepted"),
    ]
    assert books.pick("instructions", "purpose payee_name payee_account signers")[0] == (
        MARKUP,
        MARKUP,
        MARKUP,
        [MARKUP],
    )
    assert books.balance() == "450.00"
    assert [by for by, event in books.pick("audit", "by event") if event == "CommandRefused" and by != "clerk"] == [
        CLERK
    ]

    tab.get_by_role("button", name="Sign out").click()
    tab.wait_for_url("/sign-in")
    tab.goto("/funds")
    expect(tab.get_by_label("Token")).to_be_visible()


def test_the_rest_of_a_slow_double_click_does_not_pay_the_next_row(books, sign_in):
    for name in ("I-1", "I-2"):
        books.submit(name, payee_account=name, **SIGNED)
    tab = sign_in("operator", CHECKER)
    row(tab, "I-1").get_by_role("button").click()
    shows(tab, "Instruction executed: I-1")
    button, sent = row(tab, "I-2").get_by_role("button"), []
    tab.on("request", lambda request: sent.append(request.method))
    button.hover()
    tab.mouse.down(click_count=2)
    tab.mouse.up(click_count=2)
    tab.reload()
    assert ("POST" in sent, books.balance()) == (False, "900.00")


@pytest.mark.parametrize(
    ("width", "name", "last"),
    [
        (1280, "/instructions", "td.act button"),
        (1280, "", "th:text('Shortfall')"),
        (420, "/enter/instruction.submit", "#field-purpose"),
    ],
)
def test_a_small_window_hides_no_action_figure_or_field(books, sign_in, width, name, last):
    books.submit("I", amount="64000000.00", **SIGNED)
    tab = sign_in("operator", CHECKER, viewport={"width": width, "height": 900})
    tab.goto(f"/funds/{quote(FUND, safe='')}{name}")
    expect(tab.locator(last)).to_be_in_viewport(ratio=0.95)
    assert tab.evaluate("document.documentElement.scrollWidth") <= width


def test_an_auditor_s_trip_into_the_past(books, sign_in, tmp_path):
    books.submit(MARKUP, "10:00", amount="1200.00", due_time="15:00", purpose=f"={MARKUP}", payee_name=MARKUP, **SIGNED)
    books.execute(MARKUP, "10:15", by=CHECKER)
    books.credit("5000.00", "15:05", id="C", ref=MARKUP, text=MARKUP)
    books.execute(MARKUP, "15:10", by=CHECKER)
    believed = books.view("audit")[-1]["recorded_at"]
    books.credit("70.00", "09:00", text=MARKUP)
    tab = sign_in("auditor", MARKUP)

    def balance():
        return tab.locator("tbody").first.locator("tr", has_text="custody").get_by_role("link").first

    go(tab, "Funds")
    tab.get_by_role("link", name=FUND).click()
    expect(balance()).to_have_text("4,870.00")
    expect(tab.locator(".past, main form[method=post]")).to_have_count(0)
    tab.wait_for_load_state()
    tab.keyboard.press("t")
    tab.keyboard.insert_text("2026-03-02 14:55")
    tab.keyboard.press("Enter")
    expect(tab.locator(".past")).to_contain_text(
        "You are looking at the past. Only what had happened by 2026-03-02 14:55."
    )
    expect(balance()).to_have_text("1,070.00")
    tab.get_by_label("As known at").fill(believed)
    tab.get_by_role("button", name="Show").click()
    expect(balance()).to_have_text("1,000.00")
    expect(tab.get_by_role("img", name="Balance and forecast")).to_be_visible()
    assert f"as_of=2026-03-02+14%3A55&known_at={quote(believed)}" in tab.url

    balance().click()
    tab.locator("tbody").get_by_role("link", name="1,000.00").first.click()
    shows(tab, "Cash credited", books.view("audit", id="SEED")[0]["hash"])
    go(tab, "Instructions")
    tab.wait_for_url("**/instructions?*")
    tab.keyboard.press("/")
    tab.keyboard.insert_text(MARKUP)
    tab.keyboard.press("Enter")
    tab.wait_for_url(re.compile("q="))
    expect(tab.get_by_label("Search")).to_have_value(MARKUP)
    shows(tab, "held", f"={MARKUP}")
    with tab.expect_download() as download:
        tab.get_by_role("link", name="Download xlsx").click()
    download.value.save_as(tmp_path / "rows.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "rows.xlsx").active[2]
    assert {("held", "s"), (f"={MARKUP}", "s")} <= {(cell.value, cell.data_type) for cell in cells}

    tab.keyboard.press("j")
    tab.keyboard.press("Enter")
    shows(tab, "No term was missed.", "Instruction held")
    tab.get_by_role("link", name="Return to now").click()
    shows(tab, "short_of_funds", "Instruction executed")
    tab.get_by_role("link", name="中文").click()
    shows(tab, "到期未付", "时间线", MARKUP)
    with tab.expect_download() as download:
        tab.get_by_role("link", name="下载证据包").click()
    assert verify_file(download.value.path(), trust=[tmp_path / "custodian.pub"]).whole
    for name in ("事件账簿", "资金流水", "授权通知", "期间报告"):
        go(tab, name)
        shows(tab, name)
