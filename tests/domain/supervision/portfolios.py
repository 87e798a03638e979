"""A made-up fund of 100 million, from a line of text, on Monday 2 March 2026.

Holdings are separated by `|`. Each is a type and a percentage of net assets, then traits and `fact=value`.
The rest is cash. `fund` gives facts of the fund, and `elsewhere` what the manager holds at other custodians.
"""

from decimal import Decimal

from ledger.domain.books.facts import IssuerFacts
from ledger.domain.kernel.labels import ISSUER_TRAITS, LABELS_OF_TYPE
from tests.books import SIGNED, Books, moment

DAY = "2026-03-02"
PER_CENT = Decimal(1_000_000)
PLENTY = "1" + "0" * 15
ISSUER = {"rating": "AAA", **dict.fromkeys(("net_worth", "abs_issued", "tradable_shares", "voting_shares"), PLENTY)}
FUND = {"manager": "M", "related_parties": ["Sister"], "top_ten_percent": "10"}
CONTRACTS = ("deposit", "repo", "reverse_repo", "advance")


def evening(books, day=DAY, at="20:00"):
    return books.ledger.supervise(books.fund, date=day, at=f"{day}T{at}", by="clerk")


def fund_of(ledger, terms, text="", fund="F"):
    """What it holds is recorded before the terms bind, so that none of it is turned down."""
    books = Books(ledger, {"overseas": {"advances": True}}, cash=None, fund=fund)
    books.credit(100 * PER_CENT, "08:00")
    told = {"securities": [], "issuers": {}, "prices": [], "elsewhere": [], "fund": {"opens": "2026-12-01"}}
    for number, words in enumerate(map(str.split, filter(str.strip, text.split("|"))), 1):
        facts = dict(word.split("=") for word in words if "=" in word)
        if words[0] == "fund":
            told["fund"] |= facts
        elif words[0] == "elsewhere":
            told["elsewhere"].append(dict(zip(("limit", "group", "amount"), words[1:], strict=True)))
        else:
            traits = {word for word in words[2:] if "=" not in word}
            _add(books, told, words[0], f"H{number}", Decimal(words[1]) * PER_CENT, traits, facts)
    opens = told["fund"].pop("opens")
    books.do("terms.amend", "11:00", terms=terms)
    steps = [
        books.do("securities.describe", "11:00", securities=told["securities"] or [{"security": "none"}]),
        books.do("issuers.describe", "11:00", issuers=[{"issuer": "none"}, *told["issuers"].values()]),
        books.do("prices.record", "11:00", date=DAY, prices=told["prices"] or [{"security": "none", "price": 1}]),
        books.do("peers.report", "11:00", date=DAY, source="manager", figures=told["elsewhere"]),
        books.do("fund.describe", "11:00", **FUND | told["fund"], open_periods=[{"first": opens, "last": opens}]),
    ]
    assert {step.outcome for step in steps} == {"recorded"}, steps
    return books


def _add(books, told, kind, name, amount, traits, facts):
    issuer = facts.pop("issuer", f"Issuer-{name}")
    about_issuer = {key: facts.pop(key) for key in IssuerFacts.model_fields if key in facts and key != "rating"}
    about_issuer["rating"] = facts.pop("issuer_rating", "AAA")
    told["issuers"][issuer] = ISSUER | about_issuer | {"issuer": issuer, "traits": sorted(traits & ISSUER_TRAITS)}
    facts.setdefault("maturity_date", "2026-06-30")
    if kind in CONTRACTS:
        return _contract(books, told, kind, name, amount, issuer, traits, facts)
    _describe(told, kind, name, {"issuer": issuer, "traits": sorted(traits - ISSUER_TRAITS) or None, **facts})
    books.do("securities.credit", "09:00", security=name, quantity=amount / 100, cost=amount)
    return books.charge(amount, "09:00")


def _describe(told, kind, name, facts):
    told["prices"].append({"security": name, "price": facts.pop("price", "100")})
    usual = {
        "security": name,
        "type": kind,
        "currency": "CNY",
        "market": "interbank",
        "rating": "AAA",
        "issued": PLENTY,
        "size": PLENTY,
    }
    start = "2026-01-02" if "debt" in LABELS_OF_TYPE[kind] else "2020-01-02"
    told["securities"].append(usual | {"coupon_percent": "0", "start_date": start} | facts)


def _contract(books, told, kind, name, amount, party, traits, facts):
    usual, due = {"id": name, "account": "custody", "amount": amount}, facts["maturity_date"]
    if kind == "advance":
        return books.do("advance.draw", "10:00", lender=party, **usual)
    if kind == "deposit":
        terms = {"rate_percent": "0", "value_date": DAY, "maturity_date": due, "callable": "callable" in traits}
        books.do("deposit.book", "10:00", bank=party, **usual, **terms, **SIGNED)
        done = books.do("deposit.place", "10:00", deposit=name)
    else:
        # A repo pledges the first holding. A reverse repo takes a security of its own.
        quantity, pledged = Decimal(facts.get("collateral", "0.0001")) * PER_CENT / 100, "H1"
        if kind == "reverse_repo":
            pledged = f"C-{name}"
            _describe(told, facts.get("against", "government_bond"), pledged, {"maturity_date": "2026-06-30"})
        terms = {
            "closing_amount": amount,
            "start_date": DAY,
            "end_date": due,
            "market": facts.get("market", "interbank"),
        }
        collateral = [{"security": pledged, "quantity": quantity}]
        books.do("repo.book", "10:00", side=kind, counterparty=party, collateral=collateral, **usual, **terms, **SIGNED)
        done = books.do("repo.open", "10:00", repo=name)
    assert done.status in ("placed", "open"), done
    return done


def statuses(books, number, day=DAY):
    return {row["status"] for row in books.view("limits", date=day, groups=True) if row["limit"] == number}


def price(books, day, **prices):
    lines = [{"security": security, "price": figure} for security, figure in prices.items()]
    return books.do("prices.record", moment(f"{day}T16:00"), date=f"2026-{day}", prices=lines)
