"""Making the derived tables again from the events alone."""

from ledger.domain.fund import Fund
from ledger.errors import StorageError
from ledger.journal.chain import MAPPER
from ledger.journal.indexer import Indexer
from ledger.journal.store import INDEX_VERSION, PAGE, Session, Store, funds_in, set_setting, stored_lines
from ledger.journal.verify import Chain, Progress
from ledger.journal.writer import MAX_WEIGHT


def rebuild(store: Store, progress: Progress) -> dict[str, int]:
    """Replay every journal, and return each one's length.

    It is one transaction: readers see the old tables until the new are whole, and a crash keeps them.
    """
    with store.writing(None) as session:
        store.recreate_indexes(session)
        lengths = {fund: replay(session, fund, progress) for fund in funds_in(session)}
        set_setting(session, "index_version", INDEX_VERSION)
    return lengths


def replay(session: Session, fund: str, progress: Progress) -> int:
    """Index a fund that has no derived rows."""
    chain, index = Chain(fund), Indexer(session, fund, 0, None)
    state = Fund(fund, index)
    for seq, topic, line in stored_lines(session, fund):
        if problem := chain.fault(seq, topic, line):
            raise StorageError(f"fund {fund}, seq {chain.seq + 1}: {problem}. Nothing was rebuilt.")
        event = MAPPER.unseal(fund, seq, topic, line)
        index.append(event, state.evolve(event))
        if seq % PAGE == 0:
            index.flush()
            progress(PAGE)
            if state.weight() > MAX_WEIGHT:
                state = Fund(fund, index)
    index.flush()
    progress(chain.seq % PAGE)
    return chain.seq
