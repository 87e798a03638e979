"""The library's own reader follows a journal."""

import json
from dataclasses import replace
from itertools import product

import pytest
from eventsourcing.persistence import EventStore, StoredEvent
from eventsourcing.popo import POPOApplicationRecorder
from eventsourcing.system import NotificationLogReader
from eventsourcing.utils import get_topic

from ledger import EventMapper, Ledger, LedgerError, NotFound, StorageError
from tests.books import Books
from tests.journal.test_upgrade import OLD, load, tamper, versions

pytestmark = pytest.mark.both_stores


def test_the_library_s_reader_gives_each_event_once_and_the_mapper_types_it(books):
    reader = NotificationLogReader(books.ledger.notification_log("F"), section_size=2)
    assert [each.state + b"\n" for each in reader.read(start=1)] == list(books.ledger.export("F"))
    assert [each.id for page in reader.select(start=2, stop=4, inclusive_of_start=False) for each in page] == [3, 4]
    ((credit,),) = reader.select(start=None, topics=["CashCredited"])
    event = EventMapper().to_domain_event(credit)
    assert (event.originator_id, event.originator_version) == (credit.originator_id, credit.id)
    assert [[each.id for each in page] for page in reader.select(start=None, topics=[get_topic(type(event))])] == [
        [credit.id]
    ]
    assert (credit.id, EventMapper().to_domain_event(credit).command.amount) == (3, 1000)


def ids(notifications):
    return [each.id for each in notifications]


@pytest.fixture
def log(books, monkeypatch):
    """Twelve events, of which 3 and those from 6 on are credits, beside another fund's."""
    monkeypatch.setattr("ledger.journal.notifications.PAGE", 3)
    Books(books.ledger, fund="G")
    books.ledger.post([books.command("cash.credit", "10:00", account="custody", amount=n) for n in range(1, 8)])
    return books.ledger.notification_log("F")


def test_every_choice_of_bounds_gives_what_the_library_s_own_recorder_gives(books, log):
    peer = POPOApplicationRecorder()
    lines = [line.removesuffix(b"\n") for line in books.ledger.export("F")]
    peer.insert_events([StoredEvent("F", seq, json.loads(line)["event"], line) for seq, line in enumerate(lines, 1)])
    filters = ((), ["CashCredited"], ["AccountOpened", "AuthorizationConfirmed"], ["Nothing"])
    for *asked, inclusive in product((None, 1, 4, 12, 13, 99), (1, 4, 50), (None, 0, 7, 99), filters, (True, False)):
        if asked[0] is not None or inclusive:
            right = peer.select_notifications(*asked, inclusive_of_start=inclusive)
            assert log.select(*asked, inclusive_of_start=inclusive) == right, (asked, inclusive)
    assert ids(log.select(0, 2)) == ids(log.select(None, 2, inclusive_of_start=False)) == [1, 2]
    assert log.recorder.max_notification_id() == 12


@pytest.mark.parametrize("size", [1, 4, 5, 12, 20_000])
def test_sections_of_any_size_lead_through_the_whole_journal(log, size):
    assert ids(NotificationLogReader(log, size).read(start=1)) == list(range(1, 13))


def test_a_section_names_itself_and_the_next(log):
    assert [(each.id, each.next_id) for each in (log["1,5"], log["11,15"], log["13,17"])] == [
        ("1,5", "6,10"),
        ("11,12", None),
        (None, None),
    ]


def test_a_read_only_ledger_s_log_goes_on_with_what_another_records(books, location):
    with Ledger.open(location, read_only=True) as reader:
        log = reader.notification_log("F")
        assert log.select(6, 10) == []
        books.credit("1", "10:00")
        assert ids(log.select(6, 10)) == [6]


def test_a_read_only_copy_of_format_1_is_followed_with_no_upgrade(location, tmp_path):
    with Ledger.open(load(location, tmp_path), read_only=True) as old:
        events = map(EventMapper().to_domain_event, NotificationLogReader(old.notification_log("F")).read(start=1))
        stored = map(json.loads, old.export("F"))
        assert [(each.seq, each.event) for each in events] == [(each["seq"], each["event"]) for each in stored] != []
    assert versions(location) == OLD


def test_an_unknown_fund_is_not_an_empty_log(books):
    with pytest.raises(NotFound, match="no fund TYPO"):
        books.ledger.notification_log("TYPO")


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE events SET state = replace(state, '\"2.00', '\"9.00')",
        "UPDATE events SET topic = 'CashDebited'",
        "UPDATE events SET state = (SELECT state FROM events WHERE originator_version = 6)",
        "DELETE FROM events",
    ],
)
def test_damage_stops_a_reader_and_is_never_passed_over(log, location, change):
    tamper(location, f"{change} WHERE originator_version = 7")
    assert (ids(log.select(1, 6)), ids(log.select(9, 9))) == ([1, 2, 3, 4, 5, 6], [9, 10, 11, 12])
    for asked in ((1, 50), (7, 1), (6, 50, 7), (1, 50, None, ["CashCredited"]), (1, 50, None, ["FundOpened"])):
        with pytest.raises(StorageError, match="event 7 of fund F is missing or damaged"):
            log.select(*asked)


def test_the_mapper_types_no_line_that_has_changed_or_moved(log):
    (credit,) = log.select(3, 1)
    changed = credit.state.replace(b"1000", b"9000")
    for change in ({"state": changed}, {"originator_version": 4}, {"originator_id": "G"}, {"topic": "CashDebited"}):
        with pytest.raises(StorageError, match="damaged"):
            EventMapper().to_domain_event(replace(credit, **change))


def test_the_library_s_event_store_reads_the_fund_alone_and_cannot_write(log):
    store = EventStore(EventMapper(), log.recorder)
    (last,) = store.get("F", desc=True, limit=1)
    assert (last.seq, last.command.amount, list(store.get("G"))) == (12, 7, [])
    for write in (lambda: store.put([last]), lambda: log.recorder.insert_events(log.select(1, 1))):
        with pytest.raises(LedgerError, match="written only by commands"):
            write()
