"""One seed's run: writers, funds and a clock, and what happens to them step by step."""

import json
import random
from collections import Counter
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch
from zoneinfo import ZoneInfo

from freezegun import freeze_time

from ledger import Ledger
from projections import audit_trail
from projections.view import NAMES as ALL_VIEWS
from projections.view import View
from tests.simulation import model
from tests.simulation.checks import Checker, agree
from tests.simulation.draws import fields
from tests.simulation.generator import PEOPLE, WEIGHTS, Generator, written
from tests.simulation.model.book import Book
from tests.simulation.model.views import NAMES
from tests.simulation.writers import CRASHES, MISHAPS, Crash, Writer

# New York changes its clocks on 8 March.
FUNDS = {"F1": "Asia/Shanghai", "基金二": "America/New_York", "F3": "Asia/Shanghai"}
START = datetime(2026, 2, 24, 1, tzinfo=UTC)
# The model's calendars end a little after this.
END = datetime(2026, 7, 31, tzinfo=UTC)
NO_ANSWER = model.Answer("none", None, None, [], [])
# Small sizes make a short run cross many snapshots, and lose its cached state.
SIZES = {
    "ledger.journal.indexer.INTERVAL": (5, 16, 512),
    "ledger.journal.snapshots.LEAF": (2, 6),
    "ledger.journal.writer.MAX_WEIGHT": (300, 200_000, 200_000),
}


def simulate(seed, steps, location=None):
    """Play a seed on a new database, and return its world. Any error gets a note of how to replay it."""
    # What is first imported under a frozen clock would keep its stand-ins.
    for name in ALL_VIEWS:
        View(name)
    with ExitStack() as stack:
        world = World(seed, stack, location)
        try:
            world.play(steps)
        except Exception as error:
            error.add_note(f"Seed {seed}, step {world.step}. Replay: python -m tests.simulation --seed {seed} --seeds 1 --steps {steps}")  # fmt: skip
            raise
    return world


