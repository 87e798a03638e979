"""The kinds of value that commands and terms are made of.

These also read stored events, so a rule here may be loosened but never tightened. A check against
a list that can change (currencies, calendars, zones) belongs in `Command.check`.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import date, datetime, time
from decimal import Decimal
from typing import Annotated
from zlib import crc32

from pydantic import BaseModel, ConfigDict, Field, GetPydanticSchema, StrictInt, StringConstraints
from pydantic_core import core_schema

from ledger.domain.values.money import MAX_DECIMALS, MAX_WHOLE_DIGITS

FIRST_YEAR, LAST_YEAR = 1973, 9900
MAX_NUMBER_DIGITS = 15

_PLAIN = re.compile(rf"-?(?:[1-9][0-9]{{0,{MAX_WHOLE_DIGITS - 1}}})(?:\.[0-9]{{1,{MAX_DECIMALS}}})?")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]{1,80}(?:\.[0-9]{0,80})?|\.[0-9]{1,80})(?:[eE][+-]?[0-9]{1,3})?")
_CLOCK = re.compile(r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}))?")
# The usual form, which needs no further check.
_PLAIN_MOMENT = re.compile(r"20[0-9-]{8}T[0-9:]{5,8}")
_DATE_AND_TIME = re.compile(r"[0-9W-]{8,10}[Tt ][0-9]")


class Model(BaseModel):
    # Building schemas on first use keeps the start of the command line quick.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, serialize_by_alias=True)


class JsonNumber(Decimal):
    """A bare number in JSON, digit for digit. Its writer may well have held it as a float."""


def shown(value: object) -> str:
    """A user's value, short enough to quote in a message."""
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def parse_decimal(value: object) -> Decimal:
    if isinstance(value, str):
        if _PLAIN.fullmatch(value):
            return Decimal(value)
        if not _DECIMAL.fullmatch(value):
            raise ValueError(f'{shown(value)} is not a plain decimal such as "1200.50"')
        number = Decimal(value)
    elif isinstance(value, Decimal | int | float) and not isinstance(value, bool):
        number = Decimal(repr(value) if isinstance(value, float) else value)
    else:
        raise ValueError(f'{shown(value)} is not a decimal such as "1200.50"')
    if not number.is_finite():
        raise ValueError(f"{number} is not a finite number")
    _, digits, exponent = number.as_tuple()
    if number and number.adjusted() >= MAX_WHOLE_DIGITS:
        raise ValueError(f"{shown(number)} has over {MAX_WHOLE_DIGITS} digits before the point")
    if int(exponent) < -MAX_DECIMALS:
        raise ValueError(f"{shown(number)} has over {MAX_DECIMALS} digits after the point")
    if type(value) not in (str, Decimal) and any(digits[MAX_NUMBER_DIGITS:]):
        raise ValueError(f"a bare number is exact only up to {MAX_NUMBER_DIGITS} significant digits: put it in quotes")
    return Decimal(f"{number:f}") if number else Decimal(0)


def _check_year(day: date) -> None:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"the year must be from {FIRST_YEAR} to {LAST_YEAR}, not {day.year}")


def parse_day(value: object) -> date:
    try:
        day = date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        day = None
    if not isinstance(day, date) or isinstance(day, datetime):
        raise ValueError(f"{shown(value)} is not a date such as 2026-03-02")
    _check_year(day)
    return day


def parse_day_or_moment(value: object) -> date:
    """A datetime if the value has a time of day, else a date."""
    parsed = value
    if isinstance(value, str):
        try:
            if _PLAIN_MOMENT.fullmatch(value):
                return datetime.fromisoformat(value)
            timed = _DATE_AND_TIME.match(value)
            parsed = datetime.fromisoformat(value.upper()) if timed else date.fromisoformat(value)
        except ValueError:
            parsed = None
    if not isinstance(parsed, date):
        raise ValueError(f"{shown(value)} is not a time such as 2026-03-02T10:00 or 2026-03-02T02:00Z")
    _check_year(parsed)
    offset = parsed.utcoffset() if isinstance(parsed, datetime) else None
    if offset and offset.total_seconds() % 60:
        raise ValueError(f"the offset of {shown(value)} is not in whole minutes")
    return parsed


def _parse_moment(value: object) -> datetime:
    parsed = parse_day_or_moment(value)
    return parsed if isinstance(parsed, datetime) else datetime.combine(parsed, time.min)


