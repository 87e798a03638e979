"""Movements of cash and securities, as sets of postings that sum to zero for each asset."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import partial
from typing import Annotated, Literal, NamedTuple

from pydantic import GetPydanticSchema
from pydantic_core import core_schema

from ledger.domain.values.money import ZERO, trimmed

OUTSIDE = "/outside"
FREE, PLEDGED = "free", "pledged"


class Posting(NamedTuple):
    book: Literal["cash", "securities"]
    account: str
    asset: str
    amount: Decimal

    @property
    def key(self) -> str:
        """The name of the total, in its book, that this posting changes."""
        if self.book == "cash":
            return self.account
        return self.asset if self.account == FREE else f"/{self.account}/{self.asset}"


Postings = tuple[Posting, ...]

# Making one by its fields' names takes three times as long, and every movement makes two or four.
new_posting: Callable[[tuple[str, str, str, Decimal]], Posting] = partial(tuple.__new__, Posting)
_STORED = core_schema.tuple_schema(
    [core_schema.literal_schema(["cash", "securities"]), *[core_schema.str_schema()] * 2, core_schema.decimal_schema()]
)
# A decision's postings are made here, and need no second look.
StoredPostings = Annotated[
    Postings,
    GetPydanticSchema(
        lambda *_: core_schema.json_or_python_schema(
            core_schema.tuple_schema(
                [core_schema.no_info_after_validator_function(new_posting, _STORED)], variadic_item_index=0
            ),
            core_schema.is_instance_schema(tuple),
        )
    ),
]


def receive_securities(security: str, quantity: Decimal) -> Postings:
    """A receipt from the outside world, or a delivery if the quantity is negative."""
    quantity = trimmed(quantity)
    return new_posting(("securities", FREE, security, quantity)), new_posting(
        ("securities", OUTSIDE, security, -quantity)
    )


def security_tag(security: str) -> str:
    """On each deal, entry and expected receipt that its value depends on."""
    return f"/security/{security}"


def pledge(security: str, quantity: Decimal) -> Postings:
    """Set securities aside so that they cannot be delivered, or free them if the quantity is negative."""
    quantity = trimmed(quantity)
    return Posting("securities", FREE, security, -quantity), Posting("securities", PLEDGED, security, quantity)


def cash_moved(postings: Postings, account: str) -> Decimal:
    return sum((posting.amount for posting in postings if posting[:2] == ("cash", account)), ZERO)


def brings_cash(postings: Postings) -> bool:
    return cash_moved(postings, OUTSIDE) < 0


def netted(postings: Postings) -> Postings:
    """One posting for each account and asset, and none of zero."""
    totals: defaultdict[tuple[str, str, str], Decimal] = defaultdict(Decimal)
    for book, account, asset, amount in postings:
        totals[book, account, asset] += amount
    return tuple(new_posting((*key, amount)) for key, amount in totals.items() if amount)


def opposite(postings: Postings) -> Postings:
    return tuple(posting._replace(amount=-posting.amount) for posting in postings)


def is_balanced(postings: Sequence[tuple[str, str, str, Decimal | str]]) -> bool:
    if len(postings) == 2:
        (book, _, asset, amount), (other_book, _, other_asset, other_amount) = postings
        if book == other_book and asset == other_asset:
            return not Decimal(amount) + Decimal(other_amount)
    totals: defaultdict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for book, _, asset, amount in postings:
        totals[book, asset] += Decimal(amount)
    return not any(totals.values())
