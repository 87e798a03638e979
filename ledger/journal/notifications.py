"""A fund's journal as `eventsourcing` reads one: a recorder for its notification log, and a mapper."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NoReturn

from eventsourcing.persistence import ApplicationRecorder, JSONTranscoder, Mapper, Notification, StoredEvent

from ledger.errors import LedgerError
from ledger.journal.chain import damaged, is_intact, unseal
from ledger.journal.database import Database
from ledger.journal.store import Session, length, stored_lines


class EventMapper(Mapper[str]):
    """An `eventsourcing` mapper. `to_domain_event` checks a notification's hash, and gives its typed, frozen event."""

    def __init__(self) -> None:
        super().__init__(JSONTranscoder())

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        fund, seq, state = str(stored_event.originator_id), stored_event.originator_version, stored_event.state
        event = unseal(fund, seq, stored_event.topic, state) if is_intact(state) else None
        if event is None or (event.fund, event.seq, event.event) != (fund, seq, stored_event.topic):
            raise damaged(fund, seq)
        return event


class FundRecorder(ApplicationRecorder):
    """One fund as an application of its own. Its events commit in order and with no gap, so a reader skips none."""

    def __init__(self, database: Database, fund: str) -> None:
        self._database, self._fund = database, fund

    def max_notification_id(self) -> int:
        return self._database.look(lambda session: length(session, self._fund))

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        fund, after = self._fund, max(0, (start or 0) - inclusive_of_start)

        def found(session: Session) -> Iterator[Notification]:
            end = length(session, fund)
            last = min(end, end if stop is None else stop, end if topics else after + limit)
            lines = stored_lines(session, fund, after, last)
            for wanted in range(after + 1, last + 1):
                seq, topic, state = next(lines, (0, "", b""))
                # The topic is held to the line's own, or a changed one would hide an event from a filter.
                if seq != wanted or not is_intact(state) or b'"event":"%b"' % topic.encode() not in state:
                    raise damaged(fund, wanted)
                if not topics or topic in topics:
                    yield Notification(fund, seq, topic, state, id=seq)

        return self._database.look(lambda session: list(islice(found(session), limit)))

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise LedgerError("a journal is followed through its notification log, and written only by commands")

    insert_events = select_events = subscribe = _refuse