def _parse_exact_moment(value: object) -> datetime:
    parsed = parse_day_or_moment(value)
    if not isinstance(parsed, datetime):
        raise ValueError(f"a bare date is not enough here: add the time of day, as in {parsed}T10:00")
    return parsed


def _parse_clock(value: object) -> time:
    if isinstance(value, time) and value.tzinfo is None:
        return value
    if isinstance(value, str) and (match := _CLOCK.fullmatch(value)):
        hour, minute, second = map(int, match.groups("0"))
        if hour < 24 and minute < 60 and second < 60:
            return time(hour, minute, second)
    raise ValueError(f"{shown(value)} is not a time of day such as 14:00")


def parse_month(value: object) -> str:
    if not (isinstance(value, str) and re.fullmatch(r"[0-9]{4}-(?:0[1-9]|1[0-2])", value)):
        raise ValueError(f"{shown(value)} is not a month such as 2026-02")
    parse_day(f"{value}-01")
    return value


def parse_currency(value: object) -> str:
    if not (isinstance(value, str) and len(value) == 3 and value.isascii() and value.isalpha()):
        raise ValueError(f"{shown(value)} is not a currency code such as CNY")
    return "CNY" if value.upper() == "RMB" else value.upper()


def _given(parse: Callable[[object], object], stored: core_schema.CoreSchema) -> GetPydanticSchema:
    """Input always comes as Python values, and is parsed. JSON is what we stored, and is only read."""
    given = core_schema.no_info_before_validator_function(parse, stored)
    return GetPydanticSchema(lambda *_: core_schema.json_or_python_schema(stored, given))


NAME_PATTERN = r"^[^/\x00-\x1f\x7f]+$"
CODE_PATTERN = r"^[^/\x00-\x1f\x7f][^\x00-\x1f\x7f]*$"
TEXT_PATTERN = r"^[^\x00]+$"

# The ledger's own tags and keys begin with "/", so no name of a user's can collide with one.
Name = Annotated[str, StringConstraints(max_length=200, pattern=NAME_PATTERN)]
Code = Annotated[str, StringConstraints(max_length=220, pattern=CODE_PATTERN)]
Text = Annotated[str, StringConstraints(max_length=4000, pattern=TEXT_PATTERN)]
Amount = Annotated[Decimal, _given(parse_decimal, core_schema.decimal_schema())]
Currency = Annotated[str, _given(parse_currency, core_schema.str_schema())]
Month = Annotated[str, _given(parse_month, core_schema.str_schema())]
Days = Annotated[StrictInt, Field(ge=0, le=366)]
Percent = Annotated[Amount, Field(ge=0, le=100)]
Day = Annotated[date, _given(parse_day, core_schema.date_schema())]
Moment = Annotated[datetime, _given(_parse_moment, core_schema.datetime_schema())]
ExactMoment = Annotated[datetime, _given(_parse_exact_moment, core_schema.datetime_schema())]
ClockTime = Annotated[time, _given(_parse_clock, core_schema.time_schema())]
# For what the ledger itself works out. Naming the schemas keeps the models working under freezegun,
# which swaps these two classes for its own.
Date = Annotated[date, GetPydanticSchema(lambda *_: core_schema.date_schema())]
Stamp = Annotated[datetime, GetPydanticSchema(lambda *_: core_schema.datetime_schema())]


class FieldError(ValueError):
    """A fault that `Command.check` found in one field."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


def once_each(field: str, names: Iterable[str]) -> None:
    seen: set[str] = set()
    for number, name in enumerate(names, 1):
        if name in seen:
            raise FieldError(f"{field}[{number}]", f"{shown(name)} is given twice")
        seen.add(name)


def folded(text: str) -> str:
    """A number or a name as it is compared: without its case, width, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text)).casefold()


def short_tag(kind: str, *parts: object) -> str:
    """A tag for values of any length. It can collide, so what is found by it must be compared."""
    text = "/".join(str(part.normalize() if isinstance(part, Decimal) else part) for part in parts)
    return f"/{kind}/{crc32(text.encode()):x}"


def is_name(text: str) -> bool:
    """Whether it could be a command's id."""
    return len(text) <= 200 and re.fullmatch(NAME_PATTERN, text) is not None
