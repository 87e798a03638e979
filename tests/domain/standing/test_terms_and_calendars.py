import pytest

from ledger import Ledger, MalformedInput, load_terms
from ledger.domain.kernel import almanac
from ledger.domain.values import calendars as holiday_source
from ledger.profiles import PROFILES, profile_text
from ledger.workflows import posting
from tests.books import Books, said


@pytest.mark.parametrize(
    ("profile", "signers", "cut_off", "lead", "management"),
    [
        ("periodic-open-bond", 1, "15:30:00", "working", "0.30"),
        ("qdii-equity", 1, None, None, "1.2"),
        ("holding-period-bond", 1, "15:00:00", "working", "0.50"),
        ("money-market", 2, "15:00:00", "working", "0.18"),
        ("fund-of-funds", 1, "15:00:00", "clock", "0.90"),
    ],
)
def test_the_journal_holds_a_profile_in_full(ledger, profile, signers, cut_off, lead, management):
    terms = dict(Books(ledger, profile).pick("terms", "term value"))
    names = "authorization.fewest_signers instructions.cut_off instructions.lead.count fees.management_percent"
    assert [terms.get(name) for name in names.split()] == [signers, cut_off, lead, management]
    assert terms["calendars.trading"] == "XSHG"


def test_a_user_s_own_file_sets_the_terms(ledger, tmp_path):
    file = tmp_path / "mine.toml"
    file.write_text(
        "# 我的基金\n" + profile_text("money-market").replace('cut_off = "15:00"', "cut_off = 11:00:00"), "utf-16"
    )
    assert said(Books(ledger, load_terms(file)).submit("I", "11:01")) == "accepted +late"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[instructions]\ncutoff = "15:00"', "field instructions.cutoff: is not a known field"),
        ('[instructions]\ncut_off = "3pm"', "field instructions.cut_off: '3pm' is not a time of day"),
        ('time_zone = "Mars/Olympus"', "field time_zone: 'Mars/Olympus' is not a time zone"),
        ('[calendars]\ntrading = "MOON"', "field calendars.trading: 'MOON' is not a calendar"),
        ('[calendars]\nworking_hours = [["13:00", "09:00"]]', "must be in order"),
        ("name = ", "not valid TOML"),
        ("", "holds no terms"),
        ("a = " + "[" * 5000, "nested"),
    ],
)
def test_a_faulty_terms_file_is_named_with_its_field(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(MalformedInput, match=rf"mine\.toml.*{message}"):
        load_terms(tmp_path / "mine.toml")


def test_amended_terms_bind_from_their_own_time(books):
    assert said(books.do("terms.amend", "03-03T00:00", terms="holding-period-bond")) == "amended"
    assert said(books.submit("I1", "15:10")) == "accepted"
    assert said(books.submit("I2", "03-03T15:10", value_date="2026-03-03", amount="7")) == "accepted +late"
    assert said(books.do("terms.amend", "09:00", terms={"time_zone": "UTC"})) == "refused time_zone_fixed"


def test_a_sudden_closure_changes_later_decisions_only(books):
    books.submit("I1", value_date="2026-03-03")
    books.do("calendar.correct", "09:30", calendar="banking", date="2026-03-03", working=False, reason="Typhoon")
    assert said(books.submit("I2", "10:00", value_date="2026-03-03")) == "rejected not_a_working_day"
    assert said(books.submit("I3", "16:00", value_date="2026-03-04", due_time="09:30", amount="7")) == "accepted +late"
    assert books.pick("instructions", "status", id="I1") == [("accepted",)]
    assert ("2026-03-03", "CN", False, "Typhoon") in books.pick(
        "calendar", "date calendar working correction", year=2026
    )


def test_banking_and_trading_days_differ(ledger):
    days = Books(ledger, opened="2024-01-02T09:00").pick("calendar", "date calendar working", year=2024)
    assert ("2024-02-09", "XSHG", False) in days
    assert ("2024-02-09", "CN", False) not in days
    assert ("2024-02-18", "CN", True) in days


def test_a_year_not_yet_decreed_is_flagged(books):
    assert said(books.submit("I", value_date="2060-03-10")) == "accepted +calendar_provisional"


def test_a_newer_holiday_package_or_profile_changes_no_answer(books, path, monkeypatch):
    before = books.view("calendar", year=2026), books.view("terms")
    published = holiday_source.published_year
    for module in (almanac, posting):
        monkeypatch.setattr(module, "published_year", lambda *year: published(*year).model_copy(update={"closed": ()}))
    monkeypatch.setattr(type(PROFILES), "__getitem__", None)
    with Ledger.open(path) as books.ledger:
        books.ledger.rebuild()
        assert (books.view("calendar", year=2026), books.view("terms")) == before
        assert said(books.submit("I", value_date="2026-04-06")) == "rejected not_a_working_day"
        assert books.ledger.what_if("F") == []


def test_the_hour_that_repeats_when_clocks_go_back_keeps_its_order(ledger):
    books = Books(ledger, {"time_zone": "America/New_York"}, opened="2025-01-06T09:00")
    books.credit("1", "2025-11-02T01:45-04:00")
    books.credit("2", "2025-11-02T01:15-05:00")
    assert books.balance(as_of="2025-11-02T01:50-04:00") == "1001.00"
    assert books.pick("movements", "at", "custody")[-1] == ("2025-11-02T01:15:00-05:00",)
