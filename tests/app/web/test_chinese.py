"""The ledger's own sentences on Chinese pages."""

import re
import tomllib
from datetime import date
from io import BytesIO
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

import ledger
from ledger.app.web.demo_desk import BOND, MONEY, open_work
from ledger.domain.catalog import COMMANDS
from ledger.domain.values.schema import fields_of
from ledger.formats.language import Language
from ledger.formats.tables.vocabulary import KINDS
from tests.app.web.browsing import page, rows_of, signed_in

SAY = Language("zh")


def english_in(text):
    return re.findall("[a-z]{3,}", text)


def test_every_limit_of_the_profiles_has_its_chinese():
    profiles = [tomllib.loads(file.read_text("utf-8")) for file in Path(ledger.__file__).parent.glob("profiles/*.toml")]
    limits = [limit for profile in profiles for limit in profile["supervision"]["limits"]]
    said = {SAY.sentence(limit["text"], "limit") for limit in limits}
    said |= {SAY.sentence(f"missing: {limit['needs']}") for limit in limits if "needs" in limit}
    assert len(said) > 80
    assert set(filter(english_in, said)) == set(), "add them to the catalogue"


def test_every_column_of_a_form_and_kind_of_table_has_its_chinese():
    lists = [(name, spec) for name, model in COMMANDS.items() for spec in fields_of(model) if spec.is_list]
    said = {SAY.part(name, part.name) for name, spec in lists for part in spec.parts}
    said |= {SAY.choice(choice) for _, spec in lists for part in spec.parts for choice in part.choices}
    assert set(filter(english_in, said | set(map(SAY.table, KINDS)))) == set()


def test_oversight_pages_are_in_chinese_and_are_searched_as_they_read(ledger, site):
    ledger.post(open_work(date(2026, 3, 18)))
    visitor = signed_in(site, "auditor")
    visitor.headers["Accept-Language"] = "zh"

    def at_noon(url):
        """By then a timed payment is late."""
        return page(visitor.get(f"{url}{'&' if '?' in url else '?'}as_of=2026-03-18T12:00"))

    names = ("limits", "breaches", "valuation", "shadow", "report?from_date=2020-01-01")
    for url in ("/", *(f"/funds/{fund}/{name}" for fund in (BOND, MONEY) for name in names)):
        prose = " ".join(at_noon(url).xpath("//td[contains(@class, 'prose')]//text()"))
        assert set(english_in(prose)) <= {"demo", "custody", "supervise"}, url
    assert len(rows_of(at_noon(f"/funds/{BOND}/report?q=执行迟延"))) == 1
    assert [row[0] for row in rows_of(at_noon(f"/funds/{BOND}/limits?q=银行间正回购"))] == ["10"]
    # Both sales would take the fund further below its floor of bonds.
    assert len(rows_of(at_noon("/?q=核查异议&days=5"))) == 2
    assert "赎回" in page(visitor.get(f"/funds/{BOND}/events/30")).xpath("//dd/text()")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Answer it: Bonds", "答复争议：Bonds"),
        ("price of cash from 2026-03-02", "cash 的价格取自 2026-03-02"),
        ("Notify the manager: limit 3, Bonds (open)", "提示管理人：限制 3，债券 (open)"),
        ("Notify the manager: limit 3, Our {0} words", "提示管理人：限制 3，Our {0} words"),
        ("missing: " + "; ".join(["price of cash"] * 2000), "缺少：" + "；".join(["cash 的价格"] * 2000)),
    ],
    ids=["claim", "stale", "group", "own limit", "long list"],
)
def test_a_user_s_text_within_a_sentence_stays_as_it_is(text, said):
    assert SAY.sentence(text) == said


