"""Each kind of bank message comes in by every door, and is decided alike."""

import pytest

from tests.app.web.browsing import csrf, page, signed_in, submit, text_of
from tests.formats.messages import VALID, headed

# In the order of a day's work, with the status that each leaves.
DAY = [
    (VALID["pacs.008"], "accepted"),
    (headed(VALID["pacs.009"].replace("P1", "P2").replace(">100<", ">200<")), "accepted"),
    (VALID["mt900"], "executed"),
    (VALID["camt.056"], "executed"),
    (VALID["pacs.004"], "returned"),
    (VALID["pacs.002"], "returned"),
    (VALID["pain.002"], "returned accepted"),
    (VALID["camt.054"], "posted"),
    (VALID["mt910"].replace("B1", "B3").replace("SUB-7", "SUB-8"), "posted"),
    (VALID["camt.052"], ""),
    (VALID["mt942"], ""),
    (headed(VALID["sese.023"]), "unmatched"),
    (VALID["sese.024"], "matched"),
    (VALID["seev.031"], "expected"),
    (VALID["mt564"].replace("CA1", "CA2"), "expected"),
    (VALID["seev.036"].replace("03-10", "03-02"), "posted"),
    (VALID["mt566"].replace("CA1", "CA2").replace("0310", "0302"), "posted"),
]
AT = "2026-03-02T10:00"


@pytest.fixture(autouse=True)
def accounts(books):
    at = "01-06T09:00"
    books.do("account.amend", at, account="custody", number="62000001", reason="Opened")
    books.do("account.open", at, account="usd", currency="USD", number="62000002", kind="overseas")
    books.do("authorization.issue", at, id="N2", signers=[{"name": "MNGRCNSH", "electronic": True}])
    books.do("authorization.confirm", at, authorization="N2")


def previewed(visitor, text):
    form = {"_csrf": csrf(visitor), "at": AT}
    return page(visitor.post("/funds/F/upload", data=form, files={"_file": ("message", text.encode())}))


@pytest.mark.parametrize("door", ["command line", "api", "console"])
def test_a_day_of_messages(books, site, custody, tmp_path, door):
    clerk = site.caller("operator") if door == "api" else signed_in(site, "operator")
    for text, statuses in DAY:
        before = len(books.view("audit"))
        if door == "api":
            assert clerk.post(f"/v1/funds/F/files?at={AT}", content=text.encode()).status_code == 200
        elif door == "console":
            page(submit(clerk, previewed(clerk, text).find_class("buttons")[0]))
        else:
            (tmp_path / "message").write_text(text, "utf-8")
            assert (custody("inspect message").status, custody(f"import F message --at {AT}").status) == (0, 0)
        assert [row["status"] for row in books.view("audit")[before:]] == statuses.split()
    assert (books.balance(), books.balance("usd")) == ("1500.00", "90.00")


def test_why_a_message_was_passed_over_is_said_in_chinese(site, custody, tmp_path):
    copy, why = VALID["mt541"].replace("NEWM", "NEWM/COPY"), "第 1 行：这是仅供参考的副本"
    (tmp_path / "message").write_text(copy, "utf-8")
    assert why in custody("import F message --language zh").err
    assert why in site.caller("operator").post("/v1/funds/F/files?language=zh", content=copy).json()["notes"][0]
    visitor = signed_in(site, "operator")
    visitor.headers["accept-language"] = "zh-CN"
    assert why in text_of(previewed(visitor, copy))
