"""What a file holds, whatever its format: bank statements, or commands that do not yet know their fund."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any


@dataclass(slots=True)
class BankEntry:
    date: datetime.date
    amount: Decimal
    ref: str | None = None
    text: str | None = None
    # False if the file gave only the value date, which may lie outside the statement's days.
    booked: bool = True
    # Its references besides `ref`, and the payments of a batch.
    refs: tuple[str, ...] = ()
    parts: tuple[BankEntry, ...] = ()


@dataclass(slots=True)
class BankStatement:
    place: str
    row: int
    account: str | None = None
    currency: str | None = None
    # The first day, if the file says so. `opening_date` may be that day or the one before.
    from_date: datetime.date | None = None
    opening_date: datetime.date | None = None
    opening: Decimal | None = None
    date: datetime.date | None = None
    closing: Decimal | None = None
    entries: list[BankEntry] = field(default_factory=list)
    # Whether it is a page that follows another, and one that another must follow.
    continues: bool = False
    is_continued: bool = False
    # The fund's code or name, if the file gives one.
    fund: str | None = None
    # Neither a report from the middle of a day nor a training message stands for the day's statement.
    is_intraday: bool = False
    is_training: bool = False
    # When the bank made it, which tells a correction from what it corrects.
    created: datetime.datetime | None = field(default=None, compare=False)


@dataclass(slots=True)
class Draft:
    """A command's fields. An account may still be the bank's number, and `id` the file's own reference."""

    place: str
    row: int
    fields: dict[str, Any]
    # Other numbers that the message gives, by which its account may be found.
    numbers: tuple[str, ...] = ()
    # What else tells it from its like, where the file gives it no id.
    marks: tuple[str | None, ...] = ()
    # The fund's code or name, if the row gives one.
    fund: str | None = None
    # Each reference by which it names an earlier order or receipt, the likeliest first.
    references: tuple[str, ...] = ()
    # The references that it bears itself, by which a later message may quote or repeat it.
    aliases: tuple[str, ...] = ()
    # The id of the message that holds it, if that can hold several payments.
    batch: str | None = None
    # What a message says beyond the command's fields. The fund's own record is checked against it.
    stated: dict[str, Any] = field(default_factory=dict)


@dataclass(slots=True)
class Content:
    format: str
    statements: list[BankStatement] = field(default_factory=list)
    drafts: list[Draft] = field(default_factory=list)
    # What was passed over, for the user to check.
    notes: list[str] = field(default_factory=list)
    # Each fund that a row says it belongs to, and the first cell that says so.
    funds: dict[str, str] = field(default_factory=dict)
    # The orders of a table that are marked as void. They record nothing, but may have been recorded before.
    voided: list[Draft] = field(default_factory=list)

    @property
    def is_of_messages(self) -> bool:
        return re.match(r"mt[0-9]|[a-z]{4}\.[0-9]", self.format) is not None

    def pass_over(self, place: str, why: object) -> None:
        self.notes.append(f"{place} was passed over: {why}")


class PassedOver(Exception):
    """Raised by a reader for a message that is understood and moves nothing. Its words say why."""


def only_informs(kind: str) -> PassedOver:
    """For a `copy`, a `duplicate` or a `training` message."""
    if kind == "training":
        return PassedOver("it is a test or training message")
    return PassedOver(
        "it is a copy, for information" if kind == "copy" else "it is marked as a duplicate of one sent before"
    )


def shortened(text: str | None, most: int = 1000) -> str | None:
    """A description that is too long to keep shows where it was cut."""
    return f"{text[: most - 1]}…" if text and len(text) > most else text
