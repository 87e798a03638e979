"""The one place that names every subject's module, and every check on an order.

A lookup loads the modules in their order until it has its answer. So a view pays only for what it meets,
and no answer depends on what was loaded before.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from importlib import import_module
from typing import Any, TypeVar

from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, Objection

# The modules that define commands, events or kinds of subject.
SUBJECTS = {
    "kernel": "messages",
    "standing": "account charter calendar authorization lists payees routes",
    "settlement": "instruction trade repo deposit advance clearing netting receipt"
    " ties matching entry reversal waiting review",
    "books": "nav prices facts income distribution fee_orders classes",
    "supervision": "peers breach",
    "reconciliation": "breaks statements safekeeping trade_records valuation_table withdrawal handling booking closing"
    " advices",
    "sending": "outgoing files",
    "duties": "chase dispute",
}

Entry = TypeVar("Entry")


class _Index(Mapping[str, type[Entry]]):
    """The subclasses of a base, each by the name that it gives itself in an attribute."""

    def __init__(self, base: type[Entry], attribute: str) -> None:
        self._base, self._attribute = base, attribute
        self._found: dict[str, type[Entry]] = {}

    def _scan(self) -> Iterator[tuple[str, type[Entry]]]:
        for package, modules in SUBJECTS.items():
            for module in modules.split():
                for each in list(vars(import_module(f"ledger.domain.{package}.{module}")).values()):
                    if self._base in getattr(each, "__mro__", ()) and (name := vars(each).get(self._attribute)):
                        yield name, each

    @cached_property
    def _all(self) -> dict[str, type[Entry]]:
        return dict(self._scan())

    def __getitem__(self, name: str) -> type[Entry]:
        if name not in self._found:
            self._found[name] = next((each for key, each in self._scan() if key == name), None) or self._all[name]
        return self._found[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)


COMMANDS = _Index(Command, "posted_as")
EVENTS = _Index(Event, "topic")


class _Catalog:
    kinds = _Index(Item, "kind")

    @cached_property
    def screens(self) -> Sequence[Callable[..., None]]:
        """What an order is checked for only as it arrives, besides its own elements."""
        from ledger.domain.books import payments

        return payments.screen_fee, payments.screen_dividend

    @cached_property
    def objections(self) -> Sequence[Callable[..., Iterable[Objection]]]:
        """What can stand against an order. Each is a function of the order and a `Standpoint`."""
        from ledger.domain.books import fee_orders, market, payments
        from ledger.domain.settlement import authority, clearing, objections, twins
        from ledger.domain.supervision import before_trade

        return (
            authority.authority_lapsed,
            authority.revocation_unconfirmed,
            twins.possible_duplicate,
            clearing.twin_notice,
            objections.over_net_payable,
            payments.over_plan,
            payments.fee_mismatch,
            payments.disputed_basis,
            objections.payee_not_designated,
            fee_orders.other_fee_payee,
            objections.unlisted_bank,
            market.off_market,
            objections.repays_less,
            objections.confirmation_differs,
            objections.cancel_pending,
            before_trade.limit_breached,
        )

    @cached_property
    def late_objections(self) -> Sequence[Callable[..., Iterable[Objection]]]:
        """Those that can still arise between a payment's execution and its sending."""
        from ledger.domain.books import fee_orders, payments
        from ledger.domain.sending import outgoing
        from ledger.domain.settlement import authority, objections

        return (
            authority.authority_lapsed,
            authority.revocation_unconfirmed,
            payments.disputed_basis,
            objections.payee_not_designated,
            fee_orders.other_fee_payee,
            objections.unlisted_bank,
            objections.cancel_pending,
            outgoing.overridden,
            outgoing.known_to_bank,
        )

    @cached_property
    def worth(self) -> Callable[..., Decimal | None]:
        """The latest value of securities, which a signer's limit is held against."""
        from ledger.domain.books.market import worth

        return worth

    @cached_property
    def claims(self) -> Sequence[Callable[..., Iterable[Any]]]:
        """Each derives, from a fund's facts, the claims that are open."""
        from ledger.domain.settlement import claim, expectation

        return expectation.expected, claim.owed_under_orders


CATALOG = _Catalog()