def test_each_cause_of_a_late_payment_is_said():
    text = "sent_late (manager), short_of_funds (manager); due 2026-03-02 11:00:00, now held"
    assert SAY.sentence(text, "report").startswith("指令迟发（管理人），头寸不足（管理人）；应付于 2026-03-02")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Answer it: x is not a date such as 2026-03-02", "答复争议：x is not a date such as 2026-03-02"),
        ("Resolve it (3 days old)", "处理差异（已 3 天）"),
        ("Resolve it (1 day old)", "处理差异（已 1 天）"),
        ("I-1 is held", "I-1 的状态为头寸不足"),
        ("this is a sentence that nobody wrote", "this is a sentence that nobody wrote"),
        ("a.db: it is closed", "a.db：数据库已关闭"),
        ("note: of a user's", "note: of a user's"),
        ("must be 'buy' or 'sell', not 'open'", "须为 'buy' 或 'sell'，不能是 'open'"),
        ("is not a known field (did you mean amount?)", "不是已知的字段（是否应为 amount？）"),
        ("limit 3: Bonds would be 11.5%, and may be at most 10%", "限制 3：债券将达到 11.5%，而约定不得高于 10%"),
        ("x: " * 5000, "x: " * 5000),
    ],
    ids=range(11),
)
def test_a_finished_sentence_is_said_whole_or_left_whole(text, said):
    assert SAY.sentence(text) == said


def test_terms_have_their_names_and_help_in_chinese(books, site):
    visitor = signed_in(site, "auditor")
    document = page(visitor.get("/funds/F/terms?lang=zh&q=划款指令"))
    assert "划款指令 · 截止时间" in [row[0] for row in rows_of(document)]
    assert "当日划款指令的最迟发送时间。 (instructions.cut_off)" in document.xpath("//td//@title")
    assert not any(english_in(row[0]) for row in rows_of(page(visitor.get("/funds/F/terms?lang=zh"))))
    assert "instructions.cut_off" in [row[0] for row in rows_of(page(visitor.get("/funds/F/terms")))]


def test_a_page_s_download_has_its_headings_in_the_page_s_language(books, site):
    visitor = signed_in(site, "auditor")

    def headings(url):
        return CalamineWorkbook.from_filelike(BytesIO(visitor.get(url).content)).get_sheet_by_index(0).to_python()[0]

    assert {"账户", "余额"} <= set(headings("/funds/F/cash?format=xlsx&lang=zh"))
    assert {"account", "balance"} <= set(headings("/funds/F/cash?format=xlsx"))
    assert "基金" in headings("/funds?format=xlsx&lang=zh")
    assert "截止时间" in headings("/?format=xlsx&lang=zh")


def test_the_command_line_speaks_chinese_only_when_asked(books, custody):
    english, chinese = (custody(f"cash F --csv {asked}").out.splitlines() for asked in ("", "--language zh"))
    assert ("balance" in english[0], english_in(chinese[0]), chinese[1:]) == (True, [], english[1:])
    assert "余额" in custody("cash F --language zh").out
    assert custody("cash G --language zh").err == "custody: 数据库中没有基金 G。现有基金：F。\n"
    assert custody("explain F X --language=zh").err == "custody: 在此时点，基金 F 没有编号为 X 的对象\n"
    assert custody("cash F --as-of soon --language zh").err.startswith("custody: 字段 as_of：")
    assert custody("cash G").err.startswith("custody: the database has no fund G.")


def test_the_api_speaks_chinese_only_when_asked(books, site):
    caller = site.caller("auditor")
    english, chinese = (caller.get(f"/v1/funds/F/cash?format=csv{asked}").text for asked in ("", "&language=zh"))
    assert ("balance" in english, "余额" in chinese, chinese.split()[1:]) == (True, True, english.split()[1:])
    assert caller.get("/v1/funds/F/cash?language=zh").json() == caller.get("/v1/funds/F/cash").json()
    fault = caller.get("/v1/funds/F/cash?language=zh&limit=0").json()
    assert (fault["detail"], fault["errors"][0]["message"]) == ("查询参数，字段 limit：不得小于 1", "不得小于 1")
    assert caller.get("/v1/funds/F/cash?limit=0").json()["detail"].startswith("query, field limit: must be")
