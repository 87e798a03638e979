"""One seed's fortnight: careless days, then calm ones in which all that is due is done on time."""

import random
from collections import Counter
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from ledger import Ledger
from projections import explanation
from tests.simulation.business import stories
from tests.simulation.business.checker import look_into
from tests.simulation.business.office import CHECKER, DAYS, FUND, SIGNED, Office

PAID_ONCE = "no obligation is paid twice"
BLAMELESS = "no run pays an order that explain then faults the custodian for paying"
REAL_CASH = "no cash is spent that no fact brought in"
FORECAST = "what the forecast says moves, moves"
TRUTHS = (PAID_ONCE, BLAMELESS, REAL_CASH, FORECAST)
HOURS, CARELESS_DAYS, CALM_DAYS = (9, 11, 14), 4, 5
# These fault the custodian for not paying.
FOR_WAITING = ("executed_late", "settled_late")


class Untrue(AssertionError):
    """Its first argument is the truth that failed."""


def play(seed, truths=TRUTHS):
    """Play a seed on a new database, and return its counts. Any error gets a note of how to replay it."""
    with TemporaryDirectory() as folder, Ledger.open(Path(folder) / "custody.db") as ledger:
        fortnight = Fortnight(ledger, random.Random(seed), Path(folder), truths)
        try:
            fortnight.play()
        except Exception as error:
            error.add_note(f"Seed {seed}, at {fortnight.now}. Replay: python -m tests.simulation --seed {seed} --seeds 1 --steps 0")  # fmt: skip
            raise
    return fortnight.counts


class Fortnight(Office):
    def __init__(self, ledger, rng, folder, truths):
        super().__init__(ledger, rng, folder, Counter())
        self.truths, self.stories, self.staff = truths, [], list(stories.STAFF)
        self.four_eyes, self.reviews_before_use = self.one((False, False), (True, False), (True, True))

    def hold(self, truth, is_so, words):
        self.counts[f"checks that {truth}"] += 1
        if truth in self.truths and not is_so:
            raise Untrue(truth, words)

    def play(self):
        self.open()
        for number, day in enumerate(DAYS[:CARELESS_DAYS]):
            begun = [self.one(stories.net_redemptions, stories.net_redemptions, stories.net_subscriptions)(self)]
            begun += [stories.clearing(self), *(stories.fee(self, name) for name in list(stories.FEES)[number:][:1])]
            for hour in HOURS:
                self.stories += [*begun, *(self.one(*stories.ANY_HOUR)(self) for _ in range(2))]
                begun = []
                self.hour(day, hour, share=self.one(0, 0, 0.5, 1))
        self.calm_down()

    def open(self):
        terms = {"four_eyes": self.four_eyes, "review_before_use": self.reviews_before_use}
        terms["fees"] = {"management_percent": "1", "custody_percent": "0.1", "paid_on": "agreed_figures"}
        self.key("fund.open", name="示例基金", terms=terms | {"deposits": {"bank_list": True}})
        self.key("account.open", account="custody", currency="CNY")
        self.bring(Decimal(self.one(1500, 6000)))
        for security in ("BOND", "SHARE"):
            self.key("securities.credit", security=security, quantity="1000")
        notice = self.key("authorization.issue", seal="S1", signers=[{"name": x} for x in ("甲", *self.staff)])
        self.key("authorization.confirm", authorization=notice.id, by=CHECKER)
        self.key("banks.set", banks=stories.BANKS)
        account = {"name": stories.REGISTRAR["payee_name"], "number": stories.REGISTRAR["payee_account"]}
        self.key("payees.set", kind="redemption", accounts=[account], **SIGNED)
        for name in stories.FEES:
            self.key("fee.payee", fee=name, payee_name="示例管理人", payee_account="000777", **SIGNED)
        classes = [{"class": "A", "net_assets": "365000", "units": "365000"}]
        self.key("nav.report", at="2026-01-30T18:00", date="2026-01-30", source="manager", classes=classes)
        self.begin(DAYS[0], 8)
        look_into(self)

    def bring(self, amount):
        self.bank += amount
        self.key("cash.credit", account="custody", amount=amount, unrelated=True)

    def hour(self, day, hour, **care):
        self.begin(day, hour)
        for story in self.stories:
            next(story, None)
        self.stories = [story for story in self.stories if story.gi_frame]
        if care.get("share", 1):
            look_into(self, **care)
        self.follow()
        self.ledger.run(FUND, at=self.tick().isoformat(), by="runner")
        self.follow()

    def follow(self):
        """The bank pays whatever the ledger says is paid. Returns what it then holds."""
        for event in self.news():
            matter, type = self.matters.get(event["subject"]), event["command"]["type"]
            cash = sum(Decimal(amount) for _, account, _, amount in event["postings"] if account == "custody")
            if not (matter and cash):
                continue
            what = f"{type} {event['command']['id']} of {event['subject']}, {matter.name},"
            matter.moves.append(self.today)
            self.counts[type, "moved"] += 1
            if cash > 0:
                matter.brought += cash
                truth = PAID_ONCE if matter.is_guaranteed else REAL_CASH
                self.hold(truth, matter.brought <= matter.came, f"{what} booked {matter.brought} of {matter.came}")
                self.bank += cash if matter.is_guaranteed and matter.brought <= matter.came else 0
                continue
            matter.paid, self.bank = matter.paid - cash, self.bank + cash
            told = explanation(self.ledger, FUND, event["subject"], as_of=self.now.isoformat())
            faults = [x["code"] for x in told["findings"] if x["party"] == "custodian" and x["code"] not in FOR_WAITING]
            self.hold(BLAMELESS, not faults, f"{what} is faulted for {faults}")
            self.hold(PAID_ONCE, matter.paid <= matter.owed, f"{what} has paid {matter.paid} of {matter.owed}")
            # The depository takes its money even if it is not there.
            self.hold(REAL_CASH, self.bank >= 0 or type == "clearing.settle", f"{what} left {self.bank} in the bank")
        return self.bank

    def calm_down(self):
        """All catch up, and the fund gets cash for all. Only the copies of orders are left where they lie."""
        self.is_calm, last = True, DAYS[CARELESS_DAYS - 1]
        self.bring(sum(matter.owed for matter in self.matters.values()) + abs(self.bank))
        for hour in (15, 16, 17):
            self.hour(last, hour, keeps_copies=True)
        said = {row["date"]: Decimal(row["closing"]) for row in self.view("forecast", days=CALM_DAYS)}
        for day in DAYS[CARELESS_DAYS - 1 :][: CALM_DAYS + 1]:
            for hour in (9, 14) if day > last else ():
                self.hour(day, hour, keeps_copies=True)
            (row,) = self.view("cash")
            balance, words = Decimal(row["balance"]), f"on {day} the ledger has {row['balance']}"
            self.hold(REAL_CASH, balance == self.bank, f"{words}, and the bank {self.bank}")
            self.hold(FORECAST, balance == said[str(day)], f"{words}, and the forecast said {said[str(day)]}")
        # To pay nothing would keep the other truths too.
        for matter in self.matters.values():
            self.hold(FORECAST, matter.paid >= matter.owed, f"{matter} was never paid")
        self.counts["matters"] += len({id(matter) for matter in self.matters.values()})
