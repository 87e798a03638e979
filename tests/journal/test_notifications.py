"""The library's own reader follows a journal."""

import pytest
from eventsourcing.system import NotificationLogReader

from ledger import EventMapper


@pytest.mark.both_stores
def test_the_library_s_reader_gives_each_event_once_and_the_mapper_types_it(books):
    reader = NotificationLogReader(books.ledger.notification_log("F"), section_size=2)
    assert [each.state + b"\n" for each in reader.read(start=1)] == list(books.ledger.export("F"))
    assert [each.id for page in reader.select(start=2, stop=4, inclusive_of_start=False) for each in page] == [3, 4]
    ((credit,),) = reader.select(start=None, topics=["CashCredited"])
    assert (credit.id, EventMapper().to_domain_event(credit).command.amount) == (3, 1000)
