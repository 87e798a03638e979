"""The options that several views have, and picking rows by them."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated

from ledger.domain.fields import parse_day
from ledger.domain.fund import AnyItem, Fund
from ledger.errors import malformed

OneId = Annotated[str | None, "Only the one with this id."]
OnlyOpen = Annotated[bool, "Only those that are still open."]


def chosen(fund: Fund, kind: type[AnyItem], subject: str | None, only_open: bool) -> Iterable[AnyItem]:
    if subject is not None:
        return (item for item in fund.items(kind, [subject]) if item.is_open or not only_open)
    return fund.open(kind) if only_open else fund.every(kind)


def day_option(name: str, value: str | date) -> date:
    try:
        return parse_day(value)
    except ValueError as error:
        raise malformed("", str(error), name) from None