class World:
    def __init__(self, seed, stack, location):
        self.rng = rng = random.Random(seed)
        self.step, self.counts, self.ids = 0, Counter(), count(1)
        self.folder = Path(stack.enter_context(TemporaryDirectory()))
        for name, sizes in SIZES.items():
            stack.enter_context(patch(name, rng.choice(sizes)))
        self.now = START + timedelta(rng.randrange(38))
        # The pool's threads wait for time to pass before they end.
        self.clock = stack.enter_context(freeze_time(self.now, ignore=["psycopg_pool"]))
        self.writers = [Writer(location or self.folder / "custody.db") for _ in range(rng.randint(2, 4))]
        stack.callback(lambda: [writer.ledger.close() for writer in self.writers])
        self.standby = stack.enter_context(Ledger.open(self.folder / "standby.db"))
        self.books = {fund: Book(ZoneInfo(FUNDS[fund])) for fund in list(FUNDS)[: rng.randint(2, 3)]}
        # With dice of their own, so that a new view does not change what a seed plays.
        dice = random.Random(rng.getrandbits(64))
        self.checkers = {fund: Checker(dice, fund, book, self.counts) for fund, book in self.books.items()}
        self.restored = Counter()
        # Every command that was sent, and the batches whose sender got no answer.
        self.sent, self.unanswered = [], []

    def play(self, steps):
        for fund in self.books:
            self.send(self.generator(fund).opening(), self.writers[0], None)
        actions = {self.post: 60, self.retry: 8, self.tick: 16, self.look: 12, self.look_back: 5}
        actions |= {self.overtake: 1.5, self.run: 3, self.supervise: 0.7, self.rebuild: 0.4, self.restore: 0.7}
        for self.step in range(1, steps + 1):
            self.rng.choices(list(actions), actions.values())[0]()
        self.play_the_rest()
        self.finish()

    def play_the_rest(self):
        """More tries at each type that has not been recorded, so that a short run needs no luck to play them all."""
        tries = [*WEIGHTS] * (self.step // 25)
        for type in (type for type in tries if not self.counts[type, "recorded"]):
            generator = self.generator(self.any_fund())
            generator.add(type)
            self.send(generator.made, self.writers[0], None)

    def generator(self, fund):
        return Generator(self.rng, fund, self.books[fund], self.ids, self.now)

    def any_fund(self):
        # One busy fund reaches deeper states than three even ones.
        return self.rng.choice(["F1", *self.books])

    def any_ledger(self):
        return self.rng.choice(self.writers).ledger

    def any_mishap(self):
        return self.rng.choice(MISHAPS) if self.rng.random() < 0.25 else None

    def tick(self):
        minutes = self.rng.choice((10, 30, 60, 60, 120, 180, 720, 1440, 1440, -10, -60, -600))
        self.now = min(self.now + timedelta(minutes=minutes), END)
        self.clock.move_to(self.now)
        self.counts["clock steps back" if minutes < 0 else "clock steps forward"] += 1

    def post(self):
        rng, batch = self.rng, []
        for _ in range(rng.choice((1, 1, 1, 2, 5))):
            batch += self.generator(self.any_fund()).commands()
        if rng.random() < 0.1:
            batch.insert(rng.randint(0, len(batch)), self.again(rng.choice(batch)))
        self.send(batch, rng.choice(self.writers), self.any_mishap())

    def again(self, command):
        """The same command, which another person may send; or its id, with another body or fund."""
        other = self.generator(command.fund if command.fund in self.books else "F1").commands()[-1]
        changes = [{}, {"by": self.rng.choice(PEOPLE)}, {"at": (command.at or self.now) - timedelta(minutes=10)}]
        choices = [command | change for change in changes] + [other | {"id": command.id}]
        if command.type != "fund.open" and self.rng.random() < 0.1:
            choices = [command | {"fund": "UNKNOWN"}]
        return fields(**self.rng.choice(choices))

    def retry(self):
        if self.unanswered:
            batch = self.unanswered.pop(self.rng.randrange(len(self.unanswered)))
        else:
            batch = [self.again(self.rng.choice(self.sent[-self.rng.choice((5, 10_000)) :])) for _ in range(3)]
        self.send(batch, self.rng.choice(self.writers), self.any_mishap())

    def overtake(self):
        """One writer's commit fails, and another fills the same `seq` before the first writes again."""
        slow, quick = self.rng.sample(self.writers, 2)
        generator = self.generator(self.any_fund())
        lost = generator.add("cash.credit")
        self.attempt(slow, "committing", lambda ledger: ledger.post([written(lost, self.rng, UTC)]))
        for writer in (quick, slow):
            self.send([generator.add("cash.credit")], writer, None)

    def attempt(self, writer, mishap, work):
        """The work's answer, or None if it crashed."""
        writer.arm(mishap, self.rng.randrange(12 if mishap == "reading" else 3), lambda: self.watch(writer))
        try:
            return work(writer.ledger)
        except Crash:
            if self.rng.random() < 0.3:
                writer.reopen()
            return None
        finally:
            if mishap and not writer.mishap:
                self.counts[f"crashes {mishap}" if mishap in CRASHES else f"transactions {mishap}"] += 1
            writer.mishap = None

    def watch(self, busy):
        """Half of a transaction must be invisible."""
        reader = next(writer for writer in self.writers if writer is not busy).ledger
        for checker in self.checkers.values():
            checker.compare(reader, self.now, {}, ["cash"])

    def send(self, batch, writer, mishap):
        self.sent += batch
        zones = {fund: book.zone for fund, book in self.books.items()}
        wire = [written(command, self.rng, zones.get(command.fund, UTC)) for command in batch]
        results = self.attempt(writer, mishap, lambda ledger: ledger.post(wire))
        if results is not None:
            for command, result in zip(batch, results, strict=True):
                self.expect(command, model.Answer(result.outcome, result.seq, result.status, [*result.reasons], [*result.flags]))  # fmt: skip
            return
        if mishap == "after":
            self.expect_unanswered(batch)
        # Someone else may send it again, and so make other events than the crashed writer has in mind.
        self.unanswered.append([fields(**command | {"by": self.rng.choice(PEOPLE)}) for command in batch])
        if self.rng.random() < 0.5:
            self.send(self.unanswered.pop(), self.rng.choice((writer, *self.writers)), self.any_mishap())
        if batch[0].fund in self.books and self.rng.random() < 0.5:
            self.send(self.generator(batch[0].fund).commands(), writer, None)

    def expect(self, command, told):
        tie, is_credit = None, command.type in ("cash.credit", "break.book")
        if told.outcome == "recorded" and (is_credit or "already_booked" in told.flags):
            (stored,) = self.writers[0].ledger.notification_log(command.fund).select(told.seq, 1)
            tie = json.loads(stored.state).get("settles" if is_credit else "takes")
        expected = model.post(self.books.get(command.fund, Book(UTC)), command, self.now, told, tie)
        agree(f"the answer to {json.dumps(command, default=str, ensure_ascii=False)}", told, expected)
        self.counts["commands"] += 1
        self.counts[command.type, told.outcome] += 1
        self.counts.update(("word", word) for word in (told.outcome, told.status, *told.reasons, *told.flags))

    def news(self, fund):
        """The events that the model has yet to hear of, each as its command and its answer."""
        return [
            (row, model.Answer("recorded" if row["status"] else "refused", *(row[name] for name in model.Answer._fields[1:])))
            for row in audit_trail(self.any_ledger(), fund)[len(self.books[fund].entries) :]
        ]  # fmt: skip

    def expect_unanswered(self, batch):
        """The answers were lost, but the journal must hold what they would have been."""
        for fund, book in self.books.items():
            own = [command for command in batch if command.fund == fund]
            news = {row["id"]: told for row, told in self.news(fund)} if own else {}
            for command in own:
                if not book.find(command.id):
                    self.expect(command, news.pop(command.id, NO_ANSWER))
            agree(f"the events of {fund} that no command asked for", news, {})

    def delegate(self, fund, work, *, records=True):
        """Work in which the product picks the commands. The model decides each of them again."""
        mishap = self.any_mishap()
        answer = self.attempt(self.rng.choice(self.writers), mishap, work)
        news = self.news(fund)
        if not records or (answer is None and mishap != "after"):
            agree(f"the events of {fund} after work that was not committed", news, [])
        for row, told in news:
            self.expect(fields(**row["command"]), told)
        if answer is not None and records:
            reported = [(step.seq, step.status) for step in answer if step.seq]
            agree(f"the steps reported for {fund}", reported, [(told.seq, told.status) for _, told in news])
        return answer

    def run(self):
        fund, dry = self.any_fund(), self.rng.random() < 0.4
        at = self.rng.choice((None, None, (self.now - timedelta(hours=3)).isoformat()))
        self.delegate(fund, lambda ledger: ledger.run(fund, at=at, by="runner", dry_run=dry), records=not dry)
        self.counts["runs"] += 1

    def supervise(self):
        fund = self.any_fund()
        self.delegate(fund, lambda ledger: ledger.supervise(fund, by="runner"))
        self.counts["supervisions"] += 1

    def rebuild(self):
        lengths = self.attempt(self.rng.choice(self.writers), self.any_mishap(), Ledger.rebuild)
        if lengths is not None:
            agree("the lengths rebuilt", lengths, {fund: len(book.entries) for fund, book in self.books.items()})
        self.counts["rebuilds"] += 1

    def restore(self):
        fund, file = self.any_fund(), self.folder / "export.jsonl"
        file.write_bytes(b"".join(line.rstrip(b"\n") + b"\n" for line in self.any_ledger().export(fund)))
        length = len(self.books[fund].entries)
        agree(f"the events of {fund} new to the standby", self.standby.restore(file), length - self.restored[fund])
        agree(f"the events of {fund} new to their own database", self.any_ledger().restore(file), 0)
        self.restored[fund] = length
        self.checkers[fund].compare(self.standby, self.now, self.checkers[fund].point(), self.rng.sample(NAMES, 4))
        self.counts["restores"] += 1

    def look(self):
        checker = self.checkers[self.any_fund()]
        checker.compare(self.any_ledger(), self.now, checker.point(), ["cash", *self.rng.sample(NAMES[1:], 4)])
        checker.compare_awaited(self.any_ledger(), checker.point())

    def look_back(self):
        checker = self.checkers[self.any_fund()]
        checker.recall(self.any_ledger(), 1)
        checker.remember(self.any_ledger())

    def finish(self):
        while self.unanswered:
            self.send(self.unanswered.pop(), self.rng.choice(self.writers), None)
        for checker in self.checkers.values():
            checker.compare(self.any_ledger(), self.now, {}, whole=True)
            checker.recall(self.any_ledger())
            agree(f"deciding all of {checker.fund} again", self.any_ledger().what_if(checker.fund), [])
        verdicts = self.any_ledger().verify(deep=True)
        found = {verdict.fund: (verdict.problem, verdict.events) for verdict in verdicts}
        agree("a deep verification", found, {fund: (None, len(book.entries)) for fund, book in self.books.items()})
        self.hashes = {verdict.fund: verdict.hash for verdict in verdicts}
