"""Bugs to plant in the product, each of a kind that other ledgers have had."""

import operator
from contextlib import contextmanager, suppress
from decimal import ROUND_DOWN, Context, Decimal
from pkgutil import resolve_name
from unittest.mock import patch

from ledger.domain.kernel.messages import CommandRefused
from ledger.domain.values.times import TICK

FAULTS = {}


def fault(target, among=FAULTS):
    """The function stands in for `target`, and is given the real one before its arguments."""

    def register(broken):
        among[broken.__name__] = target, broken
        return broken

    return register


def planted(name, among=FAULTS):
    target, broken = among[name]
    real = resolve_name(target)
    return patch(target, (lambda *a, **k: broken(real, *a, **k)) if callable(real) else broken(real))


@fault("ledger.domain.kernel.timeline.Timeline.lowest")
def cover_overlooks_a_dip_between_two_later_moments(real, self, key, since, until=None):
    return min(real(self, key, since, since + 1), real(self, key, 1 << 61))


@fault("ledger.domain.standing.account.Account.minimum_at")
def a_changed_minimum_is_ignored(real, self, at):
    return self.opening.command.minimum


@fault("ledger.domain.decision.content")
def another_body_under_the_same_id_passes_for_a_retry(real, command, zone):
    return command.type


@fault("ledger.domain.decision.content")
def a_retry_in_other_words_is_not_recognised(real, command, zone):
    return command.model_dump_json(exclude={"by"})


@fault("ledger.domain.kernel.fund.Fund.event")
def a_refusal_does_not_spend_its_id(real, self, command_id):
    return None if isinstance(event := real(self, command_id), CommandRefused) else event


@fault("ledger.domain.settlement.instruction.PAYABLE")
def a_suspended_instruction_can_be_paid(real):
    return (*real, "suspended")


@fault("ledger.domain.settlement.reversal.opposite")
def a_reversal_undoes_only_one_leg(real, postings):
    return real(postings[:2])


@fault("ledger.domain.settlement.trade.rounded")
def a_part_s_share_is_rounded_down(real, amount, decimals):
    return amount.quantize(Decimal(10) ** -decimals, ROUND_DOWN)


@fault("ledger.domain.standing.authorization.in_force")
def authority_is_judged_by_the_latest_notice(real, notices, at):
    return real(notices, at.replace(year=2027))


def _trusting(real, writer, session, fund, last, trusts):
    journal = writer._journals.get(fund)
    if journal and last and trusts(journal.index.seq, last[0]):
        journal.index.session = session
        return journal
    return real(writer, session, fund, last)


@fault("ledger.journal.writer.Writer._take")
def cached_state_outlives_a_failed_commit(*arguments):
    return _trusting(*arguments, operator.gt)


@fault("ledger.journal.writer.Writer._take")
def cached_state_is_trusted_if_the_journal_is_as_long(*arguments):
    return _trusting(*arguments, operator.eq)


@fault("ledger.journal.writer.Writer._take")
def cached_state_misses_another_writer_s_events(*arguments):
    return _trusting(*arguments, operator.lt)


@fault("ledger.journal.sqlite.session.SQLiteSession.record")
def events_are_committed_before_their_indexes(real, self, table, events):
    real(self, table, events)
    if table == "events":
        self.rows("COMMIT")
        self.rows("BEGIN IMMEDIATE")


@fault("ledger.journal.indexer.Indexer.flush")
def a_failure_to_index_is_dropped(real, self):
    with suppress(BaseException):
        real(self)


@fault("ledger.journal.sqlite.store.SQLiteStore.writing")
@contextmanager
def a_dry_run_is_committed(real, self, funds, **options):
    with real(self, funds) as session:
        yield session


@fault("ledger.domain.decision.Desk.__init__")
def recorded_at_follows_the_clock_backwards(real, self, fund, setting, last_recorded):
    real(self, fund, setting, setting.now)


@fault("ledger.journal.reading.local")
def a_time_filter_drops_the_offset(real, moment, zone):
    return real(moment.replace(tzinfo=None), zone)


@fault("ledger.domain.kernel.fund.Fund.sees")
def as_of_leaves_out_its_own_moment(real, self, event):
    return self.as_of is None or event.at < self.as_of


@fault("ledger.journal.snapshots.Book._dated")
def a_snapshot_shows_what_was_backdated_after_it(real, self, start, end, seq):
    return real(self, start, end, 1 << 61)


@fault("ledger.journal.indexer.encode")
def an_index_holds_floats(real, amounts):
    return real({key: Decimal(repr(float(amount))) for key, amount in amounts.items()})


@fault("ledger.journal.sqlite.store.EXACT")
def arithmetic_has_the_default_28_digits(real):
    return Context(prec=28, traps=[])


@fault("ledger.domain.settlement.netting.NettingDay.gross")
def a_cancelled_confirmation_stays_in_the_netting(real, self):
    with patch.object(self, "steps", [step for step in self.steps if step.status != "cancelled"]):
        return real(self)


@fault("ledger.journal.history.IndexedHistory.seq_known_at")
def known_at_leaves_out_its_own_moment(real, self, moment):
    return real(self, moment - TICK)


# The model does not know this view, so only the check of past answers can find it.
@fault("projections.settlement.forecast.read")
def a_view_of_the_past_reads_to_the_journal_s_end(real, ledger, fund, point):
    return real(ledger, fund, {**point, "seq": None})
