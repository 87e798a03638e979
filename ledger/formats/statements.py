"""A bank statement as a file gives it, whatever the format."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field
from decimal import Decimal


@dataclass(slots=True)
class BankEntry:
    date: datetime.date
    amount: Decimal
    ref: str | None = None
    text: str | None = None
    # False if the file gave only the value date, which may lie outside the statement's days.
    booked: bool = True


@dataclass(slots=True)
class BankStatement:
    row: int
    account: str | None = None
    currency: str | None = None
    opening_date: datetime.date | None = None
    opening: Decimal | None = None
    date: datetime.date | None = None
    closing: Decimal | None = None
    entries: list[BankEntry] = field(default_factory=list)
    # Whether it is a page that follows another, and one that another must follow.
    continues: bool = False
    is_continued: bool = False
