"""Rows as JSON, with amounts as strings."""

from datetime import time
from decimal import Decimal

import orjson


def clock_text(clock: time) -> str:
    return clock.isoformat("seconds" if clock.second else "minutes")


def _plain(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, time):
        return clock_text(value)
    if hasattr(value, "isoformat"):
        return value.isoformat()
    raise TypeError(type(value))


def to_json(value: object) -> bytes:
    return orjson.dumps(value, default=_plain, option=orjson.OPT_PASSTHROUGH_DATETIME)
