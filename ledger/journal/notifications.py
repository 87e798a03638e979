"""A fund's journal as `eventsourcing` reads one: a recorder for its notification log, and a mapper."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NoReturn
from uuid import UUID

from eventsourcing.persistence import ApplicationRecorder, JSONTranscoder, Mapper, Notification, StoredEvent

from ledger.errors import LedgerError
from ledger.journal.chain import damaged, is_intact, unseal
from ledger.journal.database import Database
from ledger.journal.store import PAGE, Session, as_bytes, length
from ledger.journal.verify import Chain


def _refuse(*arguments: Any, **options: Any) -> NoReturn:
    raise LedgerError("a journal is followed through its notification log, and written only by commands")


class EventMapper(Mapper[str]):
    """An `eventsourcing` mapper. `to_domain_event` checks a notification's hash, and gives its typed, frozen event."""

    def __init__(self) -> None:
        super().__init__(JSONTranscoder())

    def to_stored_event(self, domain_event: Any) -> NoReturn:
        _refuse()

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        fund, seq = str(stored_event.originator_id), stored_event.originator_version
        # A recorder that is pointed at the table itself gives the text that is there.
        state = as_bytes(stored_event.state)
        event = unseal(fund, seq, stored_event.topic, state) if is_intact(state) else None
        if event is None or (event.fund, event.seq, event.event) != (fund, seq, stored_event.topic):
            raise damaged(fund, seq)
        return event


class FundRecorder(ApplicationRecorder):
    """One fund as an application of its own. Its events commit in order and with no gap, so a reader skips none."""

    insert_events = subscribe = _refuse

    def __init__(self, database: Database, fund: str) -> None:
        self._database, self._fund = database, fund

    def max_notification_id(self) -> int:
        return self._database.look(lambda session: length(session, self._fund))

    def select_events(self, originator_id: UUID | str, **bounds: Any) -> Sequence[StoredEvent]:
        if originator_id != self._fund:
            return []
        return self._database.look(lambda session: session.recorder("events").select_events(self._fund, **bounds))

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        # The library's `get_topic` puts a module before the name that is stored.
        topics = [topic.rpartition(":")[2] for topic in topics]
        after = max(0, (start or 0) - inclusive_of_start)

        def selected(session: Session) -> list[Notification]:
            end = length(session, self._fund)
            last = min(end, end if stop is None else stop, end if topics else after + limit)
            checked = self._checked(session, after, last)
            return list(islice((each for each in checked if not topics or each.topic in topics), limit))

        return self._database.look(selected)

    def _checked(self, session: Session, after: int, last: int) -> Iterator[Notification]:
        """As `verify` checks them, and those of other topics too: a changed topic would hide an event from a filter."""
        if after >= last:
            return
        fund, recorder = self._fund, session.recorder("events")
        chain = Chain.from_line(session, fund, after)
        if chain.seq != after:
            raise damaged(fund, after)
        while chain.seq < last:
            page = recorder.select_events(fund, gt=chain.seq, lte=last, limit=PAGE)
            for each in page:
                if chain.fault(each.originator_version, each.topic, each.state):
                    raise damaged(fund, chain.seq + 1)
                yield Notification(fund, chain.seq, each.topic, each.state, id=chain.seq)
            if not page:
                raise damaged(fund, chain.seq + 1)
